"""The series of the CDX and iTraxx indices: when each starts, and when its contracts mature.

A series keeps its maturities for life. Its `5Y` contract does not move at the rolls, as a single name's does.
"""

from datetime import date, timedelta
from typing import Literal, NamedTuple

from pricing_core.base.errors import InvalidInputError
from pricing_core.dates.tenors import add_months, split_tenor

IndexFamily = Literal[
    "CDX.NA.IG",
    "CDX.NA.HY",
    "CDX.EM",
    "iTraxx Europe",
    "iTraxx Crossover",
    "iTraxx Senior Financials",
    "iTraxx Sub Financials",
]

# Earlier series do not lie six months apart.
FIRST_REGULAR_SERIES = 5
LAST_SERIES = 999
# A new series is quoted for a few days before it starts.
_QUOTED_AHEAD = timedelta(days=10)
_MONTHS_BETWEEN_SERIES = 6

# Every series is counted from those that started in September 2023, whose five-year contracts mature on this day.
_FIVE_YEAR_MATURITY_2023 = date(2028, 12, 20)


class _SeriesOf2023(NamedTuple):
    number: int
    start_date: date = date(2023, 9, 20)


_SERIES_OF_2023: dict[IndexFamily, _SeriesOf2023] = {
    "CDX.NA.IG": _SeriesOf2023(41),
    "CDX.NA.HY": _SeriesOf2023(41, date(2023, 9, 27)),
    "CDX.EM": _SeriesOf2023(40),
    "iTraxx Europe": _SeriesOf2023(40),
    "iTraxx Crossover": _SeriesOf2023(40),
    "iTraxx Senior Financials": _SeriesOf2023(40),
    "iTraxx Sub Financials": _SeriesOf2023(40),
}


class IndexSeries(NamedTuple):
    """One series of an index family, such as CDX.NA.HY 43. Its number is at most `LAST_SERIES`."""

    family: IndexFamily
    number: int

    @property
    def start_date(self) -> date:
        return add_months(_SERIES_OF_2023[self.family].start_date, self._months_since_2023)

    def maturity_date(self, maturity: str | date) -> date:
        """The date on which the series' contract of this tenor ends. A date stands as it is."""
        if isinstance(maturity, date):
            return maturity
        months, _ = split_tenor(maturity) or (0, 0)
        if months > 1_200:
            raise InvalidInputError(f"No index has a tenor of {maturity}. Give one such as `5Y`.")
        return add_months(_FIVE_YEAR_MATURITY_2023, self._months_since_2023 + months - 5 * 12)

    def require_quoted_on(self, valuation_date: date) -> None:
        """Refuses a series whose dates are irregular, or that does not exist yet."""
        if self.number < FIRST_REGULAR_SERIES:
            message = f"Series below {FIRST_REGULAR_SERIES} have irregular dates. Leave it out, and give dates."
            raise InvalidInputError(message)
        if self.start_date > valuation_date + _QUOTED_AHEAD:
            raise InvalidInputError(
                f"{self.family} series {self.number} starts on {self.start_date}, more than {_QUOTED_AHEAD.days} days "
                f"after the valuation date, {valuation_date}. Check the series and the date."
            )

    @property
    def _months_since_2023(self) -> int:
        return _MONTHS_BETWEEN_SERIES * (self.number - _SERIES_OF_2023[self.family].number)
