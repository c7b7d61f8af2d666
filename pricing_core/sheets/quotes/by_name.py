"""A row a name, and a column a tenor. Markit's composites are such, as is one name's history."""

from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.quotes.layout import QuoteSeries, constant
from pricing_core.sheets.quotes.measures import Quotes, has_measure, measure_of
from pricing_core.sheets.quotes.named_rows import ROLES, NamedRows, doubt_of_names
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.headers import Header, header_of
from pricing_core.sheets.reading.roles import roles_among
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table


def _has_tenor(header: Header) -> bool:
    return header.tenor is not None and header.tenor[-1] in "MY"


def _take_group_headers(table: Table) -> None:
    """Lets the row above say what each run of bare tenors holds, as in `Bid`, `Ask` or `Upfront (%)`."""
    place, group = table.heading.place, Header("")
    above = dict(enumerate(table.grid.head[place - 1][1])) if place else {}
    for column in table.columns:
        header = column.header
        if not header.tenor or header.words:
            group = Header("")
        elif above.get(column.position, "") != "" and column.position:
            group = header_of(above[column.position])
        if measure_of(group) and not group.tenor:
            column.header = header._replace(words=group.words, unit=header.unit or group.unit)


class RowAName(NamedRows):
    name = "a row a name"

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        tenors = [header for header in heading.headers.values() if _has_tenor(header) and measure_of(header)]
        if not has_measure(tenors) or (len(tenors) == 1 and not roles_among(heading.headers.values(), ROLES)):
            return None
        return doubt_of_names(heading)

    def __init__(self, table: Table):
        _take_group_headers(table)
        super().__init__(table)
        by_tenor: dict[str, list[tuple[Column, Header]]] = {}
        for column in self.measures:
            if column.header.tenor and _has_tenor(column.header):
                by_tenor.setdefault(column.header.tenor, []).append((column, column.header))
        self.series = [
            QuoteSeries(Quotes(self.terms, columns, tenor), self.identity, constant(tenor), self.recovery)
            for tenor, columns in by_tenor.items()
        ]
        after_a_tenor = {column.position + 1 for columns in by_tenor.values() for column, _ in columns}
        for column in table.unused:
            if not column.header.text and column.position in after_a_tenor and any(map(is_number, column.samples)):
                raise InvalidInputError(
                    f"Column {column.position + 1} has numbers but no header, as under a merged cell. "
                    "Write Bid and Ask under the tenor."
                )
