"""The structural model of Merton (1974): equity is a call on the firm, and debt is the rest."""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import log_ndtr, ndtr

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Amount, InterestRate, Number, doc, require_one_of
from pricing_core.base.notebook.tables import Tables, side_by_side
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, Maturities, ValuationDate
from pricing_core.numerics.roots import solve_increasing

Volatility = Annotated[Number, Field(gt=0, le=5)]


class MertonFirm(Result):
    """Parallel arrays: each entry is a firm whose whole debt falls due at that maturity."""

    maturities: list[float] = doc("Years, in the order asked.")
    firm_value: list[float] = doc("As given, or implied by the equity; in currency.")
    volatility: list[float] = doc("The volatility of the firm's value over a year, as given or implied.")
    debt_value: list[float] = doc("In currency.")
    equity_value: list[float] = doc("In currency.")
    default_probability: list[float] = doc("The risk-neutral probability that the firm ends below its debt.")
    spread: list[float] = doc("The debt's credit spread, continuous; 0.01 is 100 bp.")
    distance_to_default: list[float] = doc("d2, in standard deviations.")
    real_world_default_probability: list[float] | None = Field(None, description="`default_probability` under `drift`.")
    real_world_distance_to_default: list[float] | None = Field(None, description="`distance_to_default` under `drift`.")

    def _tables(self) -> Tables:
        return {"maturities": side_by_side(self)}


@pricer
def merton_firm(
    *,
    debt: Annotated[Amount, doc("The face of the debt, in currency.")],
    rate: Annotated[InterestRate, doc("The riskless rate a year, continuously compounded.")],
    maturities: Maturities,
    firm_value: Annotated[Amount | None, doc("The value of the firm's assets, in currency.")] = None,
    volatility: Annotated[Volatility | None, doc("Of `firm_value` over a year: 0.25 is 25%.")] = None,
    equity_value: Annotated[Amount | None, doc("In place of `firm_value`: the equity, in currency.")] = None,
    equity_volatility: Annotated[Volatility | None, doc("Of `equity_value` over a year: 0.5 is 50%.")] = None,
    drift: Annotated[InterestRate | None, doc("The real-world growth of the firm's value a year, continuous.")] = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> MertonFirm:
    """Debt, equity and default probability in Merton's firm-value model.

    >>> firm = pc.merton_firm(firm_value=100, volatility=0.25, debt=70, rate=0.04, maturities=[5])
    >>> round(firm.default_probability[0], 4), round(firm.spread[0], 4)
    (0.2369, 0.0125)
    """
    require_one_of(firm_value=firm_value, equity_value=equity_value)
    given = require_one_of(volatility=volatility, equity_volatility=equity_volatility)
    t = Calendar(valuation_date, holidays).maturities(maturities)
    strike = debt * np.exp(-rate * t)
    if firm_value and volatility:
        assets, deviation = firm_value / strike, volatility * np.sqrt(t)
    elif equity_value and equity_volatility:
        assets, deviation = _implied_firm(equity_value / strike, equity_volatility * np.sqrt(t))
    else:
        raise InvalidInputError(
            "Give `firm_value` with `volatility`, or `equity_value` with `equity_volatility`.", given
        )
    d2 = np.log(assets) / deviation - deviation / 2
    log_debt = np.logaddexp(log_ndtr(d2), np.log(assets) + log_ndtr(-d2 - deviation))
    real_d2 = None if drift is None else d2 + (drift - rate) * t / deviation
    return MertonFirm(
        maturities=t.tolist(),
        firm_value=(assets * strike).tolist(),
        volatility=(deviation / np.sqrt(t)).tolist(),
        debt_value=(strike * np.exp(log_debt)).tolist(),
        equity_value=(strike * (assets * ndtr(d2 + deviation) - ndtr(d2))).tolist(),
        default_probability=ndtr(-d2).tolist(),
        spread=(0 - log_debt / t).tolist(),
        distance_to_default=d2.tolist(),
        real_world_default_probability=None if real_d2 is None else ndtr(-real_d2).tolist(),
        real_world_distance_to_default=None if real_d2 is None else real_d2.tolist(),
        warnings=[],
    )


def _implied_firm(equity: Floats, equity_deviation: Floats) -> tuple[Floats, Floats]:
    """Assets per unit of discounted debt, and their deviation. Given d2 both are explicit, so one root does."""
    if equity.min() < 1e-9:
        raise InvalidInputError("The equity is too small against the debt to imply a firm value.", "equity_value")

    def firm(d2: Floats) -> tuple[Floats, Floats]:
        exposure = equity + ndtr(d2)
        deviation = equity_deviation * equity / exposure
        return np.log(exposure) - log_ndtr(d2 + deviation), deviation

    def residual(d2: Floats) -> tuple[Floats, Floats]:
        log_assets, deviation = firm(d2)
        return deviation * (d2 + deviation / 2) - log_assets, np.full(d2.shape, np.nan)

    highest = np.log1p(equity) * (1 + equity) / (equity * equity_deviation) + 10
    log_assets, deviation = firm(solve_increasing(residual, np.zeros(equity.size), -40 - equity_deviation, highest))
    return np.exp(log_assets), deviation
