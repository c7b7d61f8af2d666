"""Calendar months for compiled kernels, in which a date is its day number, as `date.toordinal` gives it."""

from datetime import date

import numpy as np

from pricing_core.base.arrays import Ints, Numbers
from pricing_core.numerics.kernels import kernel_part

_EPOCH = date(1970, 1, 1).toordinal()
# The first day of each month. Month 0 is a January, and the table reaches well beyond the dates that are accepted.
_FIRST_DAYS = np.arange("1880-01", "2620-01", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64) + _EPOCH
_MEAN_DAYS_A_MONTH = 365.2425 / 12


def as_dates(days: Ints) -> Numbers:
    """Day numbers as `datetime64[D]`."""
    return (days - _EPOCH).astype("datetime64[D]")


def as_day_numbers(dates: Numbers) -> Ints:
    return dates.astype(np.int64) + _EPOCH


@kernel_part
def month_of(day: int) -> int:
    """The number of the day's month. Its remainder by 12 is 0 in January."""
    month = int((day - _FIRST_DAYS[0]) / _MEAN_DAYS_A_MONTH)
    return month + int(day >= _FIRST_DAYS[month + 1]) - int(day < _FIRST_DAYS[month])


@kernel_part
def day_of_month(day: int) -> int:
    return int(day - _FIRST_DAYS[month_of(day)] + 1)


@kernel_part
def day_in_month(month: int, day: int) -> int:
    """The day number of this day of the month, or of the month's last day if it is too short."""
    return int(min(_FIRST_DAYS[month] + day, _FIRST_DAYS[month + 1]) - 1)


@kernel_part
def is_month_end(day: int) -> bool:
    return bool(day + 1 == _FIRST_DAYS[month_of(day) + 1])
