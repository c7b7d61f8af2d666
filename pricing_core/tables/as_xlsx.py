"""Tables as a workbook. The libraries for this need temporary files, or an object a cell."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from pricing_core.base.limits import require_memory
from pricing_core.tables.coded import map_distinct
from pricing_core.tables.columns import Column, Table
from pricing_core.tables.row_text import ColumnText, as_json_cells, cells_of, join_rows

_FORMATS = "http://schemas.openxmlformats.org"
_MAIN, _RELATION = f"{_FORMATS}/spreadsheetml/2006/main", f"{_FORMATS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_RELATIONS = f'<Relationships xmlns="{_FORMATS}/package/2006/relationships">'
_FIXED_PARTS = {
    "_rels/.rels": f"""{_RELATIONS}
<Relationship Id="rId1" Type="{_RELATION}/officeDocument" Target="xl/workbook.xml"/></Relationships>""",
    "xl/styles.xml": f"""<styleSheet xmlns="{_MAIN}">
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/></numFmts>
<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="2"><xf/><xf numFmtId="164" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>""",
}
_SHEET_START = f'<worksheet xmlns="{_MAIN}"><sheetFormatPr defaultColWidth="18" defaultRowHeight="15"/><sheetData>'
# A cell of this type is never a formula, whatever it holds.
_TEXT_START, _TEXT_END = b'<c t="inlineStr"><is><t xml:space="preserve">', b"</t></is></c>"
# What XML cannot hold, and an underscore that would be read as the start of such an escape.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
# Excel counts days from here, but miscounts those before March 1900.
_DAY_ZERO, _FIRST_TRUE_DAY = np.datetime64("1899-12-30"), np.datetime64("1900-03-01")


def xlsx_parts(parts: Iterable[Table], name: str = "Trades") -> Iterator[bytes]:
    yield workbook_of({name: parts})


def workbook_of(sheets: Mapping[str, Iterable[Table]]) -> bytes:
    """An XLSX file. `sheets` maps the name of each worksheet to its table, in one or more parts."""
    output = io.BytesIO()
    # A part that is opened by name has no time stamp, so equal tables are equal bytes.
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in (_contents(list(sheets)) | _FIXED_PARTS).items():
            with archive.open(name, "w") as part:
                part.write(text.encode())
        for number, parts in enumerate(sheets.values(), 1):
            with archive.open(f"xl/worksheets/sheet{number}.xml", "w") as sheet:
                for text_part in _worksheet(parts):
                    sheet.write(text_part)
                    require_memory(output.tell())
    return output.getvalue()


def _contents(names: list[str]) -> dict[str, str]:
    """The parts that list the worksheets."""
    types, relations, sheets = "", "", ""
    for number, name in enumerate(names, 1):
        target = f"worksheets/sheet{number}.xml"
        types += f'<Override PartName="/xl/{target}" ContentType="{_TYPE}.worksheet+xml"/>'
        relations += f'<Relationship Id="rId{number}" Type="{_RELATION}/worksheet" Target="{target}"/>'
        sheets += f'<sheet name={quoteattr(name)} sheetId="{number}" r:id="rId{number}"/>'
    return {
        "[Content_Types].xml": f"""<Types xmlns="{_FORMATS}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Override PartName="/xl/workbook.xml" ContentType="{_TYPE}.sheet.main+xml"/>{types}
<Override PartName="/xl/styles.xml" ContentType="{_TYPE}.styles+xml"/></Types>""",
        "xl/_rels/workbook.xml.rels": f"""{_RELATIONS}{relations}
<Relationship Id="rId{len(names) + 1}" Type="{_RELATION}/styles" Target="styles.xml"/></Relationships>""",
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATION}"><sheets>{sheets}</sheets></workbook>',
    }


def _worksheet(parts: Iterable[Table]) -> Iterator[bytes]:
    yield _SHEET_START.encode()
    for number, table in enumerate(parts):
        if number == 0:
            yield b"<row>" + b"".join(_TEXT_START + _escaped(column.name) + _TEXT_END for column in table) + b"</row>"
        first, *others = map(_column_text, table)
        first = first._replace(before=b"<row>" + first.before, if_absent=b"<row>" + first.if_absent)
        yield join_rows([first, *others], b"</row>")
    yield b"</sheetData></worksheet>"


def _column_text(column: Column) -> ColumnText:
    values, present = column.scalars, column.present
    if values.dtype.kind in "fi":
        return ColumnText(b"<c><v>", as_json_cells(values), b"</v></c>", present, b"<c/>")
    if values.dtype.kind == "M" and (values[present] >= _FIRST_TRUE_DAY).all():
        serials = (values - _DAY_ZERO).astype(np.int64)
        return ColumnText(b'<c s="1"><v>', as_json_cells(serials), b"</v></c>", present, b"<c/>")
    return ColumnText(
        _TEXT_START, cells_of(map_distinct(_escaped, list(map(str, values)))), _TEXT_END, present, b"<c/>"
    )


def _escaped(text: str) -> bytes:
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(text, {"\r": "&#13;"})).encode()
