"""Prices a few small requests, so that no user's first one waits for the compiler."""

from numba.core.event import Event, Listener, install_listener

import pricing_core as pc
from app.http.json_parser import parse_json
from app.http.logs import logger
from app.routes.examples import CIR, CURVE, HAWKES, MODEL, RATES, TODAY, TRADE, pool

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
    """Runs every kernel with each of its argument types."""
    parse_json(b"[]".ljust(3 * 2**20))
    _standard_contracts()
    _single_names()
    _bonds()
    _pools()


def _standard_contracts() -> None:
    quoted = {"rates": RATES, "intensity": CURVE}
    pc.price_cds(quoted, TRADE, valuation_date=TODAY, risk=True)
    pc.price_cds(quoted, TRADE, valuation_date=TODAY, schedule=True)
    pc.price_cds(quoted | {"rates": CIR, "rate_loading": 1}, TRADE, valuation_date=TODAY, risk=True)
    quotes = [{"maturity": "1Y", "par_spread": 0.01}]
    pc.calibrate_intensity(MODEL, ["initial"], cds_quotes=quotes, recovery=0.4, valuation_date=TODAY)
    trade, market = TRADE | {"id": "T", "curve": "A"}, {"rates": {"USD": RATES}, "curves": {"A": CURVE}}
    pc.price_book(RATES, {"A": CURVE}, [trade], valuation_date=TODAY, risk=True)
    bond = {"id": "B", "type": "bond", "curve": "A", "bond": {"maturity": 1, "coupon": 0}, "notional": 1, "side": "buy"}
    pc.book_scenarios(market, [trade | {"type": "cds"}, bond], [{"name": "S", "shocks": []}], valuation_date=TODAY)
    index = {"maturity": "1Y", "coupon": 0.01, "quoted_spread": 0.01}
    option = {"type": "payer", "expiry": TODAY, "notional": 1, "strike_price": 100}
    pc.price_index_option(RATES, 0.4, index, option, price_volatility=0, valuation_date=TODAY)


def _bonds() -> None:
    dates = {"issue_date": TODAY, "first_coupon_date": "2027-06-15", "maturity": "2027-12-15"}
    bond = dates | {"coupon": 0.05, "calls": [{"date": "2027-06-15", "price": 1}]}
    pc.bond_analytics(RATES, [{"id": "B", "bond": bond, "clean_price": 1}], valuation_date=TODAY)
    held = {"id": "B", "type": "bond", "riskless": True, "currency": "USD", "bond": bond, "notional": 1, "side": "buy"}
    pc.value_book({"rates": {"USD": RATES}}, [held], valuation_date=TODAY)


def _single_names() -> None:
    for intensity in (_LOGNORMAL, CIR):
        pc.survival_curve({"intensity": intensity}, [1])
        pc.default_counts({"intensity": intensity}, time=1, max_count=0)
    pc.price_claim(MODEL, {"maturity": 0.1})


def _pools() -> None:
    names = [*pool(2, 0.01), pool(1, 0.02)[0] | {"recovery": 0.2}]
    copula = {"type": "gaussian_copula", "correlation": 0.3, "names": names}
    pc.basket_spreads(RATES, copula, maturity=0.25, ranks=[1])
    pc.price_tranches(RATES, copula, [TRADE | _EQUITY], valuation_date=TODAY, risk=True)
    pc.simulate_losses(HAWKES, horizon=0.1, paths=2, steps=1)
