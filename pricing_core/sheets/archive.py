"""The parts of an XLSX archive, unpacked within bounds. What an archive declares of itself is not believed."""

import io
import re
import zipfile

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import require_memory, spend

_MAX_PARTS = 5_000
_BLOCK = 2**20
# The reader builds these parts whole, at many times their size; only cells and their texts are read as a stream.
_LARGEST_OTHER_XML = 6 * 2**20
_STREAMED = re.compile(r"xl/(worksheets/[^/]+|sharedStrings)\.xml", re.IGNORECASE)
_NEVER_READ = re.compile(r"xl/(media/|pivotCache/|embeddings/|externalLinks/|model/|calcChain|comments|vbaProject)")
_MEMORY_A_BYTE = 24
# Entities can swell a small part a hundredfold. No spreadsheet program writes any.
_DECLARATIONS = [text.encode(encoding) for text in ("<!DOCTYPE", "<!ENTITY") for encoding in ("utf-8", "utf-16-le")]


def unpacked(data: bytes, size_limit: int) -> dict[str, bytes]:
    """By name. A damaged archive raises whatever `zipfile` does."""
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
                    spend(len(block) / 4, "Send a smaller file.")
                    blocks.append(block)
            parts[member.filename] = b"".join(blocks)
    require_memory(_MEMORY_A_BYTE * size)
    return {name: part for name, part in parts.items() if _is_needed(name, part)}


def _is_needed(name: str, part: bytes) -> bool:
    """Refuses a part that is needed and cannot be read safely."""
    if _NEVER_READ.match(name):
        return False
    if any(declaration in part for declaration in _DECLARATIONS):
        raise InvalidInputError("The workbook declares XML entities, which no spreadsheet program does. Save it again.")
    if len(part) > _LARGEST_OTHER_XML and not _STREAMED.fullmatch(name):
        raise LimitExceededError("The workbook's styles or another of its parts are too large to read. Save it as CSV.")
    return True


def repacked(parts: dict[str, bytes]) -> io.BytesIO:
    """An archive that is just what it declares, for a reader that would believe anything."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return output
