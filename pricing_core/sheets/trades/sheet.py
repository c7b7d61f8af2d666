"""A sheet of trades as columns, each trade matched to a curve of the quote sheet."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np

from pricing_core.base.arrays import Bools, Numbers
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import MAX_SPREAD
from pricing_core.base.limits import current_limits, require_at_most, spend
from pricing_core.book.cds_book.trades import TradeColumns
from pricing_core.book.failures import Failure
from pricing_core.book.readings import Reading
from pricing_core.isda.maturities import historical_roll_maturity
from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, CellError, label, shown
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.options import SheetOptions, Unit
from pricing_core.sheets.quotes.sheet import SheetCurve
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, dates, decimal_mark, maturities
from pricing_core.sheets.reading.figures import no_unit
from pricing_core.sheets.reading.identity import Identities, Identity
from pricing_core.sheets.reading.search import find_table
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.layout import BEGINNINGS, EXPECTED, ROLES, RowATrade
from pricing_core.sheets.trades.matching import Matcher
from pricing_core.sheets.trades.other_terms import require_curves_recovery, require_standard_terms
from pricing_core.sheets.trades.positions import Positions
from pricing_core.sheets.trades.standard_terms import Context, is_spot
from pricing_core.sheets.trades.totals import skip_totals_and_notes
from pricing_core.tables.coded import Coded, coded_together, recoded
from pricing_core.tables.columns import objects

_STRATA_CONVENTION = re.compile(r"([A-Z]{3})(-[A-Z]{2})*-STANDARD", re.IGNORECASE)
# For totals and notes.
_SPARE_ROWS = 20_000


class TradeSheet:
    def __init__(self, data: Source, files: Files, options: SheetOptions, today: date, curves: dict[str, SheetCurve]):
        self._today, self._curves, self._matcher = today, curves, Matcher(curves)
        with Inside("trades"):
            found = find_table(files.grids(data), [RowATrade], "trades", options.trades_worksheet, EXPECTED)
            table = self.table = Table(found, "trades", options, current_limits().trades + _SPARE_ROWS)
            columns = self._columns = _with_stand_ins(table.assign(ROLES))
            self._mark = decimal_mark(table, [columns.get(role) for role in ("coupon", "notional", "factor")])
            self._ids = Field(table, columns["id"], "id", label) if "id" in columns else None
            self._names = Identities(table, columns)
            self._maturities = [maturities(table, columns[role]) for role in ("maturity", "tenor") if role in columns]
            self._coupons = _coupons(table, columns["coupon"], options, self._mark)
            self._positions = Positions(table, columns, options, self._mark)
            self._skip_totals_and_notes()
            require_at_most(current_limits().trades, int(table.is_live.sum()), "trades")
            self._faults = Faults(table)
            self._faults.add(table.misaligned, table.misalignment)
            self._identities = self._identities_of_rows()

    def _skip_totals_and_notes(self) -> None:
        names, sides = [field.column for field in self._names.names], self._positions.sides
        skip_totals_and_notes(
            self.table,
            terms=[*self._maturities, sides] if sides else self._maturities,
            coupons=self._coupons,
            amounts=self._positions.amounts,
            ids=self._columns.get("id"),
            has_name=np.logical_or.reduce([column.filled for column in names]),
            is_quoted=names[0].where([self._matcher.knows(shown(cell)) for cell in names[0].cells]),
        )

    def _identities_of_rows(self) -> Coded:
        names, faults, convention = self._names, self._faults, self._columns.get("convention")
        fields = [*names.names, *names.parts.values()]
        for field in fields:
            faults.add_invalid(field, "curve", field.column.filled)
        keys = [field.column for field in fields] + ([convention] if convention else [])
        first_rows, codes = coded_together(*(column.codes for column in keys))
        spend(20 * len(first_rows), SMALLER)
        found = []
        for row in first_rows:
            try:
                identity = names.at(row)
            except InvalidInputError:
                identity = Identity("")
            if (
                convention
                and not identity.currency
                and (stated := _STRATA_CONVENTION.fullmatch(shown(convention[row])))
            ):
                identity = identity._replace(currency=stated[1].upper())
            found.append(identity)
        faults.add_at(
            np.array([not one.ticker for one in found])[codes], names.names[0].column, "should name the curve.", "curve"
        )
        return Coded(found, codes)

    @property
    def currencies(self) -> list[str]:
        """Those that the trades state."""
        used = np.unique(self._identities.codes[self._faults.is_sound]).tolist()
        return sorted({self._identities.distinct[code].currency for code in used} - {""})

    @property
    def currencies_of_curves(self) -> list[str]:
        traded = {name for name, fault in map(self._matcher.match, self._identities.distinct) if not fault}
        return sorted({self._curves[name].identity.currency for name in traded} - {""})

    def trades(self, currency: str | None) -> TradeColumns:
        """In a book of one currency."""
        table, faults, (identities, codes) = self.table, self._faults, self._identities
        with Inside("trades"):
            tickers = Coded([identity.ticker for identity in identities], codes)
            # Another product need not have the terms of a CDS, so this comes first.
            require_standard_terms(table, faults, self._other_columns(), tickers, Context(self._today))
            matched = self._matched(partial(self._match_in, currency))
            own = [self._curves.get(name) for name in matched.distinct]
            require_curves_recovery(
                table, faults, np.array([c.curve.recovery if c else np.nan for c in own])[codes], self._mark
            )
            positions = self._positions.bought(faults)
            self._positions.require_currency(faults, np.full(codes.size, currency or ""))
            faults.add_invalid(self._coupons, "coupon")
            ends = self._maturities_of_rows(np.array([bool(c and c.identity.is_index) for c in own])[codes])
            ids = self._ids_of_rows()
            self._check_unused_columns()
        live = np.flatnonzero(table.is_live)
        places = dict(zip(faults.by_row, live.searchsorted(list(faults.by_row)).tolist(), strict=True))
        return TradeColumns(
            ids=ids[live],
            curves=recoded(matched.distinct, codes[live]),
            maturities=recoded(ends.distinct, ends.codes[live]),
            coupons=np.array(self._coupons.values(0.0))[self._coupons.column.codes[live]],
            positions=positions[live],
            refusals={
                places[row]: Failure(InvalidInputError.code, f"/trades/{places[row]}/{field}".rstrip("/"), message)
                for row, (message, field) in faults.by_row.items()
            },
        )

    def _other_columns(self) -> list[Column]:
        """Those that may make a row something other than a standard contract."""
        dated = [self._columns[role] for role in BEGINNINGS if role in self._columns]
        return sorted({*self.table.unused, *dated}, key=lambda column: column.position)

    def _check_unused_columns(self) -> None:
        vital = {"maturity": "matur|termin|expir", "currency": "ccy|currency"}
        self.table.check_unused_columns("|".join(["^units?$", *(vital[role] for role in vital.keys() - self._columns)]))

    def _match_in(self, currency: str | None, identity: Identity) -> tuple[str, str | None]:
        if identity.currency in ("", currency):
            return self._matcher.match(identity)
        return identity.ticker, _foreign(identity, currency)

    def _matched(self, match: Callable[[Identity], tuple[str, str | None]]) -> Coded:
        (identities, codes), matcher = self._identities, self._matcher
        names, causes = [], []
        for identity in identities:
            name, cause = match(identity)
            names.append(name or "?")
            causes.append(cause)
        numbers = self.table.row_numbers
        self._faults.add(
            np.array([bool(cause) for cause in causes])[codes],
            lambda row: f"Row {numbers[row]}: {causes[codes[row]]}",
            "curve",
        )
        self.table.notices += matcher.notices(zip(names, identities, strict=True))
        return Coded(names, codes)

    def _maturities_of_rows(self, is_index: Bools) -> Coded:
        """From the Maturity column, or else the Tenor column."""
        faults, values, codes = self._faults, list[str | date](), np.zeros(is_index.size, np.int64)
        is_open = np.ones(is_index.size, bool)
        for field in self._maturities:
            rows = is_open if field is self._maturities[-1] else is_open & field.column.filled
            faults.add_invalid(field, "maturity", rows)
            codes[rows] = len(values) + field.column.codes[rows]
            values, is_open = values + field.values("1Y"), is_open & ~rows
        is_tenor = np.array([isinstance(value, str) for value in values])[codes]
        for column in filter(None, map(self._columns.get, BEGINNINGS)):
            if (rows := is_tenor & column.filled).any():
                rows &= ~column.where([is_spot(cell) for cell in column.cells])
                days = dates(self.table, column, "checked")
                faults.add_invalid(days, "maturity", rows)
                is_seasoned = column.where([day < self._today for day in days.values(self._today)])
                cause = "is not the valuation date, from which a tenor counts. Give the maturity date."
                faults.add_at(rows & is_seasoned, column, cause, "maturity")
                is_tenor = is_tenor & ~rows
        of_single_names = [historical_roll_maturity(value, self._today) for value in values]
        return Coded(values + of_single_names, np.where(is_index, codes, codes + len(values)))

    def _ids_of_rows(self) -> Numbers:
        ids = np.full(self.table.is_live.size, "", object)
        if self._ids:
            self._faults.add_invalid(self._ids, "id")
            ids = objects(self._ids.values(""))[self._ids.column.codes]
        ids[ids == ""] = [f"row {number}" for number in self.table.row_numbers[ids == ""].tolist()]
        return ids

    def reading(self) -> Reading:
        return self.table.reading(RowATrade.name, None)


def _with_stand_ins(columns: dict[str, Column]) -> dict[str, Column]:
    """For want of better, a Spread is the coupon and an Expiry the maturity. Beside a tenor it is an option's."""
    if "coupon" not in columns:
        columns["coupon"] = columns["spread"]
    if columns.keys().isdisjoint(("maturity", "tenor")):
        columns["maturity"] = columns["expiry"]
    return columns


def _foreign(identity: Identity, currency: str | None) -> str:
    return f"the trade is in {identity.currency}, and the book in {currency}. Value it in a book of its own."


def _coupons(table: Table, column: Column, options: SheetOptions, mark: str | None) -> Field[float]:
    is_strata = any(own.header.text.lower() == "strata trade type" for own in table.columns)
    bare: Unit | None = column.header.unit or options.coupon_unit or ("percent" if is_strata else None)
    # A plain Spread or Rate could be the market's level, and a coupon is a standard one.
    is_stand_in = (
        column.header.words <= {"spread", "rate", "premium", "cds"} and len(column.header.words - {"cds"}) == 1
    )

    def coupon(cell: Cell) -> float:
        number = parse_rate(cell, mark)
        if (unit := number.unit or bare) is None:
            raise no_unit("coupon_unit")
        if not 0 <= (value := number.as_decimal(unit)) <= MAX_SPREAD:
            raise CellError(f"reads as {value:.2%} a year, outside 0 to 500%. Check its sign and `coupon_unit`.")
        if 0 < value < 1e-5:
            raise CellError("reads as less than 0.1 bp. Check `coupon_unit`.")
        if is_stand_in and value not in (0.0025, 0.005, 0.01, 0.03, 0.05, 0.075, 0.1):
            raise CellError(
                "is no standard coupon, and may be a market level. If it is the coupon, call the column Coupon."
            )
        field.units.add(unit)
        return value

    field = Field(table, column, "coupon", coupon)
    return field
