"""The survival curve."""

import numpy as np
from pydantic import Field

from pricing_core.base.fields import doc
from pricing_core.base.notebook.tables import Tables, side_by_side
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.curves.points import PiecewiseCurve
from pricing_core.dates.calendar import Holidays, Times, ValuationDate
from pricing_core.dates.periods import SAME_TIME
from pricing_core.single_name.given import FutureState, calendar_at
from pricing_core.single_name.model import Model


class SurvivalCurve(Result):
    """Parallel arrays, in the order asked."""

    times: list[float] = doc("Years.")
    survival: list[float] = doc("The probability of no default up to and including each time.")
    default_probability: list[float] = doc("One minus `survival`.")
    hazard_rate: list[float] = doc("A year, as a decimal, without the steps on default dates.")
    curve: PiecewiseCurve | None = Field(None, description="The hazard curve bootstrapped from `cds_quotes`.")

    def _tables(self) -> Tables:
        return {"times": side_by_side(self)}


@pricer
def survival_curve(
    model: Model,
    times: Times,
    *,
    given: FutureState = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> SurvivalCurve:
    """Survival probabilities and hazard rates.

    >>> curve = pc.survival_curve(pc.CreditModel(intensity=pc.FlatCurve(rate=0.02)), [1, 5])
    >>> [round(probability, 4) for probability in curve.survival]
    [0.9802, 0.9048]
    """
    calendar = calendar_at(given, valuation_date, holidays)
    t = calendar.times(times, "times", earliest=SAME_TIME if given else 0.0)
    credit = model.build(calendar, discounting=False, given=given)
    credit.require_work_for(t - calendar.now, integrates=False)
    log, hazard = credit.survival(t - calendar.now)
    curve = None
    if quotes := credit.intensity.quotes:
        curve = PiecewiseCurve(times=quotes.pieces["years"].tolist(), rates=quotes.hazards.rates.tolist())
    return SurvivalCurve(
        times=(years := t.tolist()),
        survival=np.exp(log).tolist(),
        default_probability=(0 - np.expm1(log)).tolist(),
        hazard_rate=hazard.tolist(),
        curve=curve,
        warnings=credit.notices(max(years) - calendar.now),
    )
