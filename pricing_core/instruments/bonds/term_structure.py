"""The term structure of a generalized Merton model, which steps down on its default dates."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import doc
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each, side_by_side
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Holidays, Maturities, ValuationDate
from pricing_core.instruments.bonds.cash_flows import level_flows
from pricing_core.instruments.bonds.values import BondValues
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.given import FutureState, calendar_at
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import Convention, Recovery, resolved


class SurvivalStep(Output):
    """The step of the survival curve on one default date."""

    time: float = doc("Years.")
    survival_before: float = doc("The probability of surviving until just before the date.")
    survival_after: float = doc("The probability of surviving the date too.")
    probability: float = doc("The probability, seen from now, of default on the date.")
    conditional_probability: float = doc("The probability of default on the date, given survival until then.")


class TermStructure(Result):
    """Parallel arrays, in the order asked."""

    maturities: list[float] = doc("Years.")
    survival: list[float] = doc("The probability of no default up to and including each maturity.")
    price: list[float] = doc("The price of a zero-coupon bond, per unit of face.")
    spread: list[float] = doc("Its continuous spread; 0.01 is 100 bp.")
    hazard_rate: list[float] = doc("A year, as a decimal, without the steps on default dates.")
    default_dates: list[SurvivalStep] = doc("Every default date that is still to come, earliest first.")

    def _tables(self) -> Tables:
        return {"maturities": side_by_side(self), "default_dates": row_each(self.default_dates, SurvivalStep)}


@pricer
def term_structure(
    model: Model,
    maturities: Maturities,
    *,
    recovery: Annotated[
        Recovery | None, doc("A fraction or a random distribution; without it nothing is recovered.")
    ] = None,
    recovery_convention: Annotated[Convention | None, doc("What `recovery` is a share of.")] = None,
    given: FutureState = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> TermStructure:
    """Survival, bond prices and spreads of a model with default dates.

    >>> dates = [pc.DefaultDate(time=1, probability=0.05)]
    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=pc.FlatCurve(rate=0), default_dates=dates)
    >>> [round(probability, 4) for probability in pc.term_structure(model, [0.99, 1]).survival]
    [1.0, 0.95]
    """
    if recovery is not None and recovery_convention is None:
        raise InvalidInputError("Say what `recovery` is a share of, such as `par`.", "recovery_convention")
    if recovery is None and recovery_convention not in (None, "zero"):
        raise InvalidInputError(f"`{recovery_convention}` needs a `recovery`, such as 0.4.", "recovery")
    calendar = calendar_at(given, valuation_date, holidays)
    asked, recovered = calendar.maturities(maturities), resolved(recovery or 0.0, calendar)
    credit, t = model.build(calendar, given=given), asked - calendar.now
    credit.require_work_for(t, integrates=recovery_convention == "par")
    for index, default_date in enumerate(model.default_dates or ()):
        calendar.at(0.0).time(default_date.time, "model", "default_dates", index, "time")
    values = BondValues(credit, level_flows(t))
    log_price = values.log_price(recovered, recovery_convention or "zero")
    log_survival, hazard = credit.survival(t)
    return TermStructure(
        maturities=asked.tolist(),
        survival=np.exp(log_survival).tolist(),
        price=np.exp(log_price).tolist(),
        spread=((values.log_riskless - log_price) / t).tolist(),
        hazard_rate=hazard.tolist(),
        default_dates=_steps(credit) if credit.dates else [],
        warnings=credit.notices(max(t.max(), credit.dates.times.max(initial=0)))
        + values.notices(recovered, recovery_convention or "zero"),
    )


def _steps(credit: Credit) -> list[SurvivalStep]:
    times = credit.dates.times
    around = np.concatenate((np.nextafter(times, 0), times))
    before, after = np.exp(credit.survival(around).log).reshape(2, -1)
    # Without the fixed jumps the ratio exists even after a date on which default is certain.
    loaded = replace(credit, dates=credit.dates.without_jumps()).survival(around).log.reshape(2, -1)
    is_loaded = np.isin(np.arange(times.size), list(credit.dates.kicks))
    conditional = 0 - np.expm1(np.where(is_loaded, loaded[1] - loaded[0], 0) - credit.dates.jumps)
    rows = zip(credit.age + times, before, after, before * conditional, conditional, strict=True)
    return [SurvivalStep(**dict(zip(SurvivalStep.model_fields, row, strict=True))) for row in rows]
