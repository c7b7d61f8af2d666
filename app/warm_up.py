"""Prices a few small requests, so that no user's first one waits for the compiler."""

from numba.core.event import Event, Listener, install_listener

import pricing_core as pc
from app.http.json_parser import parse_json
from app.http.logs import logger
from app.routes.examples import CIR, CURVE, HAWKES, RATES, TODAY, TRADE, pool

_LOGNORMAL = {"type": "lognormal", "initial": 0.02, "kappa": 0.3, "theta": 0.03, "sigma": 0.5}
_EQUITY = {"attachment": 0, "detachment": 0.1}


class _SayOnce(Listener):
    has_spoken = False

    def on_start(self, event: Event) -> None:
        if not self.has_spoken:
            logger.warning("Compiling the kernels, which takes up to a minute. `hazardline compile` does so ahead.")
        self.has_spoken = True

    def on_end(self, event: Event) -> None:
        pass


def warm_up() -> None:
    """Loads every kernel from its cache, or compiles it and says so."""
    with install_listener("numba:compile", _SayOnce()):
        _run_every_kernel()


def _run_every_kernel() -> None:
    """With each of its argument types."""
    parse_json(b"[]".ljust(3 * 2**20))
    pc.price_cds.run(
        {"valuation_date": TODAY, "model": {"rates": RATES, "intensity": CURVE}, "trade": TRADE, "risk": True}
    )
    today = {"valuation_date": TODAY}
    pc.price_cds.run(today | {"model": {"rates": RATES, "intensity": CURVE}, "trade": TRADE, "schedule": True})
    pc.price_cds.run(
        today | {"model": {"rates": CIR, "intensity": CURVE, "rate_loading": 1}, "trade": TRADE, "risk": True}
    )
    pc.calibrate_intensity.run(
        today
        | {
            "model": {"rates": RATES, "intensity": CIR},
            "cds_quotes": [{"maturity": "1Y", "par_spread": 0.01}],
            "recovery": 0.4,
            "parameters": ["initial"],
        }
    )
    trades = [TRADE | {"id": "T", "curve": "A"}]
    pc.price_book.run(today | {"rates": RATES, "curves": {"A": CURVE}, "trades": trades, "risk": True})
    market, scenarios = {"rates": {"USD": RATES}, "curves": {"A": CURVE}}, [{"name": "S", "shocks": []}]
    pc.book_scenarios.run(
        today | {"market": market, "positions": [trades[0] | {"type": "cds"}], "scenarios": scenarios}
    )
    pc.survival_curve.run({"model": {"intensity": _LOGNORMAL}, "times": [1]})
    pc.default_counts.run({"model": {"intensity": CIR}, "time": 1, "max_count": 0})
    pc.survival_curve.run({"model": {"intensity": CIR}, "times": [1]})
    pc.price_claim.run({"model": {"rates": RATES, "intensity": CIR}, "claim": {"maturity": 0.1}})
    pc.default_counts.run({"model": {"intensity": _LOGNORMAL}, "time": 1, "max_count": 0})
    copula = {
        "type": "gaussian_copula",
        "correlation": 0.3,
        "names": [*pool(2, 0.01), pool(1, 0.02)[0] | {"recovery": 0.2}],
    }
    pc.basket_spreads.run({"rates": RATES, "loss_model": copula, "maturity": 0.25, "ranks": [1]})
    pc.price_tranches.run(today | {"rates": RATES, "loss_model": copula, "tranches": [TRADE | _EQUITY], "risk": True})
    index = {"maturity": "1Y", "coupon": 0.01, "quoted_spread": 0.01}
    option = {"type": "payer", "expiry": TODAY, "notional": 1, "strike_price": 100}
    pc.price_index_option.run(
        today | {"rates": RATES, "recovery": 0.4, "index": index, "option": option, "price_volatility": 0}
    )
    pc.simulate_losses.run({"loss_model": HAWKES, "horizon": 0.1, "paths": 2, "steps": 1})
