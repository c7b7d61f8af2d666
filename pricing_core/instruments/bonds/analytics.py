"""Many bonds on one market: from any one quote of each to its price, yields, spreads and risk."""

from collections.abc import Sequence
from typing import Annotated

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import Flag, doc
from pricing_core.base.limits import require_work
from pricing_core.base.pricer import bulk_pricer
from pricing_core.curves.par_yields import ParYieldCurve
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Date, Holidays, TradeDate
from pricing_core.instruments.bonds.analytics_reply import BondAnalytics
from pricing_core.instruments.bonds.analytics_rows import AnalysedBonds
from pricing_core.instruments.bonds.measures import BondMarket, daily_log_discounts
from pricing_core.instruments.bonds.quoted_bonds import QuotedBond, QuotedBonds, UnreadBond
from pricing_core.instruments.bonds.rate_model import NO_VOLATILITY, RateModel
from pricing_core.instruments.bonds.spreads import SpreadCompounding
from pricing_core.processes.base import QuotedRateCurve
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates
from pricing_core.tables.report import Report

_WORK_A_BOND = 10


@bulk_pricer(BondAnalytics)
def bond_analytics(
    rates: Rates,
    bonds: QuotedBonds,
    *,
    valuation_date: TradeDate,
    settlement_date: Annotated[Date | None, doc("An ISO date; by default the valuation date.")] = None,
    government_rates: Annotated[ParYieldCurve | None, doc("For G-spreads and make-whole prices.")] = None,
    rate_model: Annotated[
        RateModel | None, doc("For calls, puts, floors and caps. Without it, rates have no volatility.")
    ] = None,
    spread_compounding: SpreadCompounding = "continuous",
    cash_flows: Annotated[Flag, doc("Whether to list each bond's cash flows. CSV and Excel have no lists.")] = False,
    workouts: Annotated[Flag, doc("Whether to list each bond's yield to each workout.")] = False,
    holidays: Holidays = None,
) -> Report:
    """Yield to worst, z-spread, OAS and durations of fixed, floating, amortising and callable bonds.

    Each bond has one quote, from which the others follow. One that cannot be measured has an `error`.

    >>> terms = pc.Bond(maturity="2034-06-15", coupon=0.0775, face=100, calls=[{"date": "2029-06-15", "price": 100}])
    >>> quoted, model = pc.QuotedBond(id="A", bond=terms, clean_price=102), pc.RateModel(kappa=0.05, sigma=0.01)
    >>> reply = pc.bond_analytics(pc.FlatCurve(rate=0.04), [quoted], valuation_date="2026-12-15", rate_model=model)
    >>> bond = reply.bonds[0]
    >>> round(bond.yield_to_worst, 4), str(bond.workout_date), round(bond.oas, 4)
    (0.0687, '2029-06-15', 0.024)
    """
    require_work(_WORK_A_BOND * len(bonds), "Send fewer bonds.", "bonds")
    if settlement_date and settlement_date < valuation_date:
        raise InvalidInputError(f"Bonds settle on {valuation_date} or later.", "settlement_date")
    calendar = Calendar(valuation_date, holidays)
    discounting = build_rates(rates, calendar)
    rows: Sequence[QuotedBond | UnreadBond] = bonds
    analysed = AnalysedBonds(rows, calendar, settlement_date or valuation_date)
    if government_rates:
        with Inside("government_rates"):
            government_rates.build(calendar)  # It refuses quotes that make no curve.
    market = BondMarket(
        log_discounts=daily_log_discounts(discounting, valuation_date.toordinal(), analysed.last_day),
        compounding=spread_compounding,
        rate_model=rate_model or NO_VOLATILITY,
        swap_rates=rates.quoted_rate if isinstance(rates, QuotedRateCurve) else None,
        government_rates=government_rates.quoted_rate if government_rates else None,
    )
    table = analysed.table(market, lists_cash_flows=cash_flows, lists_workouts=workouts)
    warnings = discounting.notices((analysed.last_day - valuation_date.toordinal()) / DAYS_A_YEAR)
    warnings += analysed.notices(has_rate_model=rate_model is not None)
    summary = BondAnalytics(warnings=[], failed=len(analysed.failures), bonds=[])
    return Report(warnings, summary, "bonds", table, analysed.failures)
