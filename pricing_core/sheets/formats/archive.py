"""The parts of an XLSX archive, unpacked within bounds. What an archive declares of itself is not believed."""

import io
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from xml.parsers import expat

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import checkpoint, require_memory
from pricing_core.sheets.work import require_work_for_file

_MAX_PARTS = 5_000
_BLOCK = 2**20
# The reader builds these parts whole, at many times their size; only cells and their texts are read as a stream.
_LARGEST_OTHER_XML = 6 * 2**20
_STREAMED = re.compile(r"xl/(worksheets/[^/]+|sharedStrings)\.xml", re.IGNORECASE)
_NEVER_READ = re.compile(r"xl/(media/|pivotCache/|embeddings/|externalLinks/|model/|calcChain|comments|vbaProject)")
_MEMORY_A_BYTE = 24
# The reader takes rows and texts one at a time, and keeps every other element, each at about a kilobyte.
_MOST_ELEMENTS, _MEMORY_AN_ELEMENT = 150_000, 1_000
_ONE_AT_A_TIME = (["worksheet", "sheetData", "row"], ["sst", "si"])
# Entities can swell a small part a hundredfold. No spreadsheet program writes any.
_DECLARATIONS = [text.encode(encoding) for text in ("<!DOCTYPE", "<!ENTITY") for encoding in ("utf-8", "utf-16-le")]


def unpacked(data: bytes, size_limit: int) -> dict[str, bytes]:
    """The archive's needed parts, by name. A damaged archive raises whatever `zipfile` does."""
    if data.count(b"PK\x01\x02") > _MAX_PARTS:
        raise LimitExceededError(f"The workbook has more than {_MAX_PARTS:,} parts. Save it as CSV.")
    parts, size = {}, 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            # Only these two can be unpacked a block at a time.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            blocks = []
            with archive.open(member) as stream:
                while block := stream.read(_BLOCK):
                    if (size := size + len(block)) > size_limit:
                        raise LimitExceededError(
                            f"The workbook unpacks to more than {size_limit:,} bytes. Save it as CSV."
                        )
                    checkpoint()
                    blocks.append(block)
            parts[member.filename] = b"".join(blocks)
    needed = {name: part for name, part in parts.items() if _is_needed(name, part)}
    elements = sum(part.count(b"<") for part in needed.values())
    require_work_for_file(elements, "xlsx tag")
    if elements > _MOST_ELEMENTS:
        elements = _Census(needed.values()).held
    require_memory(_MEMORY_A_BYTE * size + _MEMORY_AN_ELEMENT * elements)
    return needed


class _Census:
    """Counts the elements that the reader would hold at once, and refuses too many."""

    def __init__(self, parts: Iterable[bytes]):
        self.held = self._kept = self._in_row = 0
        self._row_depth: int | None = None
        for part in parts:
            self._path: list[str] = []
            self._row_depth, parser = None, expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
            # The reader gets no further in such a part either.
            with suppress(expat.ExpatError, LookupError):
                for start in range(0, len(part), _BLOCK // 4):
                    checkpoint()
                    parser.Parse(part[start : start + _BLOCK // 4])

    def _start(self, tag: str, attributes: object) -> None:
        self._path.append(tag.rpartition(":")[2])
        if self._row_depth is not None:
            self._in_row += 1
        elif self._path in _ONE_AT_A_TIME:
            self._row_depth, self._in_row = len(self._path), 0
        else:
            self._kept += 1
        self.held = max(self.held, self._kept + self._in_row)
        if self.held > _MOST_ELEMENTS:
            raise LimitExceededError("The workbook has too many styles, or a row that is too long. Save it as CSV.")

    def _end(self, tag: str) -> None:
        if len(self._path) == self._row_depth:
            self._row_depth = None
        self._path.pop()


def _is_needed(name: str, part: bytes) -> bool:
    """Whether the reader needs a part. It refuses a part that is needed and cannot be read safely."""
    if _NEVER_READ.match(name):
        return False
    if any(declaration in part for declaration in _DECLARATIONS):
        raise InvalidInputError("The workbook declares XML entities, which no spreadsheet program does. Save it again.")
    if len(part) > _LARGEST_OTHER_XML and not _STREAMED.fullmatch(name):
        raise LimitExceededError("The workbook's styles or another of its parts are too large to read. Save it as CSV.")
    return True


class _Stoppable(io.BytesIO):
    def read(self, size: int | None = -1) -> bytes:
        checkpoint()
        return super().read(size)


def repacked(parts: dict[str, bytes]) -> io.BytesIO:
    """An archive that is just what it declares, for a reader that would believe anything."""
    output = _Stoppable()
    with zipfile.ZipFile(output, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return output
