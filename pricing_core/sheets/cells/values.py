"""What a cell can hold."""

import re
from dataclasses import dataclass
from datetime import date
from unicodedata import normalize

from pricing_core.base.errors import InvalidInputError

_BLANKS = frozenset(
    {"", "-", "--", "\u2013", "\u2014", "n/a", "na", "n.a.", "#n/a", "null", "nan", "nat", "none", "<na>"}
)
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff]")
# East Asian keyboards type letters and digits at full width.
_NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)}


@dataclass(frozen=True)
class Scaled:
    """A number whose format shows its unit. The value is a decimal: 0.0083 for 0.83% or 83 bp."""

    value: float


@dataclass(frozen=True)
class Labelled:
    """A number that is stored as 10 and shown as 10mm: as an amount it is 10 to the `power` times itself."""

    value: float
    power: int


@dataclass(frozen=True)
class Uncalculated:
    """A formula without a result. Reading it is an error."""

    address: str

    def error(self) -> InvalidInputError:
        return InvalidInputError(f"The formula in {self.address} was never calculated. Open the workbook and save it.")


class ShownAsMonth(date):
    """A date under a format without the day. A spreadsheet stores a typed `Dec 2031` so, as the first of that month."""


class ShownWithoutYear(date):
    """A date under a format without the year.

    A spreadsheet stores a typed `Dec-31` so, as a day of the present year.
    """


class NumberIn1904Workbook(float):
    """A bare number in a workbook whose serial dates count from 1904, as those of Excel for the Mac once did."""


Cell = str | float | date | Scaled | Labelled | Uncalculated


class CellError(ValueError):
    """A cell cannot be read. The message has the cause and the remedy; the table adds the row and the column."""


class AmbiguousCellError(CellError):
    """A cell could mean two things, and an option would settle which."""


def cleaned(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    # An accent can be part of its letter or follow it; one name must not become two.
    text = (cell if cell.isascii() else normalize("NFC", _INVISIBLE.sub("", cell).translate(_NARROW))).strip()
    # This is how an export keeps Excel from reformatting a cell.
    return text[2:-1] if text[:2] == '="' and text[-1] == '"' else text


def shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Scaled | Labelled):
        cell = cell.value
    return f"{cell:.15g}" if isinstance(cell, float) else "=" if isinstance(cell, Uncalculated) else str(cell)


def is_blank(cell: Cell) -> bool:
    """Whether a cell says nothing. Bloomberg follows `#N/A` with a reason, and a report rules its lines with dashes."""
    if not isinstance(cell, str) or cell[:1].isdecimal():
        return False
    return cell.lower() in _BLANKS or cell[:5].upper() == "#N/A " or not cell.strip("-=")


def label(cell: Cell) -> str:
    if len(text := cell if isinstance(cell, str) else shown(cell)) > 120:
        raise CellError("is longer than 120 characters.")
    return text


def currency_code(cell: Cell) -> str:
    if not re.fullmatch("[A-Z]{3}", code := shown(cell).upper()):
        raise CellError("is no ISO currency code, such as USD.")
    return code
