"""The rows of fixed-coupon bonds. No term is assumed: a euro bond and a dollar bond have different ones."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Numbers
from pricing_core.base.errors import Fault, PricingError
from pricing_core.base.limits import checkpoint
from pricing_core.base.validation import validated
from pricing_core.book.kinds.bond_position import BondPosition
from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.rates.terms import frequency
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, dates
from pricing_core.sheets.reading.headers import letters, word_set
from pricing_core.sheets.reading.roles import role
from pricing_core.sheets.trades.coupons import require_likely_coupons
from pricing_core.sheets.trades.kinds.base import MatchedTrades, Product, TermColumns, notional_and_side
from pricing_core.sheets.trades.term_headers import subject_of
from pricing_core.tables.coded import Coded, coded_together

# Prices are in points.
_FACE = 100.0
# The rules across a position's fields ask which of them are given, and every row gives these.
_ANY_POSITION = {"id": 1, "curve": "issuer", "notional": 1.0, "side": "buy"}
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
    if (day_count := _DAY_COUNTS.get(re.sub("actual|act", "a", letters(shown(cell))))) is None:
        raise CellError(f"is no day count of a bond. Write one of {', '.join(dict.fromkeys(_DAY_COUNTS.values()))}.")
    return day_count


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


class BondRows(Product):
    kind = "bond"

    def __init__(self, matched: MatchedTrades):
        super().__init__(matched)
        table, mark = self.trades.table, self.trades.mark
        columns = table.assign(_ROLES)
        self._maturities = dates(table, self.trades.maturities.fields[0].column, "maturity")
        self._optional: dict[str, Field[Any]] = {
            name: dates(table, column, name) if name.endswith("date") else Field(table, column, name, _days)
            for name, column in columns.items()
            if name != "clean_price"
        }
        self._conventions = {
            name: [Field(table, c, name, parse) for c in self.trades.other_columns if _states(c, name, parse)]
            for name, parse in {"frequency": _frequency, "day_count": _day_count}.items()
        }
        self._prices = None
        if column := columns.get("clean_price"):
            self._prices = Field(table, column, "clean_price", partial(_price, mark=mark))
            cause = "is a price, but a CDS is valued on its quotes. Leave it blank."
            self.faults.add_at(column.filled & ~matched.is_bond, column, cause)

    @staticmethod
    def claims(matched: MatchedTrades) -> Bools:
        return matched.is_bond

    def terms(self) -> TermColumns:
        faults, (names, codes) = self.faults, self.matched.names
        cause = "a bond needs its issuer's curve, and `{}` is an index."
        faults.add_causes(
            [cause.format(name) if name in self.matched.indices else "" for name in names], codes, "curve"
        )
        held, coupons = self.trades.amounts.held(faults, self.matched.currencies), self._coupons()
        faults.add_invalid(self._maturities, "bond/maturity")
        for name, field in self._optional.items():
            faults.add_invalid(field, f"bond/{name}", field.column.filled)
        prices = self._clean_prices()
        conventions = {name: self._convention(name, has_coupon=coupons > 0) for name in self._conventions}
        bonds = self._bonds(coupons, conventions)
        return {"curve": self.matched.names, "bond": bonds, "clean_price": prices, **notional_and_side(held)}

    def _coupons(self) -> Floats:
        field, header_words = self.trades.coupons, self.trades.coupons.column.header.words
        self.faults.add_invalid(field, "coupon")
        require_likely_coupons(self.faults, field, self.trades.mark, of_bonds=True)
        if "coupon" not in header_words and "spread" in header_words:
            cause = "is a spread, and a bond needs its coupon. Call the column Coupon."
            self.faults.add_at(self.matched.is_bond, field.column, cause, "coupon")
        return field.of_rows(0.0)

    def _clean_prices(self) -> Numbers:
        """Each row's clean price, or None."""
        prices = np.full(self.matched.is_bond.size, None, object)
        if field := self._prices:
            self.faults.add_invalid(field, "clean_price", field.column.filled)
            prices[field.is_valid] = field.of_rows(0.0, object)[field.is_valid]
        for column in self.trades.table.unused:
            if column.header.words & _PRICES and not column.header.words & _OF_THE_PAST:
                cause = "may not be today's clean price. Call the column Clean Price, or Trade Price to leave it out."
                self.faults.add_at(column.filled & ~prices.astype(bool), column, cause, "clean_price")
        return prices

    def _convention(self, name: str, has_coupon: Bools) -> Numbers:
        """Each row's frequency or day count, which is empty where no column states it."""
        faults, stated, noun = self.faults, np.full(has_coupon.size, "", object), name.replace("_", " ")
        for field in self._conventions[name]:
            column, values = field.column, field.of_rows("", object)
            # A column such as Basis may hold anything.
            if subject_of(column.header.text, is_bond=True) == name:
                faults.add_invalid(field, f"bond/{name}", column.filled & has_coupon)
            faults.add_at(field.is_valid & (stated != "") & (values != stated), column, f"is a second {noun}.", "bond")
            stated = np.where(field.is_valid, values, stated)
        cause = f"a bond needs its {noun}, in a column {noun.title()}."
        faults.add_causes(["", cause], (has_coupon & (stated == "")).astype(np.int64), f"bond/{name}")
        return stated

    def _bonds(self, coupons: Floats, conventions: dict[str, Numbers]) -> Coded:
        """A `Bond` for each distinct set of terms, checked as a part of its position."""
        fields: list[Field[Any]] = [self._maturities, self.trades.coupons, *self._optional.values()]
        fields += chain(*self._conventions.values())
        is_sound = self.faults.is_sound
        first_rows, codes = coded_together(is_sound.astype(np.int64), *(field.column.codes for field in fields))
        bonds: list[object] = [None] * len(first_rows)
        faults = {}
        for code, row in enumerate(first_rows):
            if not is_sound[row]:
                continue
            checkpoint()
            terms = {"maturity": self._maturities[row], "coupon": float(coupons[row]), "face": _FACE}
            terms |= {name: field[row] for name, field in self._optional.items() if field.column.filled[row]}
            terms |= {name: stated[row] for name, stated in conventions.items() if stated[row]}
            try:
                bonds[code] = validated(BondPosition, _ANY_POSITION | {"bond": terms}).bond
            except PricingError as error:
                faults[code] = error.faults[0]
        for pointer in {fault.pointer for fault in faults.values()}:
            causes = {code: _in_words(fault) for code, fault in faults.items() if fault.pointer == pointer}
            self.faults.add_causes([causes.get(code) for code in range(len(bonds))], codes, pointer[1:])
        return Coded(bonds, codes)


def _in_words(fault: Fault) -> str:
    return f"`{fault.path[-1]}`: {fault.message}" if fault.path else fault.message
