"""A sheet of deposit and swap rates, zero rates or discount factors, as a `rates` object."""

import codecs
from datetime import date
from typing import Any, NamedTuple

import jiter

from pricing_core.base.errors import Inside, InvalidInputError, LimitExceededError
from pricing_core.base.schema import Notice
from pricing_core.dates.currencies import CONVENTIONS, WITHOUT_CURRENCY, conventions_of
from pricing_core.sheets.cells import parse_tenor
from pricing_core.sheets.grids import Row
from pricing_core.sheets.options import BookOptions
from pricing_core.sheets.table import Table, aliases, letters

_ROLES = aliases(
    tenor="tenor term",
    maturity="maturity maturitydate",
    date="date",
    years="years time",
    rate="rate parrate swaprate quote mid",
    zero_rate="zerorate zero",
    factor="discountfactor factor df discount",
    currency="ccy currency",
)
_WHEN = ("tenor", "maturity", "years", "date")
_VALUES = ("rate", "factor", "zero_rate")
_CONVENTIONS = ("swap_frequency", "swap_day_count", "deposit_day_count", "spot_lag")
_EXPECTED = "Tenor and Rate columns, or a Date or Years column with Discount Factor or Zero Rate"
# Twice what the longest curve takes.
_LARGEST_JSON = 2**20


class RateSheet(NamedTuple):
    rates: Any
    currency: str | None
    notices: list[Notice]
    # A JSON object states its own conventions; a table takes those of the book's currency.
    is_json: bool = False


def read_rate_sheet(data: bytes, options: BookOptions, size_limit: int) -> RateSheet:
    with Inside("rates"):
        if (text := data.removeprefix(codecs.BOM_UTF8).lstrip()).startswith(b"{"):
            return _from_json(text, options)
        table = Table(
            data, options, size_limit, lambda header: _ROLES.get(letters(header)),
            lambda columns: bool(columns.keys() & _WHEN and columns.keys() & _VALUES), _EXPECTED,
        )  # fmt: skip
        kind = next(role for role in _VALUES if role in table.columns)
        # Quotes go by their tenor, and points of a curve by their date.
        when = next(role for role in (_WHEN if kind == "rate" else (*_WHEN[1:], "tenor")) if role in table.columns)
        table.check_ignored_columns("^units?$")
        table.learn_decimal_mark(kind, "years")
        currency, rows = _rows_of_one_currency(table, options.currency)
        points: dict[Any, float] = {}

        def read(row: Row) -> None:
            if (time := _time(table, row, when, kind)) in points:
                raise table.error(row, when, "is given twice. Remove one.")
            points[time] = _value(table, row, kind, options)

        table.read_each(rows, read)
    if kind != "factor" and 0 < max(map(abs, points.values())) < 0.001:
        table.notices.append(Notice(code="check_units", message="Every interest rate is below 0.1%. Check their unit."))
    rates: dict[str, Any]
    if kind == "rate":
        rates = {"type": "rate_quotes", "quotes": [{"tenor": tenor, "rate": rate} for tenor, rate in points.items()]}
    else:
        curve, field = ("factors", "factors") if kind == "factor" else ("zero_rates", "rates")
        rates = {"type": curve, "times": list(points), field: list(points.values())}
    return RateSheet(rates, currency, table.notices)


def _from_json(text: bytes, options: BookOptions) -> RateSheet:
    if len(text) > _LARGEST_JSON:
        raise LimitExceededError(f"A JSON file of rates holds at most {_LARGEST_JSON:,} bytes. Send fewer points.")
    try:
        rates = jiter.from_json(text, catch_duplicate_keys=True)
    except ValueError as error:
        raise InvalidInputError(f"The file is not JSON: {error}.") from None
    if rates.get("type") == "rate_quotes":
        given = options.model_dump(include={"benchmark", *_CONVENTIONS}, exclude_none=True)
        if differing := [field for field, value in given.items() if rates.get(field, value) != value]:
            raise InvalidInputError(f"The file states another `{differing[0]}` than the option. Remove one.")
        rates |= given
    stated = rates.get("currency")
    return RateSheet(rates, options.currency or (stated if isinstance(stated, str) else None), [], is_json=True)


class BookRates(NamedTuple):
    rates: Any
    holidays: frozenset[date]
    notices: list[Notice]


def on_conventions(sheet: RateSheet, currency: str | None, options: BookOptions) -> BookRates:
    """The rates with the conventions of the book's currency, and its holidays whatever the curve's type."""
    if sheet.is_json:
        own = CONVENTIONS.get((currency or "", "overnight"), WITHOUT_CURRENCY)
        is_silent = sheet.rates.get("type") == "rate_quotes" and "currency" not in sheet.rates
        if is_silent and any(
            f not in sheet.rates and getattr(own, f) != getattr(WITHOUT_CURRENCY, f) for f in _CONVENTIONS
        ):
            message = (
                f"The rates state no `currency`, so SOFR's conventions serve, and not those of {currency}. Add it."
            )
            return BookRates(sheet.rates, frozenset(), [Notice(code="conventions_assumed", message=message)])
        return BookRates(sheet.rates, frozenset(), [])
    given = options.model_dump(include=set(_CONVENTIONS), exclude_none=True)
    is_assumed = currency is not None and not options.benchmark and (currency, "overnight") not in CONVENTIONS
    conventions = WITHOUT_CURRENCY if is_assumed else conventions_of(currency, options.benchmark)
    if sheet.rates["type"] != "rate_quotes":
        return BookRates(sheet.rates, conventions.holidays, [])
    rates = sheet.rates | {field: getattr(conventions, field) for field in _CONVENTIONS} | given
    notices = []
    if is_assumed and (missing := [f"`{field}`" for field in _CONVENTIONS if field not in given]):
        message = (
            f"{currency} has no overnight conventions, so SOFR's serve. Give {', '.join(missing)}, or a `benchmark`."
        )
        notices.append(Notice(code="conventions_assumed", message=message))
    return BookRates(rates, conventions.holidays, notices)


def _rows_of_one_currency(table: Table, wanted: str | None) -> tuple[str | None, list[Row]]:
    codes = [table.currency(row) for row in table.rows]
    if not (stated := sorted({code for code in codes if code})):
        return wanted, table.rows
    if None in codes:
        raise table.error(table.rows[codes.index(None)], "currency", "should give the rate's currency, as others do.")
    if wanted not in stated and (wanted or len(stated) > 1):
        raise InvalidInputError(f"The rates are in {', '.join(stated)}. Give one of these as `currency`.")
    wanted = wanted or stated[0]
    return wanted, [row for row, code in zip(table.rows, codes, strict=True) if code == wanted]


def _time(table: Table, row: Row, when: str, kind: str) -> Any:
    if kind != "rate":
        return table.number(row, when, "decimal") if when == "years" else table.day(row, when)
    text = table.text(row, when)
    tenor = "1D" if letters(text.lower()) in ("on", "overnight") else parse_tenor(text)
    if not tenor or tenor.startswith("0"):
        raise table.error(row, when, "is no tenor, such as 3M or 10Y. Zero rates go under the header Zero Rate.")
    return tenor


def _value(table: Table, row: Row, kind: str, options: BookOptions) -> float:
    if kind == "factor":
        if not 0 < (factor := table.number(row, kind, "decimal")) < 10:
            raise table.error(row, kind, "is no discount factor, such as 0.96.")
        return factor
    if abs(rate := table.number(row, kind, options.rate_unit, "rate_unit")) > 1:
        raise table.error(row, kind, f"reads as {rate:.0%} a year. Check `rate_unit`.")
    return rate
