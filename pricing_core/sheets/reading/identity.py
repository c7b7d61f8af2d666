"""What tells one curve of a sheet from another, and the name that it gets."""

import re
from collections import defaultdict
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Ints
from pricing_core.base.errors import InvalidInputError
from pricing_core.isda.index_series import IndexSeries
from pricing_core.sheets.cells.values import Cell, currency_code, label, shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.headers import letters, word_set
from pricing_core.sheets.reading.roles import NAMES, SERIES
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.vocabulary.indices import (
    IndexName,
    could_be_index,
    parse_index_name,
    parse_series,
    starts_with_an_index,
)
from pricing_core.tables.coded import Coded, coded, coded_together

# Bloomberg marks so an index whose levels are prices.
QUOTED_BY_PRICE = re.compile(r"\bPRC\b", re.IGNORECASE)
_DESCRIPTIONS = word_set("description desc des security instrument contract product name symbol")
_TIERS = {
    **dict.fromkeys(("sr", "snr", "sen", "senior", "seniorunsecured", "srunsecured"), "snrfor"),
    **dict.fromkeys(("sub", "subordinated", "lt2"), "sublt2"),
}


class Identity(NamedTuple):
    """What tells a curve from the others. A part that a sheet does not give is empty."""

    ticker: str
    tier: str = ""
    currency: str = ""
    clause: str = ""
    # The series of an index, as in `S41V2`.
    series: str = ""
    # The name that spells an index, where the ticker is only a code for it.
    index_name: str = ""

    @property
    def is_index(self) -> bool:
        return bool(self.series) or self.stated_index.is_index

    @property
    def stated_index(self) -> IndexName:
        """What the name and the Series column together say of the index."""
        named = parse_index_name(self.index_name or self.ticker, has_series=bool(self.series))
        series, version = parse_series(self.series) if self.series else (None, None)
        return named if series is None else named._replace(series=series, version=version or named.version)

    @property
    def states_series(self) -> bool:
        return bool(self.series) or self.stated_index.series is not None

    @property
    def index_series(self) -> IndexSeries | None:
        """The series whose dates the tenors end on, if both it and its family are known."""
        _, family, series, _ = self.stated_index
        return IndexSeries(family, series) if family and series is not None else None

    @property
    def parts(self) -> tuple[str, ...]:
        """The parts beside the ticker that can tell two curves apart."""
        return self.tier, self.currency, self.clause, self.series

    def agrees_with(self, other: "Identity") -> bool:
        """Whether two identities are alike in all that both state beside the ticker."""
        if not any(self.parts) and self.ticker == other.ticker:
            return True
        return all(
            not (mine and theirs) or mine == theirs
            for mine, theirs in zip(self._comparable(), other._comparable(), strict=True)
        )

    def _comparable(self) -> tuple[object, ...]:
        tier, index = letters(self.tier), self.stated_index
        return _TIERS.get(tier, tier), self.currency, self.clause, index.series or self.series, index.version


def _code(cell: Cell) -> str:
    return shown(cell)[:30].upper()


def _series_code(series_cell: str, version_cell: str) -> str:
    """A series and its version in one spelling, such as `S41V2`."""
    if not series_cell:
        return ""
    number, version_in_series = parse_series(series_cell)
    version = version_cell.lstrip("V").removesuffix(".0") or version_in_series
    return f"S{series_cell.lstrip('S') if number is None else number}" + (f"V{version}" if version else "")


class Identities:
    """The columns of a table that name a curve. The first of `NAMES` that a row has is its ticker."""

    def __init__(self, table: Table, columns: dict[str, Column]):
        self._table = table
        self.names = [Field(table, columns[role], role, label) for role in NAMES if role in columns]
        parsers = {"tier": _code, "currency": currency_code, "clause": _code, "series": _code, "version": _code}
        if "series" not in columns:  # A version alone is that of the record.
            del parsers["version"]
        self.parts = {
            role: Field(table, columns[role], role, parse) for role, parse in parsers.items() if role in columns
        }
        described = [column for column in table.unused if column.header.words & _DESCRIPTIONS]
        # An Index column spells nothing: it may list where a company is a member.
        spelling = [field.column for field in self.names[1:] if field.column is not columns.get("index")]
        self._spelled = [(c, indices) for c in spelling + described if (indices := _indices_spelled(c))]

    def of_row(self, row: int) -> Identity:
        # A list of tenors and spreads without any name is one curve.
        ticker = next(iter(self.names_at(row)), "") if self.names else "curve"
        if not ticker:
            raise self._table.error(row, self.names[0].column, "should name the curve.")
        parts = {role: field.get(row) or "" for role, field in self.parts.items()}
        series = _series_code(parts.pop("series", ""), parts.pop("version", ""))
        identity = Identity(ticker, series=series, index_name="" if self.names else self._index_in_title, **parts)
        spelled = self._index_spelled_at(row, identity)
        named = parse_index_name(spelled or identity.index_name or ticker)
        if series and named.series not in (None, identity.stated_index.series):
            cause = f"is not the series in the name `{spelled or identity.index_name or ticker}`."
            raise self._table.error(row, self.parts["series"].column, cause)
        if spelled:
            # The text may hold a tenor too, and so differ between the rows of one curve.
            family = f"{named.family} PRC" if QUOTED_BY_PRICE.search(spelled) else named.family or ""
            in_name = _series_code(str(named.series or ""), str(named.version or ""))
            identity = identity._replace(series=series or in_name, index_name=family)
        if self._series_above and not identity.states_series and identity.stated_index.is_index:
            return identity._replace(series=self._series_above)
        return identity

    def keys(self) -> list[Ints]:
        """Columns of codes such that rows which agree in all of them have the same identity."""
        keys, is_named = [], np.zeros(self._table.is_live.size, bool)
        for field in self.names:
            keys.append(np.where(is_named, 0, 1 + field.column.codes))
            is_named |= field.column.filled
        keys += [field.column.codes for field in self.parts.values()]
        return keys + [indices.codes for _, indices in self._spelled] or [np.zeros(is_named.size, np.int64)]

    @cached_property
    def _series_above(self) -> str:
        """The series that a line such as `Series: 43` gives to the sheet's indices."""
        text = _code(self._table.stated_above(SERIES) or "")
        return _series_code(text, "") if parse_series(text)[0] else ""

    @cached_property
    def _index_in_title(self) -> str:
        """The index that a line above the header names, as one does above Bloomberg's Date and PX_LAST."""
        table = self._table
        above = (cells for _, cells in reversed(table.grid.head[: table.heading.place]))
        titles = (shown(cells[c.position]) for cells in above for c in table.columns[:5] if c.position < len(cells))
        return next((title[:120] for title in titles if starts_with_an_index(title)), "")

    def _index_spelled_at(self, row: int, identity: Identity) -> str:
        """The row's fuller name of a known index, where its ticker is only a code or lacks the series."""
        stated = parse_index_name(identity.index_name or identity.ticker, has_series=bool(identity.series))
        for column, indices in self._spelled if stated.series is None else ():
            if not (text := indices.distinct[indices.codes[row]]):
                continue
            named = parse_index_name(text)
            if stated.is_index and named.series and stated.family in (None, named.family):
                return str(text)
            if not stated.is_index and column in self._naming_codes:
                return str(text)
        return ""

    @cached_property
    def _naming_codes(self) -> set[Column]:
        """The columns that can tell which index a code stands for. One that describes many tickers alike cannot."""
        columns = {field.column for field in self.names}
        for column, indices in self._spelled if self._table.kind == "quotes" and self.names else ():
            is_spelled = np.array([bool(text) for text in indices.distinct])[indices.codes]
            pairs, _ = coded_together(indices.codes[is_spelled], self.names[0].column.codes[is_spelled])
            columns |= {column} if len(pairs) == np.unique(indices.codes[is_spelled]).size else set()
        return columns

    def names_at(self, row: int) -> list[str]:
        """A row's filled names. `NA` is a ticker, although it stands for a blank elsewhere."""
        return [field[row] for field in self.names if field.column.filled[row] or field.column[row] == "NA"]


def _indices_spelled(column: Column) -> Coded | None:
    """Each row's cell if it is the name of a known index, and otherwise nothing. None if no cell is."""
    texts = [
        cell if isinstance(cell, str) and could_be_index(cell) and parse_index_name(cell).family else ""
        for cell in column.cells
    ]
    if not any(texts):
        return None
    distinct, codes = coded(list(texts))
    return Coded(distinct, codes[column.codes])


def curve_names(identities: list[Identity]) -> dict[Identity, str]:
    by_ticker: dict[str, list[Identity]] = defaultdict(list)
    for identity in identities:
        by_ticker[identity.ticker].append(identity)
    names: dict[Identity, str] = {}
    for ticker, alike in by_ticker.items():
        differs = [len(set(values)) > 1 for values in zip(*(identity.parts for identity in alike), strict=True)]
        for identity in alike:
            names[identity] = ".".join([ticker, *filter(None, compress(identity.parts, differs))])
    if len(set(names.values())) < len(names):
        raise InvalidInputError("Two curves would get the same name. Give every row its tier and currency.", "quotes")
    return names
