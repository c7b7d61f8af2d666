"""A government's par yields, which are refused: they are not the swap rates that a curve is bootstrapped from."""

import re
from collections.abc import Iterable, Iterator

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import spend
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.values import shown
from pricing_core.sheets.formats.grid import SMALLER, Grid
from pricing_core.sheets.rates.layout import BENCHMARKS, RatePoint
from pricing_core.sheets.reading.headers import words
from pricing_core.sheets.reading.table import Table

# These match a text's lower-case words. The codes are those of FRED, Bloomberg and the US Treasury's XML.
_GOVERNMENT = re.compile(
    r"\b(treasury|treasuries|tsy|ust|t (bill|note|bond)s?|government|govt|govies|sovereign|gilts?|bunds?|oats?|btps?"
    r"|jgbs?|bundesanleihen|staatsanleihen|par yields?|constant maturity|cmt|(dgs|dtb|dfii|usgg|gdbr|gukg) [0-9]+"
    r"|h 15 t|bc [0-9]+ (month|year))\b"
)
_DEPARTMENT = re.compile(r"\b((group|corporate|by|from) treasury|treasury (desk|department|dept|team|system|ops))\b")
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
_WORK_A_TEXT = 10


def require_swap_rates(table: Table, points: list[tuple[int, RatePoint]]) -> list[Notice]:
    """Refuses par rates, given with their rows, that are a government's yields. Warns where they might be."""
    tenors = {column.header.text.lower() for column in table.columns if column.header.tenor}
    tenors = tenors or {shown(point.column[row]).lower() for row, point in points}
    descriptions = dict(_descriptions(table, {row for row, _ in points}))
    spend(_WORK_A_TEXT * (len(table.columns) + len(descriptions)), SMALLER)
    evidence = [f"{place} `{text[:60]}`" for text, place in descriptions.items() if _names_a_government(text)]
    if not evidence and "20 yr" in tenors and tenors <= _TREASURY_TENORS and not any(map(_names_swaps, descriptions)):
        evidence = ["The US Treasury's own set of tenors, with `20 Yr`,"]
    read_headers = [column.header.text for column in table.used]
    if evidence and not any(map(_names_swaps, read_headers)):
        raise _refusal(evidence[0])
    return [_SWAP_RATES_ASSUMED] if any(map(_TREASURY_SPELLING.fullmatch, tenors)) else []


def refuse_government_layout(grids: Iterable[Grid]) -> None:
    """For a file in which no table of rates was found: says so if its first rows name a government's yields."""
    for grid in reversed(list(grids)):
        for number, cells in grid.head[:5]:
            for text in map(shown, cells[:50]):
                if _names_a_government(text):
                    raise _refusal(f"Row {number}: `{text[:60]}`")


def _descriptions(table: Table, rows: set[int]) -> Iterator[tuple[str, str]]:
    """Each text that may say what these rows' rates are, with its place in the sheet."""
    yield table.grid.worksheet or "", "The worksheet's name"
    for number, cells in table.grid.head[: table.heading.place]:
        yield " ".join(filter(None, map(shown, cells[:10]))), f"Row {number}: the title"
    used = set(table.used)
    for column in table.columns:
        place = f"column {column.position + 1}"
        texts = {row: cell for row in rows if isinstance(cell := column[row], str) and cell and not is_number(cell)}
        # Figures that are not read, such as Treasury yields beside the swap rates, say nothing of those that are.
        if texts or column in used:
            yield column.header.text, f"Row {table.heading.row_number}, {place}: the header"
        for row, text in texts.items():
            yield text, f"Row {table.row_numbers[row]}, {place} ({column.header.text}):"


def _names_a_government(text: str) -> bool:
    return bool(_GOVERNMENT.search(_DEPARTMENT.sub("", " ".join(words(text))))) and not _names_swaps(text)


def _names_swaps(text: str) -> bool:
    return not _SWAP_WORDS.isdisjoint(words(text))


def _refusal(evidence: str) -> InvalidInputError:
    return InvalidInputError(
        f"{evidence} shows a government's par yields, such as the Treasury's, and those are not swap rates. "
        "Send swap rates, zero rates or discount factors. If these are swap rates, write Swap in their header or title."
    )
