"""Floating coupons, projected on the rate curve.

A period from a to b, of length δ, pays (L + margin) δ, where the index L = (F(a) / F(b) - 1) / δ is floored and capped.
The running period's index is its fixing. In arrears the fixing has compounded for e years, and stands for F(a):
L = ((1 + fixing e) / F(b) - 1) / δ.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Records
from pricing_core.instruments.bonds.features import FloatingCoupon
from pricing_core.instruments.bonds.terms import Bond


class FloatingTerms(NamedTuple):
    """The floating periods of a table of coupon periods."""

    # By floating period: its row in that table, and its terms.
    periods: Ints
    lengths: Floats
    margins: Floats
    floors: Floats
    caps: Floats
    is_running: Bools
    # The fixing where that is the index, and else NaN.
    known_indices: Floats
    # ln(1 + fixing e), which counts in a running period.
    log_compounded: Floats
    # By bond, the rate a year at which a running floating coupon accrues.
    accruing_rates: Floats

    @classmethod
    def of(cls, bonds: Sequence[Bond], periods: Records, running: Ints, elapsed: Floats) -> "FloatingTerms":
        margins, floors, caps, fixings, in_arrears = np.array([_numbers(bond.floating) for bond in bonds]).T
        rows = np.flatnonzero(periods["is_floating"])
        owners = periods["bond"][rows]
        is_running = rows == running[owners]
        return cls(
            periods=rows,
            lengths=periods["length"][rows],
            margins=margins[owners],
            floors=floors[owners],
            caps=caps[owners],
            is_running=is_running,
            known_indices=np.where(is_running & (in_arrears[owners] == 0), fixings[owners], np.nan),
            log_compounded=np.log1p(fixings * elapsed)[owners],
            accruing_rates=fixings.clip(floors, caps) + margins,
        )

    def projected_rates(self, log_discounts: Floats) -> Floats:
        """Each floating period's coupon a year, given ln F at the end of every period of the table."""
        log_at_starts = np.where(self.is_running, self.log_compounded, log_discounts[self.periods - 1])
        indices = np.expm1(log_at_starts - log_discounts[self.periods]) / self.lengths
        indices = np.where(np.isnan(self.known_indices), indices, self.known_indices)
        # A 30/360 period may have no length, and then pays nothing.
        return np.where(self.lengths > 0, indices.clip(self.floors, self.caps) + self.margins, 0)


def _numbers(terms: FloatingCoupon | None) -> tuple[float, float, float, float, bool]:
    if terms is None:
        return 0, 0, 0, 0, False
    floor, cap = -np.inf if terms.floor is None else terms.floor, np.inf if terms.cap is None else terms.cap
    return terms.margin, floor, cap, terms.fixing or 0, terms.in_arrears
