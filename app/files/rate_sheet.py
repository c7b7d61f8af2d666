"""A sheet of deposit and swap rates, zero rates or discount factors, as a `rates` object."""

import codecs
from typing import Any, NamedTuple

import jiter

from app.files.cells import parse_tenor
from app.files.grids import Row
from app.files.options import BookOptions
from app.files.table import Table, aliases, letters
from pricing_core import InvalidInputError
from pricing_core.base.errors import Inside
from pricing_core.base.schema import Notice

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


class RateSheet(NamedTuple):
    rates: Any
    currency: str | None
    notices: list[Notice]


def read_rate_sheet(data: bytes, options: BookOptions, size_limit: int) -> RateSheet:
    with Inside("rates"):
        if (text := data.removeprefix(codecs.BOM_UTF8).lstrip()).startswith(b"{"):
            try:
                return RateSheet(jiter.from_json(text, catch_duplicate_keys=True), options.currency, [])
            except ValueError as error:
                raise InvalidInputError(f"The file is not JSON: {error}.") from None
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
        rates |= options.model_dump(include=set(_CONVENTIONS), exclude_none=True)
    else:
        curve, field = ("factors", "factors") if kind == "factor" else ("zero_rates", "rates")
        rates = {"type": curve, "times": list(points), field: list(points.values())}
    return RateSheet(rates, currency, table.notices)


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
    tenor = parse_tenor(table.text(row, when))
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
