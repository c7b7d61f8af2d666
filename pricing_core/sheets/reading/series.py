"""When a tenor in a sheet ends: on its index series' own date, or else by the roll of the day."""

from collections.abc import Iterable
from datetime import date

from pricing_core.base.notices import Notice
from pricing_core.isda.index_series import IndexSeries


def series_maturity(series: IndexSeries, tenor: str, today: date | None) -> date:
    """The date on which a tenor of the series ends. A series that is irregular, or not quoted yet, is refused."""
    series.require_quoted_on(today or series.start_date)
    return series.maturity_date(tenor)


def series_maturity_assumed(names: Iterable[str], reason: str) -> list[Notice]:
    """The warning for indices whose tenors may end on a series' own date, which is not known."""
    if not (listed := sorted(set(names))):
        return []
    message = (
        f"{reason}: {', '.join(listed[:10])}{', ...' if listed[10:] else ''}. "
        "Their tenors count from today's roll, which is right only for the newest series. Give maturity dates."
    )
    return [Notice(code="series_maturity_assumed", message=message)]
