"""The one reader of trades: a sheet of CDS, indices and bonds as the columns of a book's positions."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date

import numpy as np

from pricing_core.base.arrays import Bools, Numbers
from pricing_core.base.errors import Inside
from pricing_core.base.notices import Notice
from pricing_core.book.positions import HOLDINGS, PositionColumns
from pricing_core.book.terms import Terms
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.options import SheetOptions
from pricing_core.sheets.quotes.defaults import USE_THE_DESK
from pricing_core.sheets.quotes.sheet import SheetCurve
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.roles import NAMES
from pricing_core.sheets.reading.unread import account_for_unread
from pricing_core.sheets.trades.kinds.base import MatchedTrades
from pricing_core.sheets.trades.kinds.catalog import PRODUCTS
from pricing_core.sheets.trades.kinds.cds import CdsRows
from pricing_core.sheets.trades.layout import RowATrade
from pricing_core.sheets.trades.matching import Matcher
from pricing_core.sheets.trades.other_terms import require_curves_recovery, require_plain_names, require_standard_terms
from pricing_core.sheets.trades.positions import SheetPositions, failure, latest_trade_dates
from pricing_core.sheets.trades.products import ProductEvidence, product_assumed
from pricing_core.sheets.trades.rules import Context
from pricing_core.sheets.trades.table import TradeTable
from pricing_core.sheets.trades.tags import tags_of_rows
from pricing_core.sheets.vocabulary.indices import parse_index_name
from pricing_core.tables.coded import Coded, recoded
from pricing_core.tables.readings import Reading

_NO_CDS = "is not a standard CDS, the only product that this sheet can hold. Write CDS if it is one."
_NO_DESK_PRODUCT = "is no standard CDS, index or fixed-coupon bond. Write CDS, Index or Bond if it is one."


class TradeSheet:
    """A sheet of trades on the `curves` of a quote sheet. A row with a fault fails alone."""

    def __init__(self, data: Source, files: Files, options: SheetOptions, today: date, curves: dict[str, SheetCurve]):
        with Inside("trades"):
            self._trades = TradeTable(data, files, options, today, Matcher(curves))
        self._curves, self._table, self._faults = curves, self._trades.table, self._trades.faults

    @property
    def currencies(self) -> list[str]:
        """The currencies that the trades state."""
        identities, codes = self._trades.identities
        return sorted({identities[code].currency for code in np.unique(codes[self._faults.is_sound]).tolist()} - {""})

    @property
    def currencies_of_curves(self) -> list[str]:
        """The currencies that the quotes state for the traded curves."""
        traded = {
            name for name, cause in map(self._trades.matcher.match, self._trades.identities.distinct) if not cause
        }
        return sorted({self._curves[name].identity.currency for name in traded} - {""})

    def positions(
        self,
        currency: str | None,
        *,
        is_cds_only: bool = False,
        currency_of_rates: str | None = None,
        factors: Mapping[str, float] | None = None,
        tags: Collection[str] = (),
    ) -> SheetPositions:
        """Reads the rows. `factors` are those that the quotes give, and `tags` name further columns to keep.

        A curve that states no currency is in `currency`, else in that of its trades, else in `currency_of_rates`.
        A book that `is_cds_only` is in `currency`, has no tags, and fails bonds and trades on a defaulted name.
        """
        trades, faults, factors = self._trades, self._faults, factors or {}
        with Inside("trades"):
            # Another product need not have the terms of a CDS, so this comes first.
            evidence = ProductEvidence(self._table)
            is_bond = evidence.says_bond & (not is_cds_only)
            is_assumed = self._require_known_products(evidence, is_bond, is_cds_only)
            names = self._matched(currency, is_cds_only)
            if is_cds_only:
                currencies, indices = dict.fromkeys(names.distinct, currency or ""), self._indices(names, False, {})
            else:
                currencies = self._currencies(names, currency, currency_of_rates)
                indices = self._indices(names, evidence.says_index, factors)
            recoveries = [
                self._curves[name].curve.recovery if name in self._curves else np.nan for name in names.distinct
            ]
            require_curves_recovery(self._table, faults, np.array(recoveries)[names.codes], trades.mark)
            of_rows = np.array([currencies.get(name, "") for name in names.distinct])[names.codes]
            matched = MatchedTrades(trades, self._curves, is_cds_only, names, of_rows, is_bond, indices, factors)
            ids, terms = self._read_products(matched)
            tagged = {} if is_cds_only else tags_of_rows(self._table, trades.other_columns, tags)
            self._table.notices += product_assumed(self._table, is_assumed & faults.is_sound)
            self._account_for_unread()
        live = np.flatnonzero(self._table.is_live)
        places = live.searchsorted(list(faults.by_row)).tolist()
        failures = {place: failure(place, *fault) for place, fault in zip(places, faults.by_row.values(), strict=True)}
        columns = PositionColumns(ids[live], terms, _in_order_of_use(tagged), dict(sorted(failures.items())))
        curves, dates = recoded(names.distinct, names.codes[live]), latest_trade_dates(trades)[live]
        return SheetPositions(columns, self._table.row_numbers[live], curves, dates, currencies, indices, list(tagged))

    def account(self) -> tuple[Reading, list[Notice]]:
        """How the sheet was read, and its warnings."""
        return self._table.reading(RowATrade.name, None), self._table.notices

    def _require_known_products(self, evidence: ProductEvidence, is_bond: Bools, is_cds_only: bool) -> Bools:
        """Fails each row that is no live standard CDS, index or plain bond. Returns those that may not be CDS."""
        trades, table, faults = self._trades, self._table, self._faults
        (identities, codes), remedy = trades.identities, evidence.bond_remedy(values_bonds=not is_cds_only)
        is_assumed = evidence.rule_out_bonds(
            faults,
            is_cds=np.array([parse_index_name(identity.ticker).is_index for identity in identities])[codes],
            side=trades.amounts.sides.column if trades.amounts.sides else None,
            maturities=trades.maturities.fields[0],
            coupons=trades.coupons,
            remedy=remedy,
        )
        context, issuer_names = (
            Context(trades.today, _NO_CDS if is_cds_only else _NO_DESK_PRODUCT, remedy),
            trades.issuer_names(),
        )
        require_standard_terms(table, faults, trades.other_columns, is_bond, issuer_names, context)
        names = [trades.columns[role] for role in (*NAMES, "tier", "series") if role in trades.columns]
        require_plain_names(table, faults, names, trades.columns.get("id"), is_bond, issuer_names, context)
        return is_assumed

    def _matched(self, currency: str | None, is_cds_only: bool) -> Coded:
        """The name of each row's curve. A row that has none fails, and keeps the name that it asks for."""
        (identities, codes), matcher = self._trades.identities, self._trades.matcher
        matches = [
            self._match_in(currency, identity) if is_cds_only else matcher.match(identity) for identity in identities
        ]
        names = [name or "?" for name, _ in matches]
        self._faults.add_causes([cause for _, cause in matches], codes, "curve")
        self._table.notices += matcher.notices(zip(names, identities, strict=True))
        return Coded(names, codes)

    def _match_in(self, currency: str | None, traded: Identity) -> tuple[str, str | None]:
        """A trade's curve in a book of CDS on live names in one currency, or why it has none there."""
        if traded.currency not in ("", currency):
            cause = f"the trade is in {traded.currency}, and the book in {currency}. Value it in a book of its own."
            return traded.ticker, cause
        name, mismatch = self._trades.matcher.match(traded)
        if not mismatch and (quoted := self._curves[name]).curve.has_defaulted:
            return name, f"the quotes mark `{name}` as defaulted, in their row {quoted.row}. {USE_THE_DESK}"
        return name, mismatch

    def _currencies(self, names: Coded, given: str | None, of_rates: str | None) -> dict[str, str]:
        """The currency of each traded curve. A row fails if that is not known, or is not the row's."""
        identities, codes = self._trades.identities
        stated: dict[str, set[str]] = defaultdict(set)
        for code in np.unique(codes[self._faults.is_sound]).tolist():
            stated[names.distinct[code]] |= {identities[code].currency} - {""}
        currencies = {}
        for name, traded in stated.items():
            of_trades = None if len(traded) > 1 else next(iter(traded), of_rates)
            currencies[name] = self._curves[name].identity.currency or given or of_trades or ""
        causes = [
            _currency_fault(name, currencies.get(name, ""), identity.currency)
            for name, identity in zip(names.distinct, identities, strict=True)
        ]
        self._faults.add_causes(causes, codes, "curve")
        return currencies

    def _indices(self, names: Coded, says_index: Bools | bool, factors: Mapping[str, float]) -> set[str]:
        """The curves that a name, a Series or a Factor below 1 shows to be indices, or that a trade calls one."""
        named = {
            name
            for name, traded in zip(names.distinct, self._trades.identities.distinct, strict=True)
            if name in self._curves and (self._curves[name].identity.is_index or traded.index_series)
        }
        called = {names.distinct[code] for code in np.unique(names.codes[self._faults.is_sound & says_index]).tolist()}
        return named | called | {name for name, factor in factors.items() if factor < 1}

    def _read_products(self, matched: MatchedTrades) -> tuple[Numbers, dict[str, Terms]]:
        """Every row's id, and the terms of each product, in the order of their first rows."""
        is_live, faults, claimed = self._table.is_live, self._faults, []
        is_open = is_live.copy()
        for product in [CdsRows] if matched.is_cds_only else PRODUCTS:
            if (rows := is_open & product.claims(matched)).any():
                claimed.append((product(matched), rows))
                is_open &= ~rows
        columns = {}
        for reader, rows in claimed:
            with faults.among(rows):
                columns[reader.kind] = reader.terms()
        ids, places, terms = self._trades.ids(), np.cumsum(is_live) - 1, []
        for reader, is_claimed in claimed:
            # A book of CDS names the curve of a failed trade too.
            if (kept := np.flatnonzero(is_claimed & (faults.is_sound | matched.is_cds_only))).size:
                taken = {
                    name: recoded(column.distinct, column.codes[kept]) if isinstance(column, Coded) else column[kept]
                    for name, column in columns[reader.kind].items()
                }
                terms.append((reader.kind, Terms(HOLDINGS[reader.kind].model, places[kept], taken)))
        return ids, dict(sorted(terms, key=lambda kind: kind[1].rows[0]))

    def _account_for_unread(self) -> None:
        # Where every row has failed, their faults say more.
        if self._faults.is_sound.any():
            vital = {"maturity": "matur|termin|expir", "currency": "(ccy|currency)(?!type)"}
            lacking = [pattern for role, pattern in vital.items() if role not in self._trades.columns]
            account_for_unread(self._table, "|".join(["^units?$", *lacking]))


def _currency_fault(name: str, of_curve: str, of_trade: str) -> str | None:
    if not of_curve:
        return f"the currency of `{name}` is not known. Add a Ccy column to the quotes, or give `currency`."
    return None if of_trade in ("", of_curve) else f"the trade is in {of_trade}, and its curve in {of_curve}."


def _in_order_of_use(tags: Mapping[str, Numbers]) -> dict[str, list[str]]:
    """The tags that any row has, in the order of their first rows."""
    first_rows = {name: int(filled.argmax()) for name, texts in tags.items() if (filled := texts != "").any()}
    return {name: tags[name].tolist() for name in sorted(first_rows, key=first_rows.__getitem__)}
