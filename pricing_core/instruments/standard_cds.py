"""One standard CDS contract: under any model, or from a quoted spread or an upfront."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, NoSolutionError
from pricing_core.base.pricer import pricer
from pricing_core.base.schema import Notice, Result, Spread, Upfront, check_units, doc, require_one_of
from pricing_core.curves.flat_forward import Discounting
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate
from pricing_core.instruments.standard_terms import (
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
from pricing_core.isda.schedule import Schedules, maturity_day
from pricing_core.isda.valuation import Marker, Marks
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_measure import default_measure
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, Recovery, loss_given_default, mean_recovery

_BUMP = 1e-5
# The most that a hazard may move for each unit of a quote, if a difference is to keep five digits.
_STEEPEST = 1e6
_NO_QUOTES = Notice(
    code="no_cs01",
    message="The model has no `cds_quotes` to move, so `cs01` and its buckets do not exist. `ir01`, `recovery01` "
    "and `jump_to_default` hold the intensity's parameters still. Give a process `fit_to` quotes for spread risk.",
)


class CdsValuation(Valuation, Result):
    """A standard contract, valued by the ISDA model."""


@pricer
def price_cds(
    model: Model,
    trade: OneTrade,
    *,
    valuation_date: TradeDate,
    recovery: CdsRecovery = None,
    risk: WithRisk = False,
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
        schedules = Schedules(calendar, [day])
        marks = model_marks(credit, schedules, loss, trade.coupon)
        marks.quoted_spread = quoted_spread_of(marks, schedules, credit.rates, loss)
        marks.slopes = _bumped_slopes(credit, schedules, marks) if risk else None
    fields = single_valuation(marks, calendar, day, trade.position, quotes)
    warnings = credit.notices(day / DAYS_A_YEAR)
    warnings += [notice for notice in check_units(trade.coupon) if notice.code not in {w.code for w in warnings}]
    warnings += [NO_QUOTED_SPREAD] * ("quoted_spread" not in fields) + [_NO_QUOTES] * (risk and not quotes)
    return CdsValuation(**fields, warnings=warnings)


@pricer
def convert_cds(
    rates: Rates,
    recovery: Recovery,
    trade: OneTrade,
    *,
    valuation_date: TradeDate,
    quoted_spread: Annotated[Spread | None, doc("The flat-curve spread; 0.01 is 100 bp.")] = None,
    upfront: Annotated[Upfront | None, doc("Clean, as a fraction of notional; positive when the buyer pays.")] = None,
    risk: WithRisk = False,
    holidays: Holidays = None,
) -> CdsValuation:
    """From a quoted spread to an upfront, or back, on a flat hazard curve.

    Risk moves or holds the quoted spread, whichever of the two is given.
    """
    given = require_one_of(quoted_spread=quoted_spread, upfront=upfront)
    calendar = Calendar(valuation_date, holidays)
    day = trade_day(trade, calendar)
    discounting = build_rates(rates, calendar)
    curve = flat_curve(calendar, discounting, mean_recovery(recovery), trade, quoted_spread, upfront, given)
    return CdsValuation(
        **value_on_flat_curve(curve, calendar, discounting, trade.coupon, trade.position, risk),
        warnings=discounting.notices(day / DAYS_A_YEAR) + check_units(max(trade.coupon, quoted_spread or 0)),
    )


def trade_day(trade: Trade, calendar: Calendar) -> int:
    with Inside("trade", "maturity"):
        return maturity_day(trade.maturity, calendar)


def flat_curve(
    calendar: Calendar,
    rates: Discounting,
    recovery: float,
    trade: Trade,
    quoted_spread: float | None,
    upfront: float | None,
    field: str,
) -> CurveGroup:
    """A curve of one quote is flat, so its par spread is the quoted spread."""
    if recovery >= 1:
        raise NoSolutionError("With full recovery protection is worthless, so no hazard fits. Lower it.", "recovery")
    coupon = None if upfront is None else trade.coupon
    quote = CdsQuote(maturity=trade.maturity, par_spread=quoted_spread, upfront=upfront, coupon=coupon)
    try:
        return bootstrap(CdsQuoteCurve(recovery=recovery, quotes=[quote]), calendar, rates)
    except NoSolutionError as error:
        raise NoSolutionError(error.faults[0].message, field) from None


def value_on_flat_curve(
    curve: CurveGroup, calendar: Calendar, rates: Discounting, coupon: float, position: float, risk: bool
) -> dict[str, Any]:
    days = np.array(curve.days)
    marks = Marker(calendar, rates).mark(curve, np.zeros_like(days), days, curve.loss[0], np.array([coupon]), risk=risk)
    marks.quoted_spread = marks.par_spread
    return single_valuation(marks, calendar, int(days[0]), position, curve)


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
