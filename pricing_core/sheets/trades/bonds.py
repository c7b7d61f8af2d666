"""The terms of the bonds in a trade sheet. None is assumed: a euro bond and a dollar bond have different ones."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.rates.terms import frequency
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, dates
from pricing_core.sheets.reading.headers import letters, word_set
from pricing_core.sheets.reading.roles import role
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.term_headers import subject_of

# Prices are in points.
FACE = 100.0
_OF_THE_DAY = "bond market mid last close closing eod current mark points"
_ROLES = [
    role("clean_price", "clean price|clean px", _OF_THE_DAY),
    role("issue_date", "issue date|dated date|accrual start|interest accrual date", "date bond"),
    role("first_coupon_date", "first coupon", "date payment"),
    role("ex_dividend_days", "ex dividend days|ex div days|ex coupon days", "business"),
]
_PRICES = word_set("price px")
_OF_THE_PAST = word_set("trade traded deal cost purchase entry execution average avg book issue previous prev")
_DAY_COUNTS = {
    **dict.fromkeys(("30360", "30u360", "30360us", "30360sia"), "30/360"),
    **dict.fromkeys(("30e360", "30360e", "30360icma", "30360isma", "isma30360"), "30E/360"),
    **dict.fromkeys(("aa", "aaicma", "aaisma", "aabond"), "ACT/ACT"),
    **dict.fromkeys(("a365", "a365f", "a365fixed"), "ACT/365F"),
    "a360": "ACT/360",
}


def _day_count(cell: Cell) -> str:
    if (found := _DAY_COUNTS.get(re.sub("actual|act", "a", letters(shown(cell))))) is None:
        raise CellError(f"is no day count of a bond. Write one of {', '.join(dict.fromkeys(_DAY_COUNTS.values()))}.")
    return found


def _frequency(cell: Cell) -> str:
    try:
        return "semiannual" if letters(shown(cell)) in ("sa", "halfyearly") else frequency(cell)
    except CellError:
        raise CellError("is no frequency of a bond. Write annual, semiannual, quarterly or monthly.") from None


def _price(cell: Cell, mark: str | None) -> float:
    number = parse_rate(cell, mark)
    points = number.times_ten_to(2 if number.unit == "decimal" else 0)
    if number.unit == "bp" or not 2 <= points <= 300:
        raise CellError("is no price in points, such as 99.25.")
    return points


def _days(cell: Cell) -> int:
    if not re.fullmatch("[0-9]{1,2}", text := shown(cell)):
        raise CellError("is no number of days.")
    return int(text)


def _states(column: Column, convention: str, parse: Callable[[Cell], str]) -> bool:
    """Whether a column gives a convention: by its header, or, under one such as Basis, by any of its cells."""
    subject = subject_of(column.header.text, is_bond=True)
    for cell in column.cells if subject == f"{convention}?" else ():
        with suppress(CellError):
            return bool(parse(cell))
    return subject == convention


class Bonds:
    def __init__(self, table: Table, others: list[Column], maturity: Column, mark: str | None):
        """`others` are the columns beyond the terms of a CDS."""
        self._table, columns = table, table.assign(_ROLES)
        self._maturities = dates(table, maturity, "maturity")
        self._optional: dict[str, Field[Any]] = {
            name: dates(table, column, name) for name, column in columns.items() if name.endswith("date")
        }
        parsers: dict[str, Callable[[Cell], Any]] = {
            "clean_price": partial(_price, mark=mark),
            "ex_dividend_days": _days,
        }
        self._optional |= {
            name: Field(table, columns[name], name, parse) for name, parse in parsers.items() if name in columns
        }
        self._conventions = {
            name: [Field(table, c, name, parse) for c in others if _states(c, name, parse)]
            for name, parse in {"frequency": _frequency, "day_count": _day_count}.items()
        }
        self._other_prices = [c for c in table.unused if c.header.words & _PRICES and not c.header.words & _OF_THE_PAST]

    @property
    def has_price(self) -> Bools:
        prices = self._optional.get("clean_price")
        return prices.column.filled if prices else np.zeros(self._table.is_live.size, bool)

    def refuse_prices(self, faults: Faults) -> None:
        """For the rows that are no bonds."""
        if prices := self._optional.get("clean_price"):
            faults.add_at(
                self.has_price, prices.column, "is a price, but a CDS is valued on its quotes. Leave it blank."
            )

    def check(self, faults: Faults, has_coupon: Bools) -> None:
        faults.add_invalid(self._maturities, "bond/maturity")
        for name, field in self._optional.items():
            faults.add_invalid(field, name if name == "clean_price" else f"bond/{name}", field.column.filled)
        for column in self._other_prices:
            cause = "may not be today's clean price. Call the column Clean Price, or Trade Price to leave it out."
            faults.add_at(column.filled & ~self.has_price, column, cause, "clean_price")
        for name in self._conventions:
            self._check_convention(faults, name, has_coupon)

    def _check_convention(self, faults: Faults, name: str, has_coupon: Bools) -> None:
        stated, noun = np.full(has_coupon.size, "", object), name.replace("_", " ")
        for field in self._conventions[name]:
            column = field.column
            # A column such as Basis may hold anything.
            if subject_of(column.header.text, is_bond=True) == name:
                faults.add_invalid(field, f"bond/{name}", column.filled & has_coupon)
            own = np.array(field.values(""), object)[column.codes]
            faults.add_at(field.is_valid & (stated != "") & (own != stated), column, f"is a second {noun}.", "bond")
            stated = np.where(field.is_valid, own, stated)
        numbers = self._table.row_numbers
        faults.add(
            has_coupon & (stated == ""),
            lambda row: f"Row {numbers[row]}: a bond needs its {noun}, in a column {noun.title()}.",
            f"bond/{name}",
        )

    def at(self, row: int, coupon: float) -> dict[str, Any]:
        """The fields of a sound row's position."""
        terms: dict[str, str | float | date | None] = {
            "maturity": self._maturities[row],
            "coupon": coupon,
            "face": FACE,
        }
        terms |= {name: field[row] for name, field in self._optional.items() if field.column.filled[row]}
        for name, fields in self._conventions.items():
            if stating := [field for field in fields if field.is_valid[row]]:
                terms[name] = stating[0][row]
        price = terms.pop("clean_price", None)
        return {"bond": terms, "clean_price": price}
