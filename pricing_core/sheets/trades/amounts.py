"""How much protection each row buys, or how much of a bond it holds: from its notional, its side and its factor."""

import re
from functools import partial

import numpy as np

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.numbers import could_be_thousands, parse_number
from pricing_core.sheets.cells.values import AmbiguousCellError, Cell, CellError
from pricing_core.sheets.options import SheetOptions, Unit
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.figures import parse_factor
from pricing_core.sheets.reading.headers import Header, word_set
from pricing_core.sheets.reading.roles import role
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.trades.face import (
    AFTER_FACTOR,
    AmountField,
    amounts_of_rows,
    require_face_held,
    rows_read_at_face,
)
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.sides import bond_sign, protection_sign, side_by_cells

_AMOUNTS = word_set("notional nominal amount")
_REMAINDER = role("remainder", "current notional|outstanding notional|remaining notional|current face", "amount mm k")
_DIGITS = re.compile("[1-9][0-9]{0,17}").fullmatch
_SIGNS = {"buy": 1.0, "sell": -1.0, None: 0.0}
_NO_SIDE = "has no side. Give `positive_notional`: whether a positive notional is to `buy` or to `sell` protection."


def _amount(
    header_unit: Unit | None, power: int, mark: str | None, is_mark_given: bool, cell: Cell
) -> tuple[float, str | None]:
    """A cell's amount with its sign, and the currency that it states."""
    # Every trade of a large book may have its own, and most are just digits.
    if not (header_unit or power) and isinstance(cell, str) and _DIGITS(cell):
        return float(cell), None
    number = parse_number(cell, mark)
    if number.unit or header_unit in ("bp", "percent"):
        raise CellError("is in percent or basis points. Give an amount.")
    amount = number.times_ten_to(number.power or power)
    if not 0 < abs(amount) <= 1e18:
        raise CellError("is no amount above 0.")
    if abs(amount) < 1_000 and not is_mark_given and could_be_thousands(cell):
        raise AmbiguousCellError("could be in thousands. Give `decimal_mark`.")
    return amount, number.currency


def _side_of_positive(amounts: Floats, sides: Floats) -> float:
    """The side that a positive amount means, if signs repeat the sides in the same way throughout; otherwise 0."""
    agreement = np.sign(amounts) * sides
    if (agreement > 0).all():
        return 1.0
    return -1.0 if (agreement < 0).all() and (amounts > 0).any() else 0.0


def _power(column: Column, captions: list[Header]) -> int:
    """The power of ten of a column's bare amounts, from its header or a line above it."""
    return next((header.power for header in (column.header, *captions) if header.power), 0)


def _amounts(
    table: Table, captions: list[Header], mark: str | None, is_mark_given: bool, column: Column, name: str
) -> AmountField:
    power = _power(column, captions)
    amounts = Field(table, column, name, partial(_amount, column.header.unit, power, mark, is_mark_given))
    amounts.units |= {f"times {10**power:,}"} if power else set()
    return amounts


class Amounts:
    """The columns that give the size and the side of each trade."""

    def __init__(self, table: Table, columns: dict[str, Column], options: SheetOptions, mark: str | None):
        self._positive = _SIGNS[options.positive_notional]
        notional, factor = columns["notional"], columns.get("factor")
        others = [column for column in table.unused if column not in columns.values()]
        side = columns.get("side") or side_by_cells(others)
        # `MM` alone may be a trader's initials.
        captions = [line for line in table.captions(_AMOUNTS) if len(line.text) > 2]
        self._read_amounts = partial(_amounts, table, captions, mark, bool(options.decimal_mark))
        self.notionals, self._power = self._read_amounts(notional, "notional"), _power(notional, captions)
        self._face, self._other_amount = columns.get("face"), columns.get("other_amount")
        # Without a factor, only such a column shows that a trade has been partly unwound.
        self._remainders = [
            Field(table, column, "checked", partial(_amount, None, column.header.power or self._power, mark, True))
            for column in others
            if not factor and _REMAINDER.misfit(column.header)
        ]
        self.sides = (
            Field(table, side, "side", partial(protection_sign, header=side.header, positive=self._positive))
            if side
            else None
        )
        self.factors = (
            Field(table, factor, "factor", partial(parse_factor, header=factor.header, mark=mark)) if factor else None
        )

    def bought(self, faults: Faults, currencies: Numbers) -> Floats:
        """The notional of protection that each row buys."""
        column = self.notionals.column
        factors = self._factors_of_rows(faults, column)
        faults.add_invalid(self.notionals, "notional")
        _require_currency(self.notionals, faults, currencies)
        amounts = amounts_of_rows(self.notionals)
        self._check_sizes(faults, np.abs(amounts))
        by_sign = np.sign(amounts) * self._positive
        if not self.sides:
            if not self._positive and faults.is_sound.any():
                raise self.notionals.table.error(int(faults.is_sound.argmax()), column, _NO_SIDE)
            return np.asarray(by_sign * np.abs(amounts) * factors)
        has_side = self.sides.column.filled
        faults.add_invalid(self.sides, "side", has_side | (not self._positive))
        signs = np.where(has_side, self.sides.of_rows(1.0), by_sign)
        positive = self._positive or _side_of_positive(amounts[faults.is_sound], signs[faults.is_sound])
        cause = "is negative beside a side, where other rows are not. Remove the sign, or give `positive_notional`."
        faults.add_at((amounts < 0) & (signs != -positive), column, cause, "notional")
        return np.asarray(signs * np.abs(amounts) * factors)

    def held(self, faults: Faults, currencies: Numbers) -> Floats:
        """The face amount of a bond, for each row. It is negative where the bond is sold short."""
        if self._face is None or self._other_amount is None:
            return self._held_under(self.notionals, faults, currencies)
        face, other = self._read_amounts(self._face, "face"), self._read_amounts(self._other_amount, "checked")
        at_face = rows_read_at_face(faults, face, other)
        with faults.among(at_face):
            faces = self._held_under(face, faults, currencies)
        with faults.among(~at_face):
            return np.where(at_face, faces, self._held_under(other, faults, currencies))

    def _held_under(self, field: AmountField, faults: Faults, currencies: Numbers) -> Floats:
        column = field.column
        factors = self._factors_of_rows(faults, column)
        faults.add_invalid(field, "notional")
        require_face_held(faults, field, column.filled)
        _require_currency(field, faults, currencies)
        amounts = amounts_of_rows(field)
        self._check_sizes(faults, np.abs(amounts))
        if not self.sides:
            return np.asarray(amounts * factors)
        sides = Field(self.sides.table, self.sides.column, "side", partial(bond_sign, header=self.sides.column.header))
        has_side = sides.column.filled
        faults.add_invalid(sides, "side", has_side | (not self._positive))
        signs = np.where(has_side, sides.of_rows(1.0), np.sign(amounts))
        faults.add_at((amounts < 0) & (signs > 0), column, "is negative, but the bond is bought.", "notional")
        return np.asarray(signs * np.abs(amounts) * factors)

    def _check_sizes(self, faults: Faults, sizes: Floats) -> None:
        for field in self._remainders:
            column = field.column
            left = np.array([abs(amount) for amount, _ in field.values((0.0, None))])[column.codes]
            cause = "differs from the notional. Keep only the column that is to be valued."
            faults.add_at(column.filled & (left != sizes), column, cause, "notional")
        if faults.is_sound.any() and sizes[faults.is_sound].max() < 1_000:
            message = "Every notional is below 1,000. If they are in millions, call the column `Notional (mm)`."
            self.notionals.table.notices.append(Notice(code="check_units", message=message))

    def _factors_of_rows(self, faults: Faults, amounts: Column) -> Floats | float:
        """The share of an index's notional that has not defaulted."""
        if not self.factors:
            return 1.0
        column = self.factors.column
        faults.add_invalid(self.factors, "", column.filled)
        factors = self.factors.of_rows(1.0)
        if amounts.header.words & AFTER_FACTOR:
            faults.add_at(factors != 1, column, "may already be in the current notional. Give the original one.")
        return np.asarray(factors)


def _require_currency(amounts: AmountField, faults: Faults, currencies: Numbers) -> None:
    """Fails the rows whose amount states another currency than the row's in `currencies`, which may be empty."""
    column = amounts.column
    stated = [currency or column.header.currency for _, currency in amounts.values((1.0, None))]
    for sign in set(filter(None, stated)):
        fitting = ["", "USD", "AUD", "CAD", "HKD", "NZD", "SGD"] if sign == "$" else ["", sign]
        rows = column.where([currency == sign for currency in stated]) & ~np.isin(currencies, fitting)
        faults.add_at(rows, column, "is in another currency than its trade is valued in.", "notional")
