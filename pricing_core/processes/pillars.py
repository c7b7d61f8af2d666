"""The times at which a rate curve is given."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.curves.par_yields import ParYieldCurve
from pricing_core.curves.points import FlatCurve
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.rate_quotes import RateQuoteCurve
from pricing_core.processes.base import PointCurve, QuotedRateCurve


def pillar_years(curve: PointCurve | QuotedRateCurve, calendar: Calendar) -> Floats:
    """The times of a curve's points, or of its quotes' maturities, in years and ascending. A flat curve has none."""
    if isinstance(curve, FlatCurve):
        return np.empty(0)
    if isinstance(curve, ParYieldCurve):
        return np.sort(curve.tenor_years())
    times = curve.end_dates(calendar) if isinstance(curve, RateQuoteCurve) else curve.times
    years = np.unique([calendar.year_fraction(time) for time in times])
    return years[years > 0]
