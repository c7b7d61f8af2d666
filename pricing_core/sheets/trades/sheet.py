"""A sheet of trades as columns, each trade matched to a curve of the quote sheet."""

import re
from collections.abc import Callable, Collection
from datetime import date
from functools import partial

import numpy as np

from pricing_core.base.arrays import Numbers
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import current_limits, require_at_most, spend
from pricing_core.book.kinds.cds import CdsPosition
from pricing_core.book.positions import PositionColumns
from pricing_core.book.readings import Reading
from pricing_core.book.terms import Terms
from pricing_core.market.failures import Failure
from pricing_core.sheets.cells.values import label, shown
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.options import SheetOptions
from pricing_core.sheets.quotes.defaults import USE_THE_DESK
from pricing_core.sheets.quotes.sheet import SheetCurve
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, decimal_mark, maturities
from pricing_core.sheets.reading.identity import Identities, Identity
from pricing_core.sheets.reading.roles import NAMES
from pricing_core.sheets.reading.search import find_table
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.reading.unread import account_for_unread
from pricing_core.sheets.trades.coupons import coupons_in
from pricing_core.sheets.trades.face import with_amount_columns
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.layout import BEGINNINGS, EXPECTED, ROLES, RowATrade, with_stand_ins
from pricing_core.sheets.trades.matching import Matcher
from pricing_core.sheets.trades.maturities import Maturities, Underlying
from pricing_core.sheets.trades.other_terms import require_curves_recovery, require_plain_names, require_standard_terms
from pricing_core.sheets.trades.positions import Positions
from pricing_core.sheets.trades.products import Products, product_assumed
from pricing_core.sheets.trades.rules import Context
from pricing_core.sheets.trades.totals import skip_totals_and_notes
from pricing_core.sheets.vocabulary.indices import parse_index_name
from pricing_core.tables.coded import Coded, coded_together, recoded
from pricing_core.tables.columns import objects

_STRATA_CONVENTION = re.compile(r"([A-Z]{3})(-[A-Z]{2})*-STANDARD", re.IGNORECASE)
# For totals and notes.
_SPARE_ROWS = 20_000
_ISSUER_HEADERS = frozenset({"issuer", "entity", "obligor", "company", "borrower"})
# From a coupon or a date on, a text is no longer a company's name.
_TERMS_IN_A_NAME = re.compile(r" [0-9]+[./%][0-9 ].*")
_NO_CDS = "is not a standard CDS, the only product that this sheet can hold. Write CDS if it is one."
_NO_DESK_PRODUCT = "is no standard CDS, index or fixed-coupon bond. Write CDS, Index or Bond if it is one."


class TradeSheet:
    def __init__(self, data: Source, files: Files, options: SheetOptions, today: date, curves: dict[str, SheetCurve]):
        self._today, self._curves, self._matcher = today, curves, Matcher(curves)
        with Inside("trades"):
            found = find_table(files.grids(data), [RowATrade], "trades", options.trades_worksheet, EXPECTED)
            table = self.table = Table(found, "trades", options, current_limits().trades + _SPARE_ROWS)
            columns = self._columns = with_amount_columns(with_stand_ins(table.assign(ROLES)))
            self._mark = decimal_mark(table, [columns.get(role) for role in ("coupon", "notional", "face", "factor")])
            self._ids = Field(table, columns["id"], "id", label) if "id" in columns else None
            self._names = Identities(table, columns)
            ends = [maturities(table, columns[role]) for role in ("maturity", "tenor") if role in columns]
            self._maturities = Maturities(table, ends, [columns[role] for role in BEGINNINGS if role in columns], today)
            self._coupons = coupons_in(table, columns["coupon"], options, self._mark)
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
            terms=[*self._maturities.fields, sides] if sides else self._maturities.fields,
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
        first_rows, codes = coded_together(*names.keys(), *([convention.codes] if convention else []))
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

    def trades(self, currency: str | None) -> PositionColumns:
        """In a book of one currency."""
        table, faults, codes = self.table, self._faults, self._identities.codes
        with Inside("trades"):
            # Another product need not have the terms of a CDS, so this comes first.
            self._establish_products(values_bonds=False)
            matched = self._matched(partial(self._match_in, currency))
            curves = [self._curves.get(name) for name in matched.distinct]
            recoveries = np.array([quoted.curve.recovery if quoted else np.nan for quoted in curves])
            require_curves_recovery(table, faults, recoveries[codes], self._mark)
            positions = self._positions.bought(faults, np.full(codes.size, currency or ""))
            faults.add_invalid(self._coupons, "coupon")
            ends = self._maturities_of_rows(matched, self._indices_named(matched))
            ids = self._ids_of_rows()
            self._check_unused_columns()
        live = np.flatnonzero(table.is_live)
        places = dict(zip(faults.by_row, live.searchsorted(list(faults.by_row)).tolist(), strict=True))
        columns: dict[str, Coded | Numbers] = {
            "curve": recoded(matched.distinct, codes[live]),
            "maturity": recoded(ends.distinct, ends.codes[live]),
            "coupon": np.array(self._coupons.values(0.0))[self._coupons.column.codes[live]],
            "notional": np.abs(positions[live]),
            "side": Coded(["buy", "sell"], (positions[live] < 0).astype(np.int64)),
        }
        failures = {
            places[row]: Failure(InvalidInputError.code, f"/trades/{places[row]}/{field}".rstrip("/"), message)
            for row, (message, field) in faults.by_row.items()
        }
        return PositionColumns(ids[live], {"cds": Terms(CdsPosition, np.arange(live.size), columns)}, failures=failures)

    def _establish_products(self, *, values_bonds: bool) -> Products:
        """Fails each row that is no live standard CDS or index, nor, on a route that `values_bonds`, a plain bond."""
        table, faults, (identities, codes) = self.table, self._faults, self._identities
        products = Products(table)
        is_bond, remedy = products.says_bond & values_bonds, products.bond_remedy(values_bonds=values_bonds)
        self._is_assumed_cds = products.rule_out_bonds(
            faults,
            is_cds=np.array([parse_index_name(identity.ticker).is_index for identity in identities])[codes],
            side=self._positions.sides.column if self._positions.sides else None,
            maturities=self._maturities.fields[0],
            coupons=self._coupons,
            remedy=remedy,
        )
        context = Context(self._today, _NO_DESK_PRODUCT if values_bonds else _NO_CDS, remedy)
        issuer_names = self._issuer_names()
        require_standard_terms(table, faults, self._other_columns(), is_bond, issuer_names, context)
        names = [self._columns[role] for role in (*NAMES, "tier", "series") if role in self._columns]
        require_plain_names(table, faults, names, self._columns.get("id"), is_bond, issuer_names, context)
        return products

    def _issuer_names(self) -> Coded:
        """For each row, the names of its issuer: its own for its curve, the quote sheet's, and any under Issuer."""
        identities, codes = self._identities
        columns = [field.column for field in self._names.names if field.column.header.words & _ISSUER_HEADERS]
        known = [self._matcher.names_of(identity) for identity in identities]
        first_rows, combined = coded_together(codes, *(column.codes for column in columns))
        names = [
            (*known[codes[row]], *(_TERMS_IN_A_NAME.sub("", shown(c[row])[:200]) for c in columns))
            for row in first_rows
        ]
        return Coded(names, combined)

    def _indices_named(self, matched: Coded) -> set[str]:
        """The traded curves whose name or Series shows an index, in the quotes or in a trade's name."""
        return {
            name
            for name, traded in zip(matched.distinct, self._identities.distinct, strict=True)
            if name in self._curves and (self._curves[name].identity.is_index or traded.index_series)
        }

    def _other_columns(self) -> list[Column]:
        """Those that may make a row something other than a standard contract."""
        dated = [self._columns[role] for role in BEGINNINGS if role in self._columns]
        return sorted({*self.table.unused, *dated}, key=lambda column: column.position)

    def _check_unused_columns(self) -> None:
        self.table.notices += product_assumed(self.table, self._is_assumed_cds & self._faults.is_sound)
        if not self._faults.is_sound.any():  # The rows' own faults say more.
            return
        vital = {"maturity": "matur|termin|expir", "currency": "(ccy|currency)(?!type)"}
        account_for_unread(self.table, "|".join(["^units?$", *(vital[role] for role in vital.keys() - self._columns)]))

    def _match_in(self, currency: str | None, identity: Identity) -> tuple[str, str | None]:
        if identity.currency not in ("", currency):
            return identity.ticker, _foreign(identity, currency)
        name, cause = self._matcher.match(identity)
        if not cause and (quoted := self._curves[name]).curve.has_defaulted:
            return name, f"the quotes mark `{name}` as defaulted, in their row {quoted.row}. {USE_THE_DESK}"
        return name, cause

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

    def _maturities_of_rows(self, matched: Coded, indices: Collection[str]) -> Coded:
        underlyings = [
            Underlying.of(name, traded, self._curves.get(name), is_index=name in indices)
            for name, traded in zip(matched.distinct, self._identities.distinct, strict=True)
        ]
        return self._maturities.of_rows(self._faults, Coded(underlyings, matched.codes))

    def _ids_of_rows(self) -> Numbers:
        ids = np.full(self.table.is_live.size, "", object)
        if self._ids:
            self._faults.add_invalid(self._ids, "id")
            ids = objects(self._ids.values(""))[self._ids.column.codes]
        ids[ids == ""] = [f"row {number}" for number in self.table.row_numbers[ids == ""].tolist()]
        return ids

    def reading(self) -> Reading:
        return self.table.reading(RowATrade.name, None)


def _foreign(identity: Identity, currency: str | None) -> str:
    return f"the trade is in {identity.currency}, and the book in {currency}. Value it in a book of its own."
