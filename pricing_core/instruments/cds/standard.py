"""One standard CDS contract: under any model, or from a quoted spread or an upfront."""

from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, NoSolutionError
from pricing_core.base.pricer import pricer
from pricing_core.base.schema import (
    MAX_UPFRONT,
    Notice,
    Number,
    Result,
    Spread,
    Upfront,
    check_resendable,
    check_units,
    distinct,
    doc,
    require_one_of,
)
from pricing_core.curves.flat_forward import Discounting
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate
from pricing_core.instruments.cds.standard_legs import ContractLegs, WithSchedule, contract_legs, coupon_schedule
from pricing_core.instruments.cds.standard_terms import (
    NO_QUOTED_SPREAD,
    OneTrade,
    Trade,
    Valuation,
    WithRisk,
    valuation_rows,
)
from pricing_core.isda.bootstrap import CurveGroup, bootstrap
from pricing_core.isda.cds_quotes import CdsQuote, CdsQuoteCurve
from pricing_core.isda.flat import FlatCurves
from pricing_core.isda.legs import Legs, LegWeights
from pricing_core.isda.schedule import ACCRUAL_BASIS, Schedules, maturity_day
from pricing_core.isda.valuation import Marker, Marks
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import Factor, build_rates
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES
from pricing_core.single_name.default_measure import default_measure
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, Recovery, loss_given_default, mean_recovery

CleanPrice = Annotated[Number, Field(ge=100 * (1 - MAX_UPFRONT), le=100 * (1 + MAX_UPFRONT))]

_BUMP = 1e-5
# The most that a hazard may move for each unit of a quote, if a difference is to keep five digits.
_STEEPEST = 1e6
_NO_QUOTES = Notice(
    code="no_cs01",
    message="The model has no `cds_quotes` to move, so `cs01` and its buckets do not exist. `ir01`, `recovery01` "
    "and `jump_to_default` hold the intensity's parameters still. Give a process `fit_to` quotes for spread risk.",
)


class CdsValuation(ContractLegs, Valuation, Result):
    """A standard contract, valued by the ISDA model."""


@pricer
def price_cds(
    model: Model,
    trade: OneTrade,
    *,
    valuation_date: TradeDate,
    recovery: CdsRecovery = None,
    risk: WithRisk = False,
    schedule: WithSchedule = False,
    holidays: Holidays = None,
) -> CdsValuation:
    """A standard CDS contract under any model.

    With `risk`, `ir01`, `recovery01` and `jump_to_default` exist for every model. `cs01` and its buckets
    exist where the intensity is, or is fitted to, `cds_quotes`.
    """
    calendar = Calendar(valuation_date, holidays)
    day = trade_day(trade, calendar)
    loss = loss_given_default(recovery, model)
    credit = model.build(calendar, trade_day=day)
    quotes = credit.intensity.quotes
    if quotes and risk and (error := quotes.risk_error(0)):
        raise NoSolutionError(error.faults[0].message, "risk")
    if quotes and model.is_plain and credit.intensity.is_piecewise_flat:
        terms = np.zeros(1, dtype=np.int64), np.array([day]), np.array([loss]), np.array([trade.coupon])
        marks = Marker(calendar, credit.rates).mark(quotes, *terms, risk=risk, quoted_spreads=True)
    else:
        schedules = Schedules(calendar, credit.rates, [day])
        marks = model_marks(credit, schedules, loss, trade.coupon)
        marks.quoted_spread = quoted_spread_of(marks, schedules, credit.rates, loss)
        marks.slopes = _bumped_slopes(credit, schedules, marks) if risk else None
    fields = single_valuation(marks, calendar, day, trade.position, quotes)
    warnings = credit.notices(day / DAYS_A_YEAR) + check_units(trade.coupon) + spread_notices(fields)
    if risk and not quotes:
        warnings.append(_NO_QUOTES)
    return CdsValuation(
        **fields,
        **contract_legs(marks, trade),
        schedule=coupon_schedule(credit, calendar, day, trade) if schedule else None,
        warnings=distinct(warnings),
    )


@pricer
def convert_cds(
    rates: Rates,
    recovery: Recovery,
    trade: OneTrade,
    *,
    valuation_date: TradeDate,
    quoted_spread: Annotated[Spread | None, doc("The flat-curve spread; 0.01 is 100 bp.")] = None,
    upfront: Annotated[Upfront | None, doc("Clean, as a fraction of notional; positive when the buyer pays.")] = None,
    clean_price: Annotated[CleanPrice | None, doc("100 (1 - upfront), in points: 97.2 is 2.8% upfront.")] = None,
    cash_amount: Annotated[
        Number | None, doc("What the trade's `side` pays at settlement, net of accrued; in currency.")
    ] = None,
    risk: WithRisk = False,
    schedule: WithSchedule = False,
    holidays: Holidays = None,
) -> CdsValuation:
    """From any one of quoted spread, upfront, clean price and cash amount to the others, on a flat hazard curve.

    Risk moves or holds the quoted spread, whichever of them is given.
    """
    given = require_one_of(
        quoted_spread=quoted_spread, upfront=upfront, clean_price=clean_price, cash_amount=cash_amount
    )
    calendar = Calendar(valuation_date, holidays)
    day = trade_day(trade, calendar)
    discounting = build_rates(rates, calendar)
    if clean_price is not None:
        quote = FlatQuote.of_price(given, clean_price)
    elif cash_amount is not None:
        accrued = trade.coupon * int(Schedules(calendar, discounting, [day]).accrued_days[0]) / ACCRUAL_BASIS
        hint = " The upfront is the cash that a buyer pays, plus the accrued, over the notional."
        quote = FlatQuote(given, upfront=cash_amount / trade.position + accrued, hint=hint)
    else:
        quote = FlatQuote(given, quoted_spread, upfront)
    curve = flat_curve(calendar, discounting, mean_recovery(recovery), trade, quote)
    marks = marks_on_flat_curve(curve, calendar, discounting, trade.coupon, quote, risk)
    fields = single_valuation(marks, calendar, day, trade.position, curve)
    credit = Credit(discounting, Factor(curve.curve(0)), NO_DEFAULT_DATES)
    units = check_units(max(trade.coupon, quoted_spread or 0))
    return CdsValuation(
        **fields,
        **contract_legs(marks, trade),
        schedule=coupon_schedule(credit, calendar, day, trade) if schedule else None,
        warnings=discounting.notices(day / DAYS_A_YEAR) + units + spread_notices(fields),
    )


def spread_notices(valuation: dict[str, Any]) -> list[Notice]:
    quoted_spread = valuation.get("quoted_spread")
    # A par spread that is the quoted one, but for rounding, needs no word of its own.
    par_spread = valuation["par_spread"] / (1 + 1e-9)
    too_wide = check_resendable(par_spread=par_spread, quoted_spread=quoted_spread)
    return [NO_QUOTED_SPREAD, *too_wide] if quoted_spread is None else too_wide


def trade_day(trade: Trade, calendar: Calendar) -> int:
    with Inside("trade", "maturity"):
        return maturity_day(trade.maturity, calendar)


class FlatQuote(NamedTuple):
    """A contract's market level, and the request's field that it came from."""

    field: str
    quoted_spread: float | None = None
    upfront: float | None = None
    # For an error: how that field became an upfront.
    hint: str = ""

    @classmethod
    def of_price(cls, field: str, price: float) -> "FlatQuote":
        return cls(field, upfront=1 - price / 100, hint=f" The upfront is 1 - {field} / 100.")


def flat_curve(calendar: Calendar, rates: Discounting, recovery: float, trade: Trade, quote: FlatQuote) -> CurveGroup:
    """A curve of one quote is flat, so its par spread is the quoted spread."""
    if recovery >= 1:
        raise NoSolutionError("With full recovery protection is worthless, so no hazard fits. Lower it.", "recovery")
    if quote.upfront is None:
        only = CdsQuote(maturity=trade.maturity, par_spread=quote.quoted_spread)
    elif abs(quote.upfront) <= MAX_UPFRONT:
        only = CdsQuote(maturity=trade.maturity, upfront=quote.upfront, coupon=trade.coupon)
    else:
        message = f"This is an upfront of {quote.upfront:.4g} times the notional, which no contract is worth."
        raise NoSolutionError(message + quote.hint, quote.field)
    try:
        return bootstrap(CdsQuoteCurve(recovery=recovery, quotes=[only]), calendar, rates)
    except NoSolutionError as error:
        raise NoSolutionError(error.faults[0].message + quote.hint, quote.field) from None


def marks_on_flat_curve(
    curve: CurveGroup, calendar: Calendar, rates: Discounting, coupon: float, quote: FlatQuote, risk: bool
) -> Marks:
    days = np.array(curve.days)
    marks = Marker(calendar, rates).mark(curve, np.zeros_like(days), days, curve.loss[0], np.array([coupon]), risk=risk)
    marks.quoted_spread = marks.par_spread if quote.quoted_spread is None else np.array([quote.quoted_spread])
    return marks


def single_valuation(
    marks: Marks, calendar: Calendar, day: int, position: float, quotes: CurveGroup | None
) -> dict[str, Any]:
    (fields,) = valuation_rows(marks, calendar.today, np.array([day]), np.array([position]))
    if quotes and "risk" in fields:
        fields["risk"]["cs01_maturities"] = quotes.maturity_dates()
    return fields


def quoted_spread_of(marks: Marks, schedules: Schedules, rates: Discounting, loss: float) -> Floats:
    contract = np.zeros(1, dtype=np.int64)
    return FlatCurves.of(schedules, rates).quoted_spreads(contract, np.array([loss]), marks.coupon, marks.clean_value)


def model_marks(credit: Credit, schedules: Schedules, loss: float, coupon: float | Floats) -> Marks:
    """Standard contracts from the building blocks of any model."""
    weights = LegWeights(schedules, credit.rates, np.empty(0))
    risky, mass, moment, _ = default_measure(credit, weights.times)
    defaults = np.diff(mass)
    legs = weights.apply(risky, defaults, np.diff(moment) - weights.times[:-1] * defaults)
    return Marks.of(Legs(legs.protection, legs.annuity - weights.rebate), schedules, weights, loss, coupon)


def _bumped_slopes(credit: Credit, schedules: Schedules, marks: Marks) -> Floats:
    """Central differences. A bootstrapped curve moves as its Jacobian says, so nothing is rebuilt."""
    quotes = credit.intensity.quotes
    hazard_moves = np.zeros((2, 1))
    if quotes:
        hazard_moves = quotes.sensitivities[0].T * (np.append(0, quotes.knots) < schedules.years[0])
        if not np.abs(hazard_moves).max() < _STEEPEST:
            raise NoSolutionError(
                "The quotes make default so nearly certain before this maturity that risk would be rounding noise. "
                "Ask without `risk`, or on the plain `cds_quotes`.",
                "risk",
            )
    slopes = []
    for from_end, move in enumerate(hazard_moves, start=-len(hazard_moves)):
        step, values = _BUMP / max(1, np.abs(move).max()), []
        for bump in (step, -step):
            bumped = replace(credit, intensity=credit.intensity.bumped(bump * move) if quotes else credit.intensity)
            if from_end == -2:
                bumped = replace(bumped, rates=credit.rates.bumped(bump))
            loss = marks.loss[0] - bump * (from_end == -1)
            values.append(model_marks(bumped, schedules, loss, marks.coupon[0]).pv[0])
        slopes.append((values[0] - values[1]) / (2 * step))
    return np.array([slopes])
