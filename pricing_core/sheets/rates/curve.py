"""A file's curve of one currency as a `rates` object, on the conventions that the file, the options or ISDA give."""

from datetime import date
from typing import Any, NamedTuple, Protocol

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.dates.currencies import CONVENTIONS, WITHOUT_CURRENCY, conventions_of
from pricing_core.sheets.options import SheetOptions
from pricing_core.tables.readings import Reading

FIELDS = ("swap_frequency", "swap_day_count", "deposit_day_count", "spot_lag")


class RateCurve(NamedTuple):
    rates: dict[str, Any]
    # The holidays of the currency, whatever the curve's type.
    holidays: frozenset[date]
    notices: list[Notice]


class RateFile(Protocol):
    @property
    def days(self) -> list[date]:
        """The days that the file states, in order."""

    def currencies_on(self, today: date) -> list[str]:
        """The currencies that the file states."""

    def curve_on(self, today: date, currency: str | None) -> RateCurve: ...

    def account(self) -> tuple[Reading, list[Notice]]:
        """How the file was read, and its warnings. Call it once all that is wanted has been read."""


def with_options(stated: dict[str, Any], options: SheetOptions) -> dict[str, Any]:
    given = options.model_dump(include={"benchmark", *FIELDS}, exclude_none=True)
    if differing := [field for field, value in given.items() if stated.get(field, value) != value]:
        raise InvalidInputError(
            f"The file states another `{differing[0]}` than the option. Remove one.", "rates", rooted=True
        )
    return stated | given


def on_conventions(
    rates: dict[str, Any], stated: dict[str, Any], currency: str | None, options: SheetOptions
) -> RateCurve:
    given = with_options(stated, options)
    benchmark = given.pop("benchmark", None)
    missing = [f"`{field}`" for field in FIELDS if field not in given]
    has_no_row = currency is not None and (currency, benchmark or "overnight") not in CONVENTIONS
    is_assumed = has_no_row and not options.benchmark
    conventions = WITHOUT_CURRENCY if is_assumed else conventions_of(currency, benchmark)
    if rates["type"] != "rate_quotes":
        return RateCurve(rates, conventions.holidays, [])
    notices = []
    if is_assumed and missing:
        message = (
            f"{currency} has no overnight conventions, so SOFR's serve. Give {', '.join(missing)}, or a `benchmark`."
        )
        notices.append(Notice(code="conventions_assumed", message=message))
    return RateCurve(
        rates | {field: getattr(conventions, field) for field in FIELDS} | given, conventions.holidays, notices
    )
