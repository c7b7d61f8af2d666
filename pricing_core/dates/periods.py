"""Payment periods in year fractions, rolled back from maturity."""

from math import ceil
from typing import Annotated, Literal, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.fields import Flag, doc
from pricing_core.base.limits import require_cells

Frequency = Literal["annual", "semiannual", "quarterly", "monthly", "continuous"]
PAYMENTS_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
# Times closer than this are the same time, apart from rounding.
SAME_TIME = 1e-9

PremiumFrequency = Annotated[Frequency, doc("How often the premium is paid.")]
AccrualOnDefault = Annotated[Flag, doc("Whether premium accrued since the last payment is paid at default.")]
PremiumDayCount = Annotated[
    Literal["ACT/365F", "ACT/360"],
    doc(
        "Premium accrues in years by default. Market spreads accrue ACT/360 and are 1.4% lower: `ACT/360` "
        "scales the annuity by 365/360. For a quoted contract use `/v1/cds/price`."
    ),
]
ANNUITY_SCALE = {"ACT/365F": 1.0, "ACT/360": 365 / 360}


class Periods(NamedTuple):
    """The periods of several contracts in one flat list, each contract's latest first."""

    starts: Floats
    ends: Floats
    contract: Ints

    def total(self, values: Floats) -> Floats:
        """Sums the values of the periods by contract."""
        return np.asarray(np.bincount(self.contract, values), dtype=float)


def roll_back(maturities: Floats, frequency: Frequency) -> Periods:
    """The payment periods of each maturity, rolled back from it. The first starts at 0 and may be short."""
    per_year = PAYMENTS_A_YEAR[frequency]
    counts = np.array([ceil((maturity - SAME_TIME) * per_year) or 1 for maturity in maturities.tolist()])
    stops = counts.cumsum()
    size = int(stops[-1])
    require_cells(8 * size, "Ask for fewer maturities, or less frequent payments.")
    contract = np.arange(counts.size).repeat(counts)
    ends = maturities[contract] - (np.arange(size) - (stops - counts)[contract]) / per_year
    starts = np.empty(size)
    starts[:-1] = ends[1:]
    starts[stops - 1] = 0
    return Periods(starts, ends, contract)


def payment_times(maturity: float, frequency: Frequency) -> Floats:
    """Zero, then the payment times of one contract in ascending order."""
    return np.append(0.0, roll_back(np.array([maturity]), frequency).ends[::-1])


def snapped(t: Floats, marks: Floats) -> Floats:
    """Moves times that miss one of the ascending `marks` only by rounding onto it."""
    if not marks.size:
        return t
    nearest = marks[np.minimum(marks.searchsorted(t - SAME_TIME), marks.size - 1)]
    return np.where(np.abs(nearest - t) <= SAME_TIME, nearest, t)
