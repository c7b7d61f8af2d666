"""A column a name. Each row is a tenor, or a day of one tenor's history."""

import re
from collections.abc import Iterator
from datetime import date

import numpy as np

from pricing_core.sheets.cells.dates import is_date
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.tenors import COUNT, PERIOD, parse_tenor
from pricing_core.sheets.cells.values import Cell
from pricing_core.sheets.quotes.layout import QuoteLayout, SheetQuote, given_tenor, quoted_rows_by_day
from pricing_core.sheets.quotes.measures import SPREADS, Quotes, RowTerms
from pricing_core.sheets.quotes.recoveries import RecoveryReader, recoveries
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, decimal_mark, maturities
from pricing_core.sheets.reading.headers import Header, header_of, word_set
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.roles import AS_OF, MATURITY, RECOVERY, TENOR, role_of
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table

_DETAILS = re.compile(
    rf"(?:[\s_(\[-]+(?:cds|spreads?|par|mid|bid|ask|offer|bps?|%|pct|{COUNT}\s?(?:{PERIOD}))[)\]]?)+$", re.IGNORECASE
)
# A header with one of these words names a figure, and no company.
_FIGURES = word_set(
    "rate yield zero discount factor df hazard intensity survival probability default price upfront coupon notional "
    "spread bid ask mid model change volume volatility ois swap sofr libor oas asw annuity pv"
)


def _name_and_details(header: Header) -> tuple[str, Header]:
    """`ALDER 5Y Bid` is of ALDER."""
    text = re.sub(r"(?i)^cds[\s_-]+", "", header.text)
    details = _DETAILS.search(text)
    return (text[: details.start()], header_of(details[0].strip(" _-"))) if details else (text, Header(""))


def _is_name(header: Header) -> bool:
    name = header_of(_name_and_details(header)[0])
    if (
        not name.words
        or is_number(name.text)
        or is_date(name.text)
        or role_of(name, [RECOVERY, AS_OF, MATURITY, TENOR])
    ):
        return False
    return _FIGURES.isdisjoint(name.words) and name.words not in ({"z"}, {"i"}, {"g"})


def _key_role(header: Header, samples: list[Cell]) -> str | None:
    """By its header; failing that, by its first cell."""
    if role := role_of(header, [AS_OF, MATURITY, TENOR]):
        return "date" if role is AS_OF else "maturity"
    if samples and parse_tenor(samples[0]):
        return "maturity"
    return "date" if samples and is_date(samples[0]) else None


class ColumnAName(QuoteLayout):
    name = "a column a name"

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        if len(heading.headers) < 2:
            return None
        (position, first), *others = heading.headers.items()
        if not _key_role(first, heading.samples(position)):
            return None
        names = [at for at, header in others if _is_name(header)]
        has_numbers = any(is_number(cell) for at in names[:50] for cell in heading.samples(at)[:1])
        return 3 if has_numbers and 2 * len(names) >= len(others) else None

    def __init__(self, table: Table):
        super().__init__(table)
        keys = {_key_role(table.columns[0].header, table.columns[0].samples): table.columns[0]}
        stated = table.assign([AS_OF, MATURITY, TENOR, RECOVERY])
        self._days = keys.get("date") or stated.get("date")
        terms_column = keys.get("maturity") or stated.get("maturity") or stated.get("tenor")
        self._maturities = maturities(table, terms_column) if terms_column else None
        named = [c for c in table.columns[1:] if _is_name(c.header) and any(map(is_number, c.samples))]
        mark = decimal_mark(table, named)
        alike: dict[tuple[str, str], list[tuple[Column, Header]]] = {}
        for column in named:
            name, details = _name_and_details(column.header)
            tenor = details.tenor or ("" if self._maturities else given_tenor(table))
            alike.setdefault((name, tenor), []).append((column, details))
            column.header = column.header._replace(unit=details.unit)
        table.take_unit_from_caption(named, SPREADS)
        terms = RowTerms(table, {}, mark)
        self._quotes = {key: Quotes(terms, columns, " ".join(key).strip()) for key, columns in alike.items()}
        self._of_all = recoveries(table, stated.get("recovery"), mark)
        self._recoveries = self._recovery_row({name: columns[0][0] for (name, _), columns in alike.items()}, mark)

    def _recovery_row(self, columns: dict[str, Column], mark: str | None) -> dict[str, float | None]:
        """A row may give each name's recovery in place of its quote."""
        key = self.table.columns[0]
        is_recovery = key.where([bool(RECOVERY.misfit(header_of(cell))) for cell in key.cells])
        if is_recovery.sum() != 1:
            return {}
        row = int(is_recovery.argmax())
        self.table.skip(is_recovery, "holds the recoveries")
        reader = RecoveryReader(header_of(key[row]).unit, mark)
        return {name: Field(self.table, column, name, reader).get(row) for name, column in columns.items()}

    def rows_by_day(self) -> dict[date | None, list[int]]:
        has_quote = np.logical_or.reduce([quotes.filled for quotes in self._quotes.values()])
        return quoted_rows_by_day(self.table, self._days, has_quote)

    def quotes_in(self, row: int, day: date | None) -> Iterator[SheetQuote]:
        for (name, tenor), quotes in self._quotes.items():
            if quotes.filled[row]:
                maturity = self._maturities[row] if self._maturities and not tenor else tenor
                recovery = self._of_all.get(row) if self._of_all else self._recoveries.get(name)
                yield SheetQuote(Identity(name), maturity, quotes.at(row), recovery)
