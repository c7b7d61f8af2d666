"""What a bond's price says of its credit, in the measures that compare it with CDS."""

from datetime import date
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError
from pricing_core.base.fields import Amount, Flag, doc, optional
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice, check_price_units, check_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.base.wording import workable_range
from pricing_core.curves.flat_forward import ZERO_CURVE
from pricing_core.curves.forward import ForwardRates
from pricing_core.dates.calendar import Calendar, Date, Holidays, TradeDate
from pricing_core.dates.tenors import add_months
from pricing_core.instruments.bonds.bootstrap import TRIAL_HAZARDS
from pricing_core.instruments.bonds.flows import BondSchedule, schedule_of
from pricing_core.instruments.bonds.prices import DURATION, YIELD
from pricing_core.instruments.bonds.terms import Bond
from pricing_core.instruments.bonds.values import BondValues, flat_spread
from pricing_core.isda.cds_quotes import CdsQuoteCurve, QuotedRecovery
from pricing_core.isda.credit_curves import CreditCurve
from pricing_core.isda.flat import flat_legs
from pricing_core.isda.maturities import maturity_day
from pricing_core.isda.timeline import timeline_for_hazards
from pricing_core.isda.valuation import MarkOptions, mark_one
from pricing_core.numerics.exponentials import decay_integral
from pricing_core.numerics.roots import scan_for_roots
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import Factor, build_rates
from pricing_core.single_name.credit import NO_RATES, Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES

_NEGATIVE = Notice(
    code="negative_intensity", message="The price is above that of a riskless bond, so the implied hazard is negative."
)


class BondBasis(Result):
    """Amounts are in the currency of `face`, as of settlement. For spreads, 0.01 is 100 bp."""

    accrued: float = doc("In currency; negative when ex-dividend.")
    dirty_price: float = doc("`clean_price` plus `accrued`, in currency.")
    yield_to_maturity: float = doc(YIELD)
    modified_duration: float = doc(DURATION)
    z_spread: float = doc("The continuous spread a year over the riskless curve.")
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
    holidays: Holidays = None,
) -> BondBasis:
    """A bond's yield, z-spread, asset-swap spread and implied hazard from its price, and its basis to CDS.

    >>> curve = pc.CdsQuoteCurve(recovery=0.4, quotes=[pc.CdsQuote(maturity="5Y", par_spread=0.0125)])
    >>> bond = pc.Bond(maturity="2031-06-15", coupon=0.05, face=100)
    >>> measures = pc.bond_basis(pc.FlatCurve(rate=0.04), bond, 97.5, 0.4, curve=curve, valuation_date="2026-12-15")
    >>> round(measures.z_spread, 4), round(measures.basis, 4)
    (0.0156, -0.0029)
    """
    if not (bond.is_dated and isinstance(bond.maturity, date)):
        field = "frequency" if isinstance(bond.maturity, date) else "maturity"
        raise InvalidInputError("This needs a maturity that is a date, and coupons on dates.", "bond", field)
    calendar, settlement = Calendar(valuation_date, holidays), settlement_date or valuation_date
    if settlement_date and not valuation_date <= settlement < bond.maturity:
        message = f"The bond must settle from {valuation_date} up to the day before it matures, on {bond.maturity}."
        raise InvalidInputError(message, "settlement_date")
    with Inside("bond"):
        end = calendar.maturity(bond.maturity, "maturity")
        schedule = schedule_of(bond, Calendar(settlement, holidays))
    discounting = build_rates(rates, calendar)
    forward = ForwardRates(discounting, calendar.year_fraction(settlement))
    if (dirty := clean_price / bond.face + schedule.accrued) <= 0:
        raise InvalidInputError(
            f"The bond is ex-dividend: give a price above {-bond.face * schedule.accrued:.6g}.", "clean_price"
        )

    flows, log_price = schedule.flows, np.log([dirty])
    riskless = (flows.amounts + (np.arange(flows.times.size) == 0)) * np.exp(-forward.integral(flows.times))
    require_price_of_face(dirty, riskless.sum())
    hazard, hazard_notices = _implied_hazard(schedule, riskless, forward, recovery, dirty, bond.face)
    if hazard is None and require_hazard:
        remedy = "For the yield and the spreads alone, set `require_hazard` to false."
        raise NoSolutionError(f"{hazard_notices[0].message} {remedy}", "clean_price")
    twentieth = add_months(bond.maturity.replace(day=20), bond.maturity.day > 20)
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
    values = BondValues(Credit(NO_RATES, Factor(ZERO_CURVE), NO_DEFAULT_DATES), flows)
    rate, duration = values.yield_of(log_price, schedule, bond.frequency)
    return BondBasis(
        accrued=bond.face * schedule.accrued,
        dirty_price=bond.face * dirty,
        yield_to_maturity=rate,
        modified_duration=duration,
        z_spread=flat_spread(flows.times, np.log(riskless), flows.bond, log_price)[0],
        asset_swap_spread=(riskless.sum() - dirty) / _floating_annuity(bond.maturity, settlement, forward),
        implied_hazard=hazard,
        par_equivalent_spread=equivalent,
        cds_maturity=roll,
        cds_spread=spread,
        basis=None if spread is None or equivalent is None else spread - equivalent,
        warnings=discounting.notices(end)
        + check_units(bond.coupon)
        + check_price_units(clean_price / bond.face, clean_price / bond.face)
        + hazard_notices
        + (curve.notices() if curve else []),
    )


def require_price_of_face(dirty: float, riskless: float) -> None:
    if dirty > 10 * max(riskless, 1):
        message = "The price is over ten times the face. It is in the currency of `face`, which is 1 by default."
        raise InvalidInputError(message, "clean_price")


def _floating_annuity(maturity: date, settlement: date, forward: ForwardRates) -> float:
    dates = [maturity]
    while (earlier := add_months(maturity, -3 * len(dates), keep_month_end=True)) > settlement:
        dates.append(earlier)
    days = np.array([(day - settlement).days for day in reversed(dates)])
    return float(np.diff(days, prepend=0) / 360 @ np.exp(-forward.integral(days / 365)))


class _ImpliedHazard(NamedTuple):
    """The flat hazard that gives a price. Where there is none, the one notice says which prices would have one."""

    hazard: float | None
    notices: list[Notice]


def _implied_hazard(
    schedule: BondSchedule, riskless: Floats, forward: ForwardRates, recovery: float, dirty: float, face: float
) -> _ImpliedHazard:
    """The lowest hazard that gives the price. A low coupon's price dips below the recovery and back, so two can."""
    times, end = schedule.flows.times, schedule.flows.maturities[0]
    cuts = forward.cuts(end)
    checkpoint()
    interest, widths = forward.integral(cuts), np.diff(cuts)

    def residual(hazard: float) -> float:
        exponents = interest + hazard * cuts
        defaults = hazard * np.exp(-exponents[:-1]) @ decay_integral(np.diff(exponents) / widths, widths)
        return float(riskless @ np.exp(-hazard * times) + recovery * defaults - dirty)

    scan = scan_for_roots(residual, TRIAL_HAZARDS, 1e-14 * dirty)
    if len(scan.roots) > 1:
        lowest, second = scan.roots[:2]
        message = f"The hazards {lowest:.6g} and {second:.6g} both give this price. The lower one is taken."
        return _ImpliedHazard(lowest, [Notice(code="ambiguous_hazard", message=message)])
    if scan.roots:
        return _ImpliedHazard(scan.roots[0], [])
    negative = [-hazard for hazard in reversed(TRIAL_HAZARDS) if hazard * end < 50]
    if dirty > riskless.sum() and (roots := scan_for_roots(residual, negative, 0.0).roots):
        return _ImpliedHazard(roots[-1], [_NEGATIVE])
    low, high = (face * (dirty + bound - schedule.accrued) for bound in (scan.lowest, scan.highest))
    prices = workable_range(max(low, 0), high)
    message = f"No hazard gives this price at the recovery {recovery:g}. Prices {prices} would fit."
    return _ImpliedHazard(None, [Notice(code="no_implied_hazard", message=message)])
