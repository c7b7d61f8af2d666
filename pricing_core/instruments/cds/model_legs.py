"""Standard contracts from the building blocks of any model."""

from dataclasses import replace

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Records, record
from pricing_core.base.errors import NoSolutionError
from pricing_core.curves.flat_forward import Discounting
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.credit_curves import risk_unavailable_error
from pricing_core.isda.flat import quoted_spreads
from pricing_core.isda.legs import ACCRUAL_RATE
from pricing_core.isda.marks import Marks, Sensitivities
from pricing_core.isda.timeline import Timeline, timeline_for_any_model, timeline_for_hazards
from pricing_core.numerics.kernels import kernel
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_measure import default_measure

_LEGS = record(protection=float, annuity=float, accrued_days=float)
_BUMP = 1e-5
# The most that a hazard may move for each unit of a quote, if a difference is to keep five digits.
_STEEPEST = 1e6


def model_marks(credit: Credit, timeline: Timeline, days: Ints, loss: float, coupons: Floats) -> Marks[Floats]:
    """The legs of standard contracts under a model. `timeline` is `timeline_for_any_model` on the model's rates."""
    risky_discount, mass, moment, _ = default_measure(credit, np.append(0.0, timeline.steps["end"]))
    legs = _legs(timeline, days, *map(np.ascontiguousarray, (risky_discount, mass, moment)))
    return Marks(
        loss=np.full(days.size, loss),
        coupon=coupons,
        protection_leg=legs["protection"],
        risky_annuity=legs["annuity"],
        accrued_days=legs["accrued_days"],
        settlement_day=timeline.schedule.settlement_day,
        settlement_discount=timeline.settlement_discount,
    )


@kernel
def _legs(timeline: Timeline, days: Ints, risky_discount: Floats, mass: Floats, moment: Floats) -> Records:
    """Each contract's legs from Z, ∫D(dt) and ∫t D(dt), which are given at time 0 and at the end of each step."""
    legs = np.zeros(days.size, _LEGS)
    for index, day in enumerate(days):
        contract, row = contract_maturing(timeline, day), legs[index]
        row["accrued_days"], row["annuity"] = contract.accrued_days, -contract.rebate
        for end, step in enumerate(timeline.steps, 1):
            defaults, origin = mass[end] - mass[end - 1], min(step["accrues_from"], contract.last_accrues_from)
            row["annuity"] += ACCRUAL_RATE * (moment[end] - moment[end - 1] - origin * defaults)
            if step["accrues_from"] < contract.last_accrues_from:
                row["annuity"] += step["coupon"] * risky_discount[end]
            if step["end"] == contract.years:
                row["annuity"] += contract.last_coupon * risky_discount[end]
                row["protection"] = mass[end] - mass[0]
                break
    return legs


def mark_under_model(credit: Credit, calendar: Calendar, day: int, loss: float, coupon: float) -> Marks[float]:
    days = np.array([day])
    many = model_marks(credit, timeline_for_any_model(calendar, credit.rates, days), days, loss, np.array([coupon]))
    protection, annuity, accrued_days = (
        float(column[0]) for column in (many.protection_leg, many.risky_annuity, many.accrued_days)
    )
    return Marks(loss, coupon, protection, annuity, accrued_days, many.settlement_day, many.settlement_discount)


def quoted_spread_of(marks: Marks[float], calendar: Calendar, rates: Discounting, day: int, loss: float) -> float:
    days, coupons, values = np.array([day]), np.array([marks.coupon]), np.array([marks.clean_value])
    return float(quoted_spreads(timeline_for_hazards(calendar, rates, [day]), days, loss, coupons, values)[0])


def bumped_sensitivities(
    credit: Credit, calendar: Calendar, day: int, loss: float, coupon: float
) -> Sensitivities[float]:
    """Sensitivities by central differences. A bootstrapped curve moves by its Jacobian, so nothing is rebuilt."""
    quotes = credit.intensity.quotes
    if quotes and not quotes.jacobian.is_finite:
        raise risk_unavailable_error("risk")

    def derivative(hazards: Floats, rates: float = 0.0, recovery: float = 0.0) -> float:
        """The derivative of the pv along a joint move of hazards, rates and recovery."""
        if quotes:
            hazards = hazards * (np.append(0, quotes.hazards.knots) < day / DAYS_A_YEAR)
        if not (steepest := np.abs(hazards).max()) < _STEEPEST:
            raise NoSolutionError(
                "The quotes make default so nearly certain before this maturity that risk would be rounding noise. "
                "Ask without `risk`, or on the plain `cds_quotes`.",
                "risk",
            )
        step, values = _BUMP / max(1, steepest), []
        for bump in (step, -step):
            bumped = replace(
                credit,
                intensity=credit.intensity.bumped(bump * hazards) if quotes else credit.intensity,
                rates=credit.rates.bumped(bump * rates) if rates else credit.rates,
            )
            values.append(mark_under_model(bumped, calendar, day, loss - bump * recovery, coupon).pv)
        return float((values[0] - values[1]) / (2 * step))

    if not quotes:
        return Sensitivities(by_rate=derivative(np.zeros(1), rates=1), by_recovery=derivative(np.zeros(1), recovery=1))
    by_quote = np.array([derivative(hazards) for hazards in quotes.jacobian.by_quote.T])
    return Sensitivities(
        by_rate=derivative(quotes.jacobian.by_rate, rates=1),
        by_recovery=derivative(quotes.jacobian.by_recovery, recovery=1),
        by_all_quotes=float(by_quote.sum()),
        by_quote=by_quote,
    )
