"""Rates and amounts, with either decimal mark."""

import re
from collections.abc import Iterable, Iterator
from math import isfinite, nan
from typing import NamedTuple

from pricing_core.sheets.cells.values import AmbiguousCellError, Cell, CellError, Labelled, Scaled
from pricing_core.sheets.options import Unit

CURRENCIES = frozenset(
    "USD EUR GBP JPY CHF AUD CAD NZD HKD SGD SEK NOK DKK CNY CNH KRW INR BRL MXN ZAR PLN CZK HUF RUB".split()  # noqa: SIM905
)
UNITS: dict[str, Unit] = {
    "%": "percent",
    "pct": "percent",
    "percent": "percent",
    "pts": "percent",
    "bp": "bp",
    "bps": "bp",
}
# Powers of ten.
MULTIPLES = {
    **dict.fromkeys(("k", "thousand", "thousands", "tsd"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mil", "mln", "million", "millions"), 6),
    **dict.fromkeys(("b", "bn", "bln", "billion", "billions"), 9),
}
_EXPONENTS = {"bp": -4, "percent": -2, "decimal": 0}
_POWERS = {unit: f"e{exponent}" for unit, exponent in _EXPONENTS.items()}
_SIGNS = {"€": "EUR", "£": "GBP", "¥": "JPY", "$": "$", "US$": "USD", "A$": "AUD", "C$": "CAD", "HK$": "HKD"}
_CURRENCY = r"(?:us|a|c|hk)?\$|[€£¥]|" + "|".join(sorted(CURRENCIES))
_MINUS = "[-\u2212\u2013]"
_NUMBER = re.compile(
    rf"(?P<before>{_CURRENCY})?\s*(?P<open>\()?\s*(?:(?P<minus>{_MINUS})|\+)?\s*(?P<within>{_CURRENCY})?\s*"
    r"(?P<digits>[0-9.,](?:[0-9.,'\u2019\s]*[0-9.,])?)(?:e(?P<exponent>[-+]?[0-9]{1,3}))?"
    rf"\s*(?P<suffix>{'|'.join([*UNITS, *MULTIPLES])})?\s*(?P<after>{_CURRENCY})?\s*"
    rf"(?(open)\)\s*(?P<outside>%|bps?|{_CURRENCY})?|(?P<trailing>{_MINUS})?)",
    re.IGNORECASE,
)
# Most cells are like this, with a decimal point.
_PLAIN = re.compile(r"(-?(?:[0-9]{1,20}|[1-9][0-9]{0,2}(?:,[0-9]{3}){1,6})(?:\.[0-9]{1,20})?)(bp|%|)")
_PLAIN_RATES = {
    mark: re.compile(rf"([0-9]{{1,20}}{fraction}) ?(bps?|%|)")
    for mark, fraction in {None: "", ".": r"(?:\.[0-9]{1,20})?", ",": "(?:,[0-9]{1,20})?"}.items()
}
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:[.,'\u2019\s][0-9]{3})+|[0-9]*")
_EITHER_MARK = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_LONGEST = 60


class Number(NamedTuple):
    """A number, kept as digits, so that `83bp`, `0.83%` and `0.0083` become the very same float."""

    digits: str
    exponent: int = 0
    # What the cell itself states: a unit, or a power of ten and a currency. Any dollar is `$`.
    unit: Unit | None = None
    power: int = 0
    currency: str | None = None

    def times_ten_to(self, power: int) -> float:
        return float(f"{self.digits}e{self.exponent + power}")

    def as_decimal(self, unit: Unit) -> float:
        return float(f"{self.digits}e{self.exponent + _EXPONENTS[unit]}")


def _parts(cell: Cell) -> re.Match[str] | None:
    return _NUMBER.fullmatch(" ".join(cell.split())) if isinstance(cell, str) and len(cell) <= _LONGEST else None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float | Scaled | Labelled) or _parts(cell) is not None


def could_be_thousands(cell: Cell) -> bool:
    return (parts := _parts(cell)) is not None and _EITHER_MARK.fullmatch(parts["digits"]) is not None


def _mark_shown(digits: str) -> str | None:
    """The decimal mark that these digits prove, if they prove one."""
    marks = [character for character in digits if character in ".,"]
    if not marks or _EITHER_MARK.fullmatch(digits):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def decimal_marks_shown(cells: Iterable[Cell]) -> set[str]:
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    return {mark for cell in marked if (parts := _parts(cell)) and (mark := _mark_shown(parts["digits"]))}


def parse_number(cell: Cell, mark: str | None) -> Number:
    """Reads a number with any unit, multiple or currency. `mark` is the file's decimal mark, if that is known."""
    if not isinstance(cell, str):
        return _stored_number(cell)
    if (plain := _PLAIN.fullmatch(cell)) and (mark == "." or plain[1].isdecimal()):
        return Number(plain[1].replace(",", ""), 0, UNITS.get(plain[2]))
    if (parts := _parts(cell)) is None:
        raise CellError("is not a number.")
    minuses = [parts[sign] for sign in ("open", "minus", "trailing") if parts[sign]]
    signs = [parts[place].upper() for place in ("before", "within", "after", "outside") if parts[place]]
    suffix = (parts["suffix"] or "").lower()
    if signs and signs[-1].lower() in UNITS and not suffix:
        suffix = signs.pop().lower()
    if len(minuses) > 1 or len(signs) > 1:
        raise CellError("is not a number.")
    return Number(
        digits=("-" if minuses else "") + _with_point(parts["digits"], mark),
        exponent=int(parts["exponent"] or 0),
        unit=UNITS.get(suffix),
        power=MULTIPLES.get(suffix, 0),
        currency=_SIGNS.get(signs[0], signs[0]) if signs else None,
    )


def parse_rate(cell: Cell, mark: str | None) -> Number:
    number = parse_number(cell, mark)
    if isinstance(cell, str) and (number.power or number.currency):
        raise CellError("is an amount, where a rate was expected.")
    return number


def plain_decimals(cells: Iterable[Cell], mark: str | None, bare_unit: Unit | None) -> Iterator[tuple[float, str]]:
    """Yields each plain rate as a decimal with its unit, as `parse_rate` would but quickly; NaN for any other cell."""
    is_plain = _PLAIN_RATES[mark].fullmatch
    for cell in cells:
        if type(cell) is str and (parts := is_plain(cell)):
            digits, unit = parts[1].replace(",", "."), UNITS.get(parts[2], bare_unit)
        elif type(cell) is float and 1e-4 <= cell < 1e15:
            digits, unit = repr(cell), bare_unit
        else:
            digits, unit = (
                (repr(cell.value), "decimal") if type(cell) is Scaled and 1e-4 <= cell.value < 1e15 else ("", None)
            )
        yield (float(digits + _POWERS[unit]), unit) if unit else (nan, "")


def _stored_number(cell: Cell) -> Number:
    value = cell.value if isinstance(cell, Scaled | Labelled) else cell
    if not (isinstance(value, float) and isfinite(value)):
        raise CellError("is not a number.")
    digits, _, exponent = repr(value).partition("e")
    unit: Unit | None = "decimal" if isinstance(cell, Scaled) else None
    return Number(digits, int(exponent or 0), unit, cell.power if isinstance(cell, Labelled) else 0)


def _with_point(digits: str, mark: str | None) -> str:
    shown_mark = _mark_shown(digits)
    if mark and shown_mark and shown_mark != mark:
        raise CellError(f"does not fit the decimal mark `{mark}`. Check it, or give `decimal_mark`.")
    if not (mark or shown_mark) and ("." in digits or "," in digits):
        raise AmbiguousCellError("could have a decimal mark or a thousands separator. Give `decimal_mark`.")
    whole, _, fraction = digits.partition(mark or shown_mark or ".")
    if not (_GROUPED.fullmatch(whole) and re.fullmatch("[0-9]*", fraction) and whole + fraction):
        raise CellError("is not a number.")
    return f"0{re.sub('[^0-9]', '', whole)}.{fraction}0"
