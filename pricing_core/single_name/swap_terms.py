"""The terms of a credit default swap in year fractions, whichever method prices it."""

from typing import NamedTuple

from pricing_core.dates.periods import Frequency
from pricing_core.processes.parameters import Steps


class SwapTerms(NamedTuple):
    """A swap's conventions. `loss` is 1 - recovery, by the time of default."""

    loss: Steps
    frequency: Frequency
    accrual_on_default: bool
    day_count: str
