"""A user's program for strict mypy. A line with an `ignore` is a mistake that mypy must find."""

from datetime import date
from typing import assert_type

import numpy as np
import pandas as pd
import polars as pl

import pricing_core as pc
from pricing_core.results import BookValuation, FailedTrade

rates = pc.FlatCurve(rate=0.04)
cir = pc.Cir(initial=0.02, kappa=0.5, theta=0.03, sigma=0.1)
model = pc.CreditModel(rates=rates, intensity=cir)
trade = pc.Trade(maturity="2031-12-20", coupon=0.01, notional=10_000_000, side="buy")
quotes = [pc.CdsQuote(maturity=tenor, par_spread=spread) for tenor, spread in {"1Y": 0.006, "5Y": 0.0125}.items()]
curve = pc.CdsQuoteCurve(recovery=0.4, quotes=quotes)
years, days = [1, 2, 5], ["2028-01-31", "2030-01-31"]

for today in ("2026-12-15", date(2026, 12, 15), pd.Timestamp("2026-12-15")):
    assert_type(pc.price_cds(model, trade, valuation_date=today, recovery=0.4).pv, float)
pc.survival_curve(model, years)
pc.survival_curve(model, days, valuation_date="2026-12-15", holidays=pd.DatetimeIndex(days))
pc.survival_curve({"intensity": {"type": "flat", "rate": 0.02}}, np.linspace(0, 5, 3))
pc.default_counts(model, np.float32(1), np.int64(3))
assert_type(pc.Bond(maturity="2031-06-15", coupon=0.05, issue_date="2026-06-15").issue_date, date | None)
assert_type(cir.model_copy(update={"sigma": 0.2}), pc.Cir)
assert_type(pc.cds_spreads(model, years, recovery=0.4).to_pandas(), pd.DataFrame)
assert_type(
    pc.calibrate_intensity(model, ["theta"], cds_spreads=[{"maturity": 5, "spread": 0.02}], recovery=0.4).model,
    pc.CreditModel,
)

rows = [{"id": 1, "curve": "A", **trade.model_dump()}]
swaps = [pc.CdsPosition(id=1, curve="A", maturity="5Y", coupon=0.01, notional=1e7, side="sell")]
pc.value_book(pc.Market(rates={"USD": rates}, curves={"A": curve}), swaps, valuation_date="2026-12-15")
pc.read_quote_sheet(pd.DataFrame({"Ticker": ["A"], "5Y": [125]}), unit="bp", recovery=0.4, valuation_date="2026-12-15")

bond = pc.BondPosition(id=2, curve="A", bond={"maturity": 5, "coupon": 0.05}, notional=1e6, side="buy")
mixed = [swaps[0], bond]
curves = {"USD": rates, "EUR": pc.ZeroRateCurve(times=[1], rates=[0.02])}
shocks = [pc.SpreadShock(absolute=0.01), pc.RatesShock(absolute=0.01)]
market = pc.Market(rates=curves, curves={"A": curve.model_copy(update={"currency": "USD"})})
pc.book_scenarios(market, mixed, [pc.BookScenario(name="up", shocks=shocks)], valuation_date="2026-12-15")


class DeskTrade(pc.Trade):
    desk: str = "flow"


pc.price_cds(
    model, DeskTrade(maturity="5Y", coupon=0.01, notional=1, side="buy"), valuation_date="2026-12-15", recovery=0.4
)


def value_of(book: BookValuation) -> float:
    return sum(one.pv for one in book.trades if not isinstance(one, FailedTrade))


with pc.limited(pc.Limits(trades=1)):
    for trades in (rows, pd.DataFrame(rows), pl.DataFrame(rows)):
        print(round(value_of(pc.price_book(rates, {"A": curve}, trades, valuation_date="2026-12-15"))))


def mistakes() -> None:
    pc.Cir(initial=0.02, kappa=0.5, theta=0.03)  # type: ignore[call-arg]
    pc.FlatCurve(rate="4%")  # type: ignore[arg-type]
    pc.Trade(maturity="5Y", coupon=0.01, notional=1, side="long")  # type: ignore[arg-type]
    pc.price_cds(model, trade)  # type: ignore[call-arg]
    pc.price_cds(cir, trade, valuation_date="2026-12-15")  # type: ignore[arg-type]
    pc.read_quote_sheet(b"", units="bp")  # type: ignore[call-arg]
    print(pc.survival_curve(model, years).price)  # type: ignore[attr-defined]
    pc.price_book(trade, {}, [], valuation_date="2026-12-15")  # type: ignore[arg-type]
