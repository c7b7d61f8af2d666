"""What a bond's price says of its credit, in the measures that compare it with CDS."""

from datetime import date
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError
from pricing_core.base.fields import Amount, Flag, doc, optional
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice, check_price_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.base.wording import workable_range
from pricing_core.curves.forward import ForwardRates
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Date, Holidays, TradeDate
from pricing_core.dates.tenors import add_months
from pricing_core.instruments.bonds.bootstrap import TRIAL_HAZARDS
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.price_checks import above_ten_times_face, is_of_another_face
from pricing_core.instruments.bonds.prices import DURATION, YIELD
from pricing_core.instruments.bonds.risky_prices import PiecewiseRates, RiskyBonds
from pricing_core.instruments.bonds.single_bond import require_dated, schedule_of, years_to_maturity
from pricing_core.instruments.bonds.spreads import Discounted, SpreadCompounding
from pricing_core.instruments.bonds.terms import Bond, check_bond_units, has_rate_limits, maturity_date
from pricing_core.isda.cds_quotes import CdsQuoteCurve, QuotedRecovery
from pricing_core.isda.credit_curves import CreditCurve
from pricing_core.isda.flat import flat_legs
from pricing_core.isda.maturities import maturity_day
from pricing_core.isda.timeline import timeline_for_hazards
from pricing_core.isda.valuation import MarkOptions, mark_one
from pricing_core.numerics.roots import scan_for_roots
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates

_NEGATIVE = Notice(
    code="negative_intensity", message="The price is above that of a riskless bond, so the implied hazard is negative."
)
_OPTIONS_IGNORED = Notice(
    code="options_ignored",
    message="These measures are on the flows to maturity, as if the bond had no calls or puts. `bonds/analytics` gives "
    "its yield to worst and its OAS.",
)
_LIMITS_ON_THE_CURVE = Notice(
    code="no_rate_volatility",
    message="The floor or cap counts only where the forward rates reach it. `bonds/analytics` values it in full.",
)


class BondBasis(Result):
    """Amounts are in the currency of `face`, as of settlement. For spreads, 0.01 is 100 bp."""

    accrued: float = doc("In currency; negative when ex-dividend.")
    dirty_price: float = doc("`clean_price` plus `accrued`, in currency.")
    yield_to_maturity: float = doc(YIELD)
    modified_duration: float = doc(DURATION)
    z_spread: float = doc("The spread a year over the riskless curve, compounded as `spread_compounding` says.")
    asset_swap_spread: float = doc("The spread of a par asset swap that pays quarterly; a year, ACT/360.")
    implied_hazard: float | None = optional(
        "The lowest flat hazard a year that gives the price, with recovery of par. Absent only if none does, and "
        "`require_hazard` is false."
    )
    par_equivalent_spread: float | None = optional(
        "The par spread a year of the standard CDS to `cds_maturity` on that hazard, if there is one."
    )
    cds_maturity: date = doc("The first CDS roll date on or after the bond's maturity.")
    cds_spread: float | None = Field(None, description="That contract's par spread a year on `curve`.")
    basis: float | None = Field(None, description="`cds_spread` less `par_equivalent_spread`, a year.")


@pricer
def bond_basis(
    rates: Rates,
    bond: Annotated[Bond, doc("The bond's terms, with a maturity that is a date.")],
    clean_price: Annotated[Amount, doc("Without accrued coupon, in the currency of `face`.")],
    recovery: Annotated[QuotedRecovery, doc("The share of face that is paid at default: 0.4 is 40%.")],
    *,
    valuation_date: TradeDate,
    settlement_date: Annotated[Date | None, doc("An ISO date; by default the valuation date.")] = None,
    curve: Annotated[CdsQuoteCurve | None, doc("The issuer's CDS quotes, for the `basis`.")] = None,
    require_hazard: Annotated[
        Flag, doc("Whether to refuse a price that no hazard gives. If false, it gets the other measures and a warning.")
    ] = True,
    spread_compounding: SpreadCompounding = "continuous",
    holidays: Holidays = None,
) -> BondBasis:
    """A bond's yield, z-spread, asset-swap spread and implied hazard from its price, and its basis to CDS.

    >>> curve = pc.CdsQuoteCurve(recovery=0.4, quotes=[pc.CdsQuote(maturity="5Y", par_spread=0.0125)])
    >>> bond = pc.Bond(maturity="2031-06-15", coupon=0.05, face=100)
    >>> measures = pc.bond_basis(pc.FlatCurve(rate=0.04), bond, 97.5, 0.4, curve=curve, valuation_date="2026-12-15")
    >>> round(measures.z_spread, 4), round(measures.basis, 4)
    (0.0156, -0.0029)
    """
    with Inside("bond"):
        require_dated(bond)
    calendar, settlement = Calendar(valuation_date, holidays), settlement_date or valuation_date
    maturity = maturity_date(bond)
    if settlement_date and not valuation_date <= settlement < maturity:
        message = f"The bond must settle from {valuation_date} up to the day before it matures, on {maturity}."
        raise InvalidInputError(message, "settlement_date")
    discounting = build_rates(rates, calendar)
    forward = ForwardRates(discounting, calendar.year_fraction(settlement))
    with Inside("bond"):
        end = years_to_maturity(bond, calendar)
        schedule = schedule_of(bond, Calendar(settlement, holidays), lambda times: -forward.integral(times))
    if (dirty := clean_price / bond.face + schedule.accrued) <= 0:
        raise InvalidInputError(
            f"The bond is ex-dividend: give a price above {-bond.face * schedule.accrued:.6g}.", "clean_price"
        )

    flows, log_price = schedule.flows, np.log([dirty])
    log_discounts = -forward.integral(flows.times)
    riskless = flows.amounts @ np.exp(log_discounts)
    if is_of_another_face(dirty, riskless):
        raise above_ten_times_face()
    hazard, hazard_notices = _implied_hazard(flows, forward, recovery, dirty, bond.face)
    if hazard is None and require_hazard:
        remedy = "For the yield and the spreads alone, set `require_hazard` to false."
        raise NoSolutionError(f"{hazard_notices[0].message} {remedy}", "clean_price")
    twentieth = add_months(maturity.replace(day=20), maturity.day > 20)
    roll = add_months(twentieth, -twentieth.month % 3)
    with Inside("bond", "maturity"):
        day = maturity_day(roll, calendar)
    equivalent = spread = None
    if hazard is not None:
        protection, annuity = flat_legs(timeline_for_hazards(calendar, discounting, [day]), day, np.array([hazard]))
        equivalent = (1 - recovery) * protection[0] / annuity[0]
    if curve:
        with Inside("curve"):
            built = CreditCurve(curve, calendar, discounting)
        spread = mark_one(built, day, built.loss, 0.0, MarkOptions(risk=False, quoted_spread=False)).par_spread
    assert schedule.dated
    on_curve = Discounted(flows.offsets, flows.amounts, flows.times, log_discounts)
    under_z_spread = on_curve.compounded(spread_compounding, schedule.dated.compounding_periods)
    yields = schedule.yield_basis(bond, on_curve).yields(log_price)
    return BondBasis(
        accrued=bond.face * schedule.accrued,
        dirty_price=bond.face * dirty,
        yield_to_maturity=yields.rates[0],
        modified_duration=yields.modified_durations[0],
        z_spread=under_z_spread.implied_spreads(log_price)[0],
        asset_swap_spread=(riskless - dirty) / _floating_annuity(flows, maturity, settlement, forward),
        implied_hazard=hazard,
        par_equivalent_spread=equivalent,
        cds_maturity=roll,
        cds_spread=spread,
        basis=None if spread is None or equivalent is None else spread - equivalent,
        warnings=discounting.notices(end)
        + check_bond_units([bond])
        + ([_OPTIONS_IGNORED] if bond.calls or bond.puts else [])
        + ([_LIMITS_ON_THE_CURVE] if has_rate_limits(bond) else [])
        + check_price_units(clean_price / bond.face, clean_price / bond.face)
        + hazard_notices
        + (curve.notices() if curve else []),
    )


def _floating_annuity(flows: CashFlows, maturity: date, settlement: date, forward: ForwardRates) -> float:
    """The value of 1 a year on the asset swap's quarters, each on the face outstanding once it has begun."""
    dates = [maturity]
    while (earlier := add_months(maturity, -3 * len(dates), keep_month_end=True)) > settlement:
        dates.append(earlier)
    days = np.array([(day - settlement).days for day in (settlement, *reversed(dates))])
    faces = flows.outstanding[flows.times.searchsorted(days[:-1] / DAYS_A_YEAR, "right")]
    return float(faces * np.diff(days) / 360 @ np.exp(-forward.integral(days[1:] / DAYS_A_YEAR)))


class _ImpliedHazard(NamedTuple):
    """The flat hazard that gives a price. Where there is none, the one notice says which prices would have one."""

    hazard: float | None
    notices: list[Notice]


def _implied_hazard(
    flows: CashFlows, forward: ForwardRates, recovery: float, dirty: float, face: float
) -> _ImpliedHazard:
    """The lowest hazard that gives the price. A low coupon's price dips below the recovery and back, so two can."""
    end, only = flows.times[-1], np.zeros(1, np.int64)
    cuts = np.union1d(forward.cuts(end), flows.times)
    checkpoint()
    forwards = PiecewiseRates(cuts[1:], np.diff(forward.integral(cuts)) / np.diff(cuts), only, only + cuts.size - 1)
    hazards = PiecewiseRates(np.zeros(1), np.zeros(1), only, only + 1)
    risky, no_spread = RiskyBonds(flows, only, forwards, hazards, np.array([recovery])), np.zeros(1)

    def residual(hazard: float) -> float:
        hazards.rates[0] = hazard
        return float(risky.dirty_prices(no_spread)[0] - dirty)

    scan = scan_for_roots(residual, TRIAL_HAZARDS, 1e-14 * dirty)
    if len(scan.roots) > 1:
        lowest, second = scan.roots[:2]
        message = f"The hazards {lowest:.6g} and {second:.6g} both give this price. The lower one is taken."
        return _ImpliedHazard(lowest, [Notice(code="ambiguous_hazard", message=message)])
    if scan.roots:
        return _ImpliedHazard(scan.roots[0], [])
    negative = [-hazard for hazard in reversed(TRIAL_HAZARDS) if hazard * end < 50]
    if residual(0.0) < 0 and (roots := scan_for_roots(residual, negative, 0.0).roots):
        return _ImpliedHazard(roots[-1], [_NEGATIVE])
    low, high = (face * (dirty + bound - flows.accrued[0]) for bound in (scan.lowest, scan.highest))
    prices = workable_range(max(low, 0), high)
    message = f"No hazard gives this price at the recovery {recovery:g}. Prices {prices} would fit."
    return _ImpliedHazard(None, [Notice(code="no_implied_hazard", message=message)])
