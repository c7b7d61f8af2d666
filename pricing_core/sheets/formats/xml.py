"""XML, without entities or outside references: Excel 2003's workbooks, and any list of records."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import partial
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import checkpoint, require_cells, require_memory
from pricing_core.sheets.cells.values import Cell, Uncalculated
from pricing_core.sheets.formats.damage import reading
from pricing_core.sheets.formats.date_system import in_date_system
from pricing_core.sheets.formats.grid import Grid, Row, hidden_rows, require_within_bounds
from pricing_core.sheets.formats.number_formats import number_as_shown
from pricing_core.sheets.work import SMALLER, require_work_for_file

# The column that names the element around each record.
SECTION = "section"
_MOST_TAGS, _MEMORY_A_TAG = 1_000_000, 300
_DEEPEST, _MOST_FIELDS = 32, 200
_PIECE = 2**18
# A field of a record takes as much memory as so many cells of a grid.
_CELLS_A_FIELD = 3


def xml_grids(text: str) -> list[Grid]:
    root = _parsed(text)
    if root.tag != "Workbook":
        return [Grid("xml", partial(_record_rows, root))]
    formats = {
        style.get("ID"): number_format.get("Format", "")
        for style in root.iter("Style")
        for number_format in style.iterfind("NumberFormat")
    }
    grids = [
        Grid(
            "xml",
            partial(_worksheet_rows, sheet, formats),
            worksheet=(name := sheet.get("Name", "")),
            notices=[hidden_rows(name)] if sheet.find("Table/Row[@Hidden='1']") is not None else [],
        )
        for sheet in root.iterfind("Worksheet")
        if "Hidden" not in sheet.findtext("WorksheetOptions/Visible", "")
    ]
    return in_date_system(grids, counts_from_1904=root.find("ExcelWorkbook/Date1904") is not None)


def _parsed(text: str) -> Element:
    """The document's tree, without the prefixes of namespaces."""
    if (tags := text.count("<") + text.count("=")) > _MOST_TAGS:
        raise LimitExceededError(f"An XML file has at most {_MOST_TAGS:,} tags and attributes. Save the sheet as CSV.")
    require_memory(_MEMORY_A_TAG * tags)
    require_work_for_file(tags, "markup tag")
    tree, parser, open_tags = TreeBuilder(), expat.ParserCreate("utf-8"), []

    def refuse_declarations(*declaration: object) -> None:
        raise InvalidInputError("The file has a DOCTYPE, which could declare XML entities. Remove it.")

    def start(tag: str, attributes: dict[str, str]) -> None:
        open_tags.append(tag.rpartition(":")[2])
        if len(open_tags) > _DEEPEST:
            raise LimitExceededError(f"The XML nests deeper than {_DEEPEST} levels. Save the sheet as CSV.")
        tree.start(open_tags[-1], {name.rpartition(":")[2]: value for name, value in attributes.items()})

    parser.StartDoctypeDeclHandler, parser.StartElementHandler = refuse_declarations, start
    parser.EndElementHandler, parser.CharacterDataHandler = lambda tag: tree.end(open_tags.pop()), tree.data
    try:
        for first in range(0, len(text), _PIECE):
            checkpoint()
            parser.Parse(text[first : first + _PIECE])
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise InvalidInputError(f"The file is not well-formed XML: {error}.") from None
    return tree.close()


def _record_rows(root: Element) -> Iterator[Row]:
    """Yields a header, and a row for each record.

    A record is the commonest element with only plain fields. It inherits those of the elements around it.
    """
    records, size = [], 0
    for record in _records(root, {}):
        records.append(record)
        require_cells(size := size + _CELLS_A_FIELD * len(record[1]), SMALLER)
    tag = Counter(tag for tag, _ in records).most_common(1)[0][0] if records else None
    rows = [fields for record_tag, fields in records if record_tag == tag]
    header = list(dict.fromkeys(name for fields in rows for name in fields))
    require_within_bounds(len(rows), len(header))
    yield 1, header
    for number, fields in enumerate(rows, 2):
        yield number, [fields.get(name, "") for name in header]


def _records(element: Element, inherited: dict[str, str]) -> Iterator[tuple[str, dict[str, str]]]:
    fields = inherited | {child.tag: child.text or "" for child in element if not len(child)}
    if len(fields) > _MOST_FIELDS:
        raise LimitExceededError(f"An XML record has at most {_MOST_FIELDS} fields. Save the sheet as CSV.")
    checkpoint()
    if inner := [child for child in element if len(child)]:
        for child in inner:
            yield from _records(child, fields | {SECTION: element.tag})
    elif len({child.tag for child in element}) > 1:
        yield element.tag, fields


def _worksheet_rows(sheet: Element, formats: dict[str | None, str]) -> Iterator[Row]:
    number = 0
    with reading("XML workbook"):
        for row in sheet.iterfind("Table/Row"):
            number = int(row.get("Index", number + 1))
            cells: list[Cell] = []
            for cell in row.iterfind("Cell"):
                before, after = int(cell.get("Index", len(cells) + 1)) - 1, int(cell.get("MergeAcross", 0))
                require_within_bounds(number, max(before, len(cells)) + max(after, 0))
                cells += [""] * (before - len(cells))
                cells += [_cell(cell, formats, f"row {number}, column {len(cells) + 1}"), *[""] * after]
            yield number, cells


def _cell(cell: Element, formats: dict[str | None, str], address: str) -> Cell:
    if (data := cell.find("Data")) is None:
        return Uncalculated(address) if cell.get("Formula") else ""
    text, number_format = "".join(data.itertext()), formats.get(cell.get("StyleID"), "")
    with suppress(ValueError):
        if data.get("Type") == "Number":
            return number_as_shown(float(text), "0%" if number_format == "Percent" else number_format)
        if data.get("Type") == "DateTime":
            return date.fromisoformat(text[:10])
    return text
