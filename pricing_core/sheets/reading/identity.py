"""What tells one curve of a sheet from another, and the name that it gets."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.values import Cell, currency_code, label, shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.headers import letters
from pricing_core.sheets.reading.roles import NAMES
from pricing_core.sheets.reading.table import Table

# IDXX is a company.
_INDEX = re.compile(r"(?<![a-z])(cdx|itraxx|itrx|idx(?!x)|index|lcdx|mcdx|sovx)", re.IGNORECASE)
_TIERS = {
    **dict.fromkeys(("sr", "snr", "sen", "senior", "seniorunsecured", "srunsecured"), "snrfor"),
    **dict.fromkeys(("sub", "subordinated", "lt2"), "sublt2"),
}


class Identity(NamedTuple):
    """A part that a sheet does not give is empty."""

    ticker: str
    tier: str = ""
    currency: str = ""
    clause: str = ""
    # Of an index, as in `S41V2`.
    series: str = ""

    @property
    def is_index(self) -> bool:
        return bool(self.series) or _is_index_name(self.ticker)

    def agrees_with(self, other: "Identity") -> bool:
        """In all that both state beside the ticker."""
        if not (any(self[1:]) and any(other[1:])):
            return True
        tiers = (_TIERS.get(letters(one.tier), letters(one.tier)) for one in (self, other))
        # A series without its version stands for any version.
        both_versioned = "V" in self.series and "V" in other.series
        series = (one.series if both_versioned else one.series.partition("V")[0] for one in (self, other))
        pairs = (tiers, (self.currency, other.currency), (self.clause, other.clause), series)
        return all(len(set(filter(None, pair))) <= 1 for pair in pairs)


@lru_cache(maxsize=4_096)
def _is_index_name(ticker: str) -> bool:
    return _INDEX.search(ticker) is not None


def _code(cell: Cell) -> str:
    return shown(cell)[:30].upper()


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

    def at(self, row: int) -> Identity:
        # A list of tenors and spreads without any name is one curve.
        ticker = next(iter(self.names_at(row)), "") if self.names else "curve"
        if not ticker:
            raise self._table.error(row, self.names[0].column, "should name the curve.")
        if not self.parts:
            return Identity(ticker)
        parts = {role: field.get(row) or "" for role, field in self.parts.items()}
        series, version = parts.pop("series", "").lstrip("S"), parts.pop("version", "").lstrip("V")
        return Identity(ticker, series=series and f"S{series}{version and 'V'}{version}", **parts)

    def names_at(self, row: int) -> list[str]:
        """`NA` is a ticker, although it stands for a blank elsewhere."""
        return [field[row] for field in self.names if field.column.filled[row] or field.column[row] == "NA"]


def curve_names(identities: list[Identity]) -> dict[Identity, str]:
    by_ticker: dict[str, list[Identity]] = defaultdict(list)
    for identity in identities:
        by_ticker[identity.ticker].append(identity)
    names: dict[Identity, str] = {}
    for ticker, alike in by_ticker.items():
        differing = [
            part for part in range(1, len(Identity._fields)) if len({identity[part] for identity in alike}) > 1
        ]
        names |= {one: ".".join([ticker, *filter(None, (one[part] for part in differing))]) for one in alike}
    if len(set(names.values())) < len(names):
        raise InvalidInputError("Two curves would get the same name. Give every row its tier and currency.", "quotes")
    return names
