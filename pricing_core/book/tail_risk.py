"""Value at risk and expected shortfall, from the P&Ls of scenarios."""

from fractions import Fraction
from math import ceil, fsum
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.fields import NonEmpty, Number, doc
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.book.replies import TailRisk

Confidence = Annotated[Number, Field(gt=0, lt=1, description="A fraction, such as 0.99.")]


class ValueAtRisk(TailRisk, Result):
    """The tail risk of a list of gains."""


@pricer
def value_at_risk(
    pnls: Annotated[NonEmpty[Number], doc("The gain in each scenario, in currency.")], confidence: Confidence
) -> ValueAtRisk:
    """Value at risk and expected shortfall, for a run of `book_scenarios` that was split into parts.

    >>> tail = pc.value_at_risk([-30, -10, 0, 5, 20, 25, 30, 35, 40, 45], confidence=0.8)
    >>> tail.value_at_risk, tail.expected_shortfall
    (10.0, 20.0)
    """
    gains = np.array(pnls)
    return ValueAtRisk(warnings=[], **tail_losses(gains, worst_scenarios(gains, confidence)))


def tail_size(confidence: float, count: int) -> Fraction:
    """How many of `count` scenarios lie beyond the confidence. In floats, (1 - 0.95) × 20 would be above 1."""
    return (1 - Fraction(repr(confidence))) * count


def worst_scenarios(pnls: Floats, confidence: float) -> Ints:
    """The places of the scenarios in the tail, from the worst on. Of equal P&Ls the earlier is the worse."""
    return pnls.argsort(kind="stable")[: ceil(tail_size(confidence, pnls.size))]


def tail_losses(pnls: Floats, tail: Ints) -> dict[str, float]:
    """The loss in the last of these scenarios, and the mean loss over all of them."""
    return {"value_at_risk": 0.0 - float(pnls[tail[-1]]), "expected_shortfall": 0.0 - fsum(pnls[tail]) / tail.size}
