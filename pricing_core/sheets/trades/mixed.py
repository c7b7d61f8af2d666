"""A sheet of CDS, indices and bonds, in any currencies, as the positions of a book."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Numbers
from pricing_core.base.errors import Inside, PricingError
from pricing_core.base.limits import current_limits, spend
from pricing_core.base.validation import validated
from pricing_core.book.kinds.bond_position import BondPosition
from pricing_core.book.kinds.cds import CdsPosition
from pricing_core.book.kinds.index import IndexPosition
from pricing_core.isda.maturities import days_until
from pricing_core.sheets.cells.dates import date_readings
from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, CellError
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.options import DateOrder
from pricing_core.sheets.reading.fields import date_order
from pricing_core.sheets.trades.bonds import Bonds
from pricing_core.sheets.trades.face import AFTER_FACTOR
from pricing_core.sheets.trades.other_terms import require_curves_recovery
from pricing_core.sheets.trades.sheet import TradeSheet
from pricing_core.sheets.trades.tags import tag_columns, tags_at
from pricing_core.tables.coded import Coded

_WORK_A_POSITION = 20
# A coupon in the unit of the other product: 100 read as percent, or 5.25 as basis points.
_LARGEST_COUPON, _SMALLEST_BARE_BOND_COUPON = 0.3, 0.0025

Position = CdsPosition | IndexPosition | BondPosition
_KINDS: dict[str, type[Position]] = {"cds": CdsPosition, "index": IndexPosition, "bond": BondPosition}


class Holding(NamedTuple):
    """A row of the sheet."""

    row: int
    id: str
    tags: dict[str, str]
    curve: str
    traded: date | None
    position: Position | None = None
    # Where there is no position: the message, and the field that is at fault.
    fault: tuple[str, str] = ("", "")

    def failed(self, cause: str, field: str = "") -> "Holding":
        return self._replace(position=None, fault=(f"Row {self.row}: {cause}", field))


class Holdings(NamedTuple):
    rows: list[Holding]
    # Of the curves that are traded.
    currencies: dict[str, str]
    indices: set[str]
    tags: list[str]


class MixedSheet(TradeSheet):
    def holdings(
        self, *, currency: str | None, of_rates: str | None, factors: Mapping[str, float], tags: list[str]
    ) -> Holdings:
        """A curve that states no currency is in `currency`, else in that of its trades, else in that `of_rates`.

        `factors` are those that the quotes give, and `tags` name further columns to keep.
        """
        with Inside("trades"):
            others, products = self._other_columns(), self._establish_products(values_bonds=True)
            is_bond = products.says_bond
            names = np.array((matched := self._matched(self._matcher.match)).distinct, object)[matched.codes]
            currencies = self._currencies(matched, currency, of_rates)
            indices = self._indices(names, products.says_index, is_bond, factors, self._indices_named(matched))
            maturity = self._maturities.fields[0].column
            bonds = Bonds(self.table, others, maturity, self._mark) if is_bond.any() else None
            of_rows = np.array([currencies.get(name, "") for name in matched.distinct])[matched.codes]
            amounts = self._amounts(is_bond, of_rows) / self._quoted_factors(names, factors, indices)
            ends = self._check_terms(matched, is_bond, indices, bonds)
            ids, tagged = self._ids_of_rows(), tag_columns(self.table, others, tags)
            self._check_unused_columns()
            traded = self._trade_dates()
        rows = []
        for row in np.flatnonzero(self.table.is_live).tolist():
            spend(_WORK_A_POSITION + len(tagged), SMALLER)
            name, number = names[row], int(self.table.row_numbers[row])
            holding = Holding(number, ids[row], tags_at(tagged, row), name, traded[row])
            if row in self._faults.by_row:
                rows.append(holding._replace(fault=self._faults.by_row[row]))
                continue
            if bonds and is_bond[row]:
                terms = {"type": "bond", "curve": name} | bonds.at(row, self._coupons[row])
            else:
                terms = {"type": "index", "index": name} if name in indices else {"type": "cds", "curve": name}
                terms |= {"maturity": ends.distinct[ends.codes[row]], "coupon": self._coupons[row]}
            rows.append(_with_position(holding, terms, amounts[row]))
        return Holdings(rows, currencies, indices, list(tagged))

    def _currencies(self, matched: Coded, given: str | None, of_rates: str | None) -> dict[str, str]:
        (identities, codes), numbers = self._identities, self.table.row_numbers
        stated: dict[str, set[str]] = defaultdict(set)
        for code in np.unique(codes[self._faults.is_sound]).tolist():
            stated[matched.distinct[code]] |= {identities[code].currency} - {""}
        found = {}
        for name, own in stated.items():
            of_trades = None if len(own) > 1 else next(iter(own), of_rates)
            found[name] = self._curves[name].identity.currency or given or of_trades or ""
        causes = [
            _currency_fault(name, found.get(name, ""), identity.currency)
            for name, identity in zip(matched.distinct, identities, strict=True)
        ]
        has_cause = np.array([bool(cause) for cause in causes])[codes]
        self._faults.add(has_cause, lambda row: f"Row {numbers[row]}: {causes[codes[row]]}", "curve")
        return found

    def _indices(
        self, names: Numbers, says_index: Bools, is_bond: Bools, factors: Mapping[str, float], named: set[str]
    ) -> set[str]:
        """A curve is an index if its name, its Series or a Factor below 1 shows that, or if a trade on it says so."""
        found = named | {name for name, factor in factors.items() if factor < 1}
        found |= set(names[says_index & self._faults.is_sound])
        numbers = self.table.row_numbers
        self._faults.add(
            is_bond & np.array([name in found for name in names]),
            lambda row: f"Row {numbers[row]}: a bond needs its issuer's curve, and `{names[row]}` is an index.",
            "curve",
        )
        return found

    def _amounts(self, is_bond: Bools, currencies: Numbers) -> Floats:
        """Each row's signed amount, times its factor. `currencies` has that of each row, or nothing."""
        with self._faults.among(~is_bond):
            bought = self._positions.bought(self._faults, currencies)
        if not is_bond.any():
            return bought
        with self._faults.among(is_bond):
            return np.where(is_bond, self._positions.held(self._faults, currencies), bought)

    def _quoted_factors(self, names: Numbers, factors: Mapping[str, float], indices: set[str]) -> Floats:
        """That part of each row's factor which the market applies, so that it does not count twice."""
        quoted = np.array([factors.get(name, np.nan) if name in indices else np.nan for name in names])
        notional, stated = self._positions.amounts.column, self._positions.factors
        if notional.header.words & AFTER_FACTOR:
            self._faults.add_at(
                quoted < 1, notional, "may hold the index's factor already. Give the original notional."
            )
        if stated is None:
            return np.ones(quoted.size)
        column, own = stated.column, np.array(stated.values(1.0))[stated.column.codes]
        is_twice = column.filled & ~np.isnan(quoted)
        self._faults.add_at(is_twice & (np.abs(own - quoted) > 1e-9), column, "is not the factor in the quotes.")
        return np.where(is_twice, own, 1.0)

    def _check_terms(self, matched: Coded, is_bond: Bools, indices: set[str], bonds: Bonds | None) -> Coded:
        """Returns the maturities of the CDS."""
        faults, curves = self._faults, self._curves
        recoveries = np.array([curves[name].curve.recovery if name in curves else np.nan for name in matched.distinct])
        require_curves_recovery(self.table, faults, recoveries[matched.codes], self._mark)
        coupons = self._checked_coupons(is_bond)
        with faults.among(~is_bond):
            ends = self._maturities_of_rows(matched, indices)
            if bonds:
                bonds.refuse_prices(faults)
        if bonds:
            with faults.among(is_bond):
                bonds.check(faults, has_coupon=coupons > 0)
        return Coded([_as_date(end, self._today) for end in ends.distinct], ends.codes)

    def _checked_coupons(self, is_bond: Bools) -> Floats:
        faults, field, column = self._faults, self._coupons, self._coupons.column
        faults.add_invalid(field, "coupon")
        coupons = np.array(field.values(0.0))[column.codes]
        is_bare = column.where(
            [
                isinstance(value, float) and parse_rate(cell, self._mark).unit is None
                for cell, value in zip(column.cells, field.by_cell, strict=True)
            ]
        )
        is_too_small = is_bond & (coupons > 0) & (coupons < _SMALLEST_BARE_BOND_COUPON) & ("bp" in field.units)
        cause = "is an unlikely coupon in the column's unit. Write it with % or bp."
        faults.add_at(is_bare & (is_too_small | (coupons > _LARGEST_COUPON)), column, cause, "coupon")
        if "coupon" not in column.header.words and "spread" in column.header.words:
            faults.add_at(
                is_bond, column, "is a spread, and a bond needs its coupon. Call the column Coupon.", "coupon"
            )
        return np.asarray(coupons)

    def _trade_dates(self) -> list[date | None]:
        """The latest that each cell could be."""
        if (column := self._columns.get("traded")) is None:
            return [None] * self.table.is_live.size
        order = date_order(self.table, column)
        days = [_latest(cell, order) for cell in column.cells]
        return [days[code] for code in column.codes.tolist()]


def _latest(cell: Cell, order: DateOrder | None) -> date | None:
    try:
        return max(date_readings(cell, order))
    except CellError:
        return None


def _currency_fault(name: str, of_curve: str, of_trade: str) -> str | None:
    if not of_curve:
        return f"the currency of `{name}` is not known. Add a Ccy column to the quotes, or give `currency`."
    return None if of_trade in ("", of_curve) else f"the trade is in {of_trade}, and its curve in {of_curve}."


def _as_date(maturity: str | date, today: date) -> str | date:
    """So that an explain, which starts earlier, values the same contract. The engine words a fault."""
    try:
        return today + timedelta(days_until(maturity, today, current_limits().years))
    except PricingError:
        return maturity


def _with_position(holding: Holding, terms: dict[str, Any], amount: float) -> Holding:
    own = {"id": holding.id, "notional": abs(float(amount)), "side": "buy" if amount > 0 else "sell"}
    try:
        return holding._replace(position=validated(_KINDS[terms["type"]], own | {"tags": holding.tags} | terms))
    except PricingError as error:
        fault = error.faults[0]
        return holding.failed(
            f"`{fault.path[-1]}`: {fault.message}" if fault.path else fault.message, fault.pointer[1:]
        )
