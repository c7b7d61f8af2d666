"""A government's par yields, which are refused: they are not the swap rates that a curve is bootstrapped from."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.tenors import parse_tenor
from pricing_core.sheets.cells.values import shown
from pricing_core.sheets.formats.grid import Grid
from pricing_core.sheets.rates.layout import BENCHMARKS, RatePoint
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.headers import words
from pricing_core.sheets.reading.table import Table

# These match a text's lower-case words. The codes are those of FRED, Bloomberg and the US Treasury's XML.
_GOVERNMENT = re.compile(
    r"\b((us)?treas(ury|uries)?(yields?)?|tsys?|usts?|us ts|t (bill|note|bond)s?|governments?"
    r"|gov (t|curve|bonds?|yields?|rates?)|govts?|govies|sovereigns?"
    r"|gilts?|ukts?|bunds?|dbrs?|oats?|btps?|jgbs?|bundes(anleihe|wertpapier|obligation)\w*|staats(anleihe|lening|obl)\w*"
    r"|(titoli di|bonos del|obligaciones del|letras del) (stato|estado|tesoro)|d [ée]tat|deuda p[úu]blica"
    r"|constant maturity|cmt|(dgs|dtb|dfii|usgg|gdbr|gukg|ycgt) [0-9]+|usgg|h 15|bc [0-9]+ (month|year))\b"
)
# Swap rates are par yields too, so these words count only where nothing speaks of swaps.
_PAR_YIELDS = re.compile(r"\bpar yields?\b")
_OF_RATES = re.compile(r"\b(yields?|curves?|rates?|renditen?|taux)\b")
# A department, or something that the rates are compared with.
_ASIDE = re.compile(
    r"\b((group|corporate|by|from) treasury|treasury (desk|department|dept|team|system|ops)"
    r"|(over|to|vs|versus|against|not) (the |us )*\w+)\b"
)
_DENIED = re.compile(r"\b(not|no) .*")
_SWAP_WORDS = BENCHMARKS | {"swap", "swaps", "irs"}
_TREASURY_SPELLING = re.compile(r"[0-9.]{1,4} (mo|month|yr)")
_TREASURY_TENORS = frozenset(
    {"1.5 month", "1.5 mo", *(f"{n} mo" for n in (1, 2, 3, 4, 6)), *(f"{n} yr" for n in (1, 2, 3, 5, 7, 10, 20, 30))}
)
_SWAP_RATES_ASSUMED = Notice(
    code="conventions_assumed",
    message="The rates' tenors are spelled as the US Treasury spells its own, and were read as those of par swap "
    "rates. A government's par yields would give another curve.",
)


def require_swap_rates(table: Table, points: list[tuple[int, RatePoint]]) -> list[Notice]:
    """Refuses par rates, given with their rows, that are a government's yields. Warns where they might be."""
    tenors = {column.header.text.lower() for column in table.columns if column.header.tenor}
    tenors = tenors or {shown(point.column[row]).lower() for row, point in points}
    rows = {row for row, _ in points}
    read, titles = dict(_cells(table, table.used, rows)), dict(_titles(table))
    unread = dict(_cells(table, table.unused, rows))
    unread |= {text: place for text, place in _footers(table) if _is_about_yields(text)}
    # What is read says most about the rates, then the titles, and then all else.
    for texts in (read, titles, unread):
        says_swaps = any(map(_names_swaps, texts))
        for text, place in texts.items():
            if _names_a_government(text) and (not says_swaps or (texts is titles and _is_about_yields(text))):
                raise _refusal(f"{place} `{text[:60]}`")
        if says_swaps:
            break
    else:
        for text, place in (read | titles | unread).items():
            if _PAR_YIELDS.search(" ".join(words(text))):
                raise _refusal(f"{place} `{text[:60]}`")
        if "20 yr" in tenors and tenors <= _TREASURY_TENORS:
            raise _refusal("The US Treasury's own set of tenors, with `20 Yr`,")
    return [_SWAP_RATES_ASSUMED] if any(map(_TREASURY_SPELLING.fullmatch, tenors)) else []


def refuse_government_layout(grids: Iterable[Grid]) -> None:
    """Refuses a file without a table of rates, with that cause, if its first rows name a government's yields."""
    for grid in reversed(list(grids)):
        for number, cells in grid.head[:5]:
            for text in map(shown, cells[:50]):
                if _names_a_government(text):
                    raise _refusal(f"Row {number}: `{text[:60]}`")


def _titles(table: Table) -> Iterator[tuple[str, str]]:
    """Yields the worksheet's name and each line above the header, with its place."""
    yield table.grid.worksheet or "", "The worksheet's name"
    for number, cells in table.grid.head[: table.heading.place]:
        yield " ".join(filter(None, map(shown, cells[:10]))), f"Row {number}: the title"


def _footers(table: Table) -> Iterator[tuple[str, str]]:
    """Yields the last rows that hold no rates, with their places."""
    for row in np.flatnonzero(~table.is_live)[-10:].tolist():
        yield " ".join(shown(column[row]) for column in table.columns[:10]).strip(), f"Row {table.row_numbers[row]}:"


def _cells(table: Table, columns: list[Column], rows: set[int]) -> Iterator[tuple[str, str]]:
    """Yields the headers of these columns and their texts in these rows, with their places."""
    used = set(table.used)
    for column in columns:
        place, cells = f"column {column.position + 1}", {row: column[row] for row in rows}
        texts = {
            row: c for row, c in cells.items() if isinstance(c, str) and c and not (is_number(c) or parse_tenor(c))
        }
        # Figures that are not read, such as Treasury yields beside the swap rates, say nothing of those that are.
        if (texts or column in used) and not parse_tenor(column.header.text):
            yield column.header.text, f"Row {table.heading.row_number}, {place}: the header"
        for row, text in texts.items():
            yield text, f"Row {table.row_numbers[row]}, {place} ({column.header.text}):"


@lru_cache(maxsize=1_024)
def _names_a_government(text: str) -> bool:
    return bool(_GOVERNMENT.search(_ASIDE.sub("", " ".join(words(text))))) and not _names_swaps(text)


def _is_about_yields(text: str) -> bool:
    """Whether a text names a government's yields, as against just a source or an owner."""
    return _names_a_government(text) and _OF_RATES.search(" ".join(words(text))) is not None


def _names_swaps(text: str) -> bool:
    return not _SWAP_WORDS.isdisjoint(_DENIED.sub("", " ".join(words(text))).split())


def _refusal(evidence: str) -> InvalidInputError:
    return InvalidInputError(
        f"{evidence} shows a government's par yields, such as the Treasury's, and those are not swap rates. "
        "Send swap rates, zero rates or discount factors. If these are swap rates, write Swap in their header."
    )
