"""A column a name. Each row is a tenor, or a day of one tenor's history."""

import numpy as np

from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.dates import is_date
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.tenors import parse_tenor
from pricing_core.sheets.cells.values import Cell
from pricing_core.sheets.quotes.column_names import MOST_FIGURES, column_names, could_be_name
from pricing_core.sheets.quotes.defaults import is_default_header
from pricing_core.sheets.quotes.layout import ByRow, QuoteLayout, QuoteSeries, constant, given_tenor, optional
from pricing_core.sheets.quotes.measures import SPREADS, Quotes, RowTerms
from pricing_core.sheets.quotes.price_bars import refuse_price_bars
from pricing_core.sheets.quotes.recoveries import RecoveryReader, recoveries
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, RowsByDay, decimal_mark, maturities
from pricing_core.sheets.reading.headers import Header, header_of
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.roles import AS_OF, MATURITY, RECOVERY, TENOR, role_of
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.reading.unread import account_for_unread
from pricing_core.sheets.vocabulary.flags import flag_in


def _key_role(header: Header, samples: list[Cell]) -> str | None:
    """Whether the first column holds a `date` or a `maturity`, by its header or else by its first cell."""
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
        names = [position for position, header in others if could_be_name(header)]
        has_numbers = any(is_number(cell) for position in names[:50] for cell in heading.samples(position)[:1])
        return 3 if has_numbers and 2 * len(names) >= len(others) else None

    def __init__(self, table: Table):
        super().__init__(table)
        keys = {_key_role(table.columns[0].header, table.columns[0].samples): table.columns[0]}
        stated = table.assign([AS_OF, MATURITY, TENOR, RECOVERY])
        self._days = keys.get("date") or stated.get("date")
        terms_column = keys.get("maturity") or stated.get("maturity") or stated.get("tenor")
        ends = maturities(table, terms_column) if terms_column else None
        self._numeric = {c for c in table.unused if c is not table.columns[0] and any(map(is_number, c.samples))}
        self._numeric -= set(stated.values())
        names = column_names({c.position: c.header for c in table.columns if c in self._numeric})
        if not (named := [column for column in table.columns if column.position in names]):
            headers = ", ".join(column.header.text[:40] for column in table.columns[1:10])
            raise InvalidInputError(
                f"Row {table.heading.row_number}: none of {headers} can be a name. A tranche gives no curve, and of "
                "a day's open, high and low the last is needed. Call it Last, or head each column with its ticker."
            )
        self._refuse_default_row()
        mark = decimal_mark(table, named)
        if self._days and not ends and len({name for name, _ in names.values()}) == len(named) <= MOST_FIGURES:
            refuse_price_bars(table, named, mark)
        alike: dict[tuple[str, str], list[tuple[Column, Header]]] = {}
        for column in named:
            name, details = names[column.position]
            tenor = details.tenor or ("" if ends else given_tenor(table))
            alike.setdefault((name, tenor), []).append((column, details))
            column.header = column.header._replace(unit=details.unit)
        table.take_unit_from_caption(named, SPREADS)
        terms = RowTerms(table, {}, mark)
        quotes = {key: Quotes(terms, columns, " ".join(key).strip()) for key, columns in alike.items()}
        of_all = recoveries(table, stated.get("recovery"), mark)
        by_name = self._recovery_row({name: columns[0][0] for (name, _), columns in alike.items()}, mark)
        of_rows, recovery = ByRow(ends.__getitem__, ends.column.codes) if ends else None, optional(of_all)
        self.series = [
            QuoteSeries(
                of_name,
                constant(Identity(name)),
                of_rows if of_rows and not tenor else constant(tenor),
                recovery if of_all else constant(by_name.get(name)),
            )
            for (name, tenor), of_name in quotes.items()
        ]

    def _refuse_default_row(self) -> None:
        """Refuses a row of flags or dates of default. Skipped as a note, it would leave its names alive."""
        key, *others = self.table.columns
        is_default_row = key.where([isinstance(cell, str) and is_default_header(header_of(cell)) for cell in key.cells])
        for column in others if is_default_row.any() else ():
            for row in np.flatnonzero(is_default_row & column.filled).tolist():
                if flag_in(column[row]) is not False:
                    raise self.table.error(row, column, "marks a default, which needs a sheet with a row a name.")
        self.table.skip(is_default_row, "marks no default")

    def _recovery_row(self, columns: dict[str, Column], mark: str | None) -> dict[str, float | None]:
        """Each name's recovery, if a row gives those in place of quotes."""
        key = self.table.columns[0]
        is_recovery = key.where([bool(RECOVERY.misfit(header_of(cell))) for cell in key.cells])
        if is_recovery.sum() != 1:
            return {}
        row = int(is_recovery.argmax())
        self.table.skip(is_recovery, "holds the recoveries")
        reader = RecoveryReader(header_of(key[row]).unit, mark)
        return {name: Field(self.table, column, name, reader).get(row) for name, column in columns.items()}

    def rows_by_day(self) -> RowsByDay:
        return self.quoted_rows_by_day(self._days, self.has_quote)

    def check_unused_columns(self) -> None:
        """Warns of every column of numbers that is left out, since any may have been meant as a name."""
        account_for_unread(self.table, "recov", no_labels=self._numeric)
