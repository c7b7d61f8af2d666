"""The columns of a rate sheet that say on which conventions a row is quoted. Each is honoured or refused."""

import re
from typing import Any, get_args

from pricing_core.dates.currencies import CONVENTIONS, SwapFrequency
from pricing_core.dates.day_counts import DayCount
from pricing_core.dates.periods import PAYMENTS_A_YEAR
from pricing_core.dates.tenors import split_tenor
from pricing_core.sheets.cells.numbers import CURRENCIES
from pricing_core.sheets.cells.tenors import parse_tenor
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.rates.layout import BENCHMARKS, Measure
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.headers import letters, word_set, words
from pricing_core.sheets.reading.roles import role
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.reading.unread import warn_of_ignored

TERMS = [
    role("day_count", "day count|dcc|daycount", "fixed leg convention basis fraction"),
    role("frequency", "frequency", "fixed leg payment pay"),
    role("compounding", "compounding", "frequency convention type"),
    role("convention", "convention", "curve"),
    role("instrument", "type|instrument", "instrument rate quote product"),
]
_DAY_COUNTS: dict[str, DayCount] = {
    "a360": "ACT/360",
    "a365": "ACT/365F",
    "a365f": "ACT/365F",
    "a365fixed": "ACT/365F",
    "30360": "30/360",
    "30u360": "30/360",
    "30e360": "30/360",
    "aa": "ACT/ACT ISDA",
    "aaisda": "ACT/ACT ISDA",
}
_OTHER_INSTRUMENTS = re.compile(r"\b(fut\w*|fra|basis|bonds?|bills?|treasury|forward|fwd|xccy|zero|f)\b")
_DEPOSITS_AND_SWAPS = BENCHMARKS | word_set(
    "m mm s deposit deposits depo dep cash money market swap swaps irs par rate interest index indexed fixed mid yield"
)


def day_count(cell: Cell) -> DayCount:
    if (convention := _DAY_COUNTS.get(re.sub("actual|act", "a", letters(shown(cell))))) is None:
        raise CellError(f"is no day count of a rate quote. Write one of {', '.join(get_args(DayCount))}.")
    return convention


def frequency(cell: Cell) -> SwapFrequency:
    code, (months, _) = letters(shown(cell)), split_tenor(parse_tenor(cell) or "") or (0, 0)
    for name in get_args(SwapFrequency):
        spellings = (name, name[0], name[:4], f"{name}ly", str(PAYMENTS_A_YEAR[name]))
        if code in spellings or months * PAYMENTS_A_YEAR[name] == 12:
            spelled: SwapFrequency = name
            return spelled
    raise CellError("is no frequency of a swap's fixed leg, such as annual or 6M.")


def is_swap(tenor: str) -> bool:
    """Whether a tenor is a swap's.

    The standard curve takes whatever is longer than a year as a swap, and all else as paid once.
    """
    return (split_tenor(tenor) or (0, 0))[0] > 12


def _convention(cell: Cell) -> dict[str, str]:
    """The currency and the benchmark that a cell names. Strata's `USD-ISDA` is the curve on LIBOR's conventions."""
    parts = set(words(shown(cell).lower()))
    currency = next((code for code, _ in CONVENTIONS if code.lower() in parts), "")
    rest = parts - {currency.lower()}
    benchmark = (
        "ibor" if rest == {"isda"} else "overnight" if rest & word_set("ois sofr estr sonia saron tona aonia") else None
    )
    if (currency, benchmark) not in CONVENTIONS or benchmark is None:
        raise CellError(
            "is no known convention, such as USD-ISDA or USD-SOFR. Remove the column, and give its terms as options."
        )
    return {"currency": currency, "benchmark": benchmark}


def _continuous(cell: Cell) -> bool:
    return letters(shown(cell)).startswith("cont")


def _is_deposit_or_swap(cell: Cell) -> bool:
    """Whether every word of a cell under Type is one that describes a deposit or a par swap."""
    described = (word for word in words(shown(cell)) if not word.isdecimal() and word.upper() not in CURRENCIES)
    return _DEPOSITS_AND_SWAPS.union(("y", "w")).issuperset(described)


class RateTerms:
    def __init__(self, table: Table, columns: dict[str, Column]):
        self._table = table
        parsers = {
            "day_count": day_count,
            "frequency": frequency,
            "compounding": _continuous,
            "convention": _convention,
            "instrument": shown,
        }
        self._fields = {
            name: Field[Any](table, columns[name], name, parse) for name, parse in parsers.items() if name in columns
        }

        if (kinds := columns.get("instrument")) and not all(map(_is_deposit_or_swap, kinds.samples)):
            warn_of_ignored(table, [kinds])

    def _filled(self, name: str, row: int) -> Field[Any] | None:
        field = self._fields.get(name)
        return field if field and field.column.filled[row] else None

    def of_row(self, row: int, measure: Measure, time: object) -> dict[str, object]:
        """The fields of `rate_quotes` that a row states, with any `currency`."""
        if measure == "zero_rate":
            for name, standard in (("day_count", "ACT/365F"), ("compounding", True)):
                if (field := self._filled(name, row)) and field[row] != standard:
                    raise self._table.error(
                        row, field.column, "does not fit: zero rates are read as continuous, on ACT/365F."
                    )
        if not (measure == "rate" and isinstance(time, str)):
            return {}
        stated: dict[str, object] = {}
        if field := self._filled("convention", row):
            stated |= field[row]
        if field := self._filled("day_count", row):
            stated["swap_day_count" if is_swap(time) else "deposit_day_count"] = field[row]
        if is_swap(time) and (field := self._filled("frequency", row)):
            stated["swap_frequency"] = field[row]
        if field := self._filled("instrument", row):
            self._require_standard(row, field.column, time, stated.get("benchmark") == "ibor")
        return stated

    def _require_standard(self, row: int, column: Column, tenor: str, is_ibor: bool) -> None:
        kind = " ".join(words(shown(column[row])))
        if _OTHER_INSTRUMENTS.search(kind):
            raise self._table.error(row, column, "is neither a deposit nor a par swap. Remove the row.")
        is_long_deposit = is_swap(tenor) and kind in ("m", "mm", "deposit", "cash", "money market")
        # An overnight swap of a year or less pays once, as a deposit does.
        is_short_swap = is_ibor and not is_swap(tenor) and kind in ("s", "swap")
        if is_long_deposit or is_short_swap:
            raise self._table.error(
                row, column, "does not fit: the standard curve has deposits up to a year, and swaps beyond."
            )
