"""Quotes as the spreads that risk and scenarios move. An upfront counts as its quoted spread."""

import numpy as np

from pricing_core.base.arrays import Floats, Records
from pricing_core.isda.bootstrap import PAR_SPREAD, QUOTED_SPREAD, UPFRONT
from pricing_core.isda.credit_curves import CreditCurves
from pricing_core.isda.flat import quoted_spreads


def as_spreads(curves: CreditCurves) -> Records:
    """A copy of the pieces whose every `level` is a spread; NaN where an upfront has none."""
    pieces, losses = curves.pieces.copy(), curves.curves["loss"].repeat(curves.quote_counts)
    is_upfront = pieces["kind"] == UPFRONT
    for loss in np.unique(losses[is_upfront]).tolist():
        selected = is_upfront & (losses == loss)
        values = pieces["level"][selected] * curves.timeline.settlement_discount
        pieces["level"][selected] = quoted_spreads(
            curves.timeline, pieces["day"][selected], loss, pieces["coupon"][selected], values
        )
    pieces["kind"][is_upfront] = QUOTED_SPREAD
    return pieces


def with_levels(pieces: Records, levels: Floats) -> Records:
    """A copy of the pieces with new quotes. The coupon of a par spread moves with it."""
    # As bytes, since NumPy would copy records a field at a time.
    moved = pieces.view(np.uint8).copy().view(pieces.dtype)
    moved["level"], moved["coupon"] = levels, np.where(pieces["kind"] == PAR_SPREAD, levels, pieces["coupon"])
    return moved
