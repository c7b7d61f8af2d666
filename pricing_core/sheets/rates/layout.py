"""What a layout of interest rates supplies."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from datetime import date
from functools import cached_property
from types import MappingProxyType
from typing import ClassVar, Literal, NamedTuple

from pricing_core.base.arrays import Bools
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.numbers import could_be_thousands
from pricing_core.sheets.cells.tenors import parse_tenor
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.options import SheetOptions, Unit
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import RowsByDay, decimal_mark
from pricing_core.sheets.reading.figures import SNAPSHOT, Figure
from pricing_core.sheets.reading.headers import Header, word_set
from pricing_core.sheets.reading.roles import UNIT
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table, listed

# A `rate` is that of a deposit or a par swap.
Measure = Literal["rate", "factor", "zero_rate"]

BENCHMARKS = word_set("ois sofr estr ester sonia saron tona tonar aonia libor euribor overnight")
_ANY = SNAPSHOT | BENCHMARKS | word_set("rate yield interest curve price pa risk free fixing")
_CAPTIONS = _ANY | word_set("par swap zero spot")
_AS_PAR_RATES = Notice(
    code="conventions_assumed",
    message="A title speaks of zero rates, but in words that were not understood, so these were read as par rates. "
    "If they are continuous zero rates, write just `Zero rates` above them.",
)


class RatePoint(NamedTuple):
    measure: Measure
    # A tenor, a date or years.
    time: str | date | float
    value: float
    column: Column
    currency: str | None = None
    # Which curve it is on, where a file holds several.
    curve: str = ""
    # The fields of `rate_quotes` that the file states.
    conventions: Mapping[str, object] = MappingProxyType({})


class RateLayout(ABC):
    name: ClassVar[str]
    has_gaps: ClassVar[bool] = False
    # The headers that this layout knows to change no price, in lower case.
    labels: ClassVar[frozenset[str]] = frozenset()

    @classmethod
    @abstractmethod
    def doubt(cls, heading: Heading) -> int | None: ...

    def __init__(self, table: Table, options: SheetOptions, today: date):
        self.table, self.options, self.today = table, options, today

    @abstractmethod
    def rows_by_day(self) -> RowsByDay:
        """The rows that hold a rate, by their day."""

    @abstractmethod
    def points_in(self, row: int) -> Iterator[RatePoint]: ...

    def take_unit_from_caption(self, columns: list[Column]) -> None:
        self.table.take_unit_from_caption([c for c in columns if measure_of(c.header) != "factor"], _CAPTIONS)

    @cached_property
    def is_titled_zero_rates(self) -> bool:
        """Whether a title says that the rates are zero rates. A title that leaves it unclear is warned of once."""
        if any(measure_of(caption) == "zero_rate" for caption in self.table.captions(_CAPTIONS)):
            return True
        if any("zero" in title.words for title in self.table.titles()):
            self.table.notices.append(_AS_PAR_RATES)
        return False

    def decimal_mark(self, columns: list[Column]) -> str | None:
        """The rates' decimal mark.

        Unless it is in basis points, no rate is in the thousands, so `4,210` shows its mark.
        """
        if mark := decimal_mark(self.table, columns):
            return mark
        texts = " ".join(shown(cell) for column in columns for cell in column.samples if could_be_thousands(cell))
        units = {self.options.rate_unit, *(column.header.unit for column in columns)}
        marks = {".", ","}.intersection(texts)
        is_small = "bp" not in units and "bp" not in texts.lower() and not self.table.assign([UNIT])
        return marks.pop() if is_small and len(marks) == 1 else None

    def value(self, figure: Figure, row: int, measure: Measure, unit: Unit | None = None) -> float:
        """A row's rate or discount factor. `unit` is that of bare numbers, where the layout says."""
        if measure == "factor":
            if not 0 < (factor := figure.value(row, "decimal", "")) < 10:
                raise self.table.error(row, figure.column_at(row), "is no discount factor, such as 0.96.")
            return factor
        if abs(rate := figure.value(row, unit or self.options.rate_unit, "rate_unit")) > 1:
            raise self.table.error(row, figure.column_at(row), f"reads as {rate:.0%} a year. Check `rate_unit`.")
        return rate


def measure_of(header: Header) -> Measure | None:
    header_words = header.words
    if (
        header_words & {"discount", "df", "factor"}
        and header_words <= {"discount", "df", "factor", "curve", "mid"} | BENCHMARKS
    ):
        return "factor"
    if header_words & {"zero", "spot"} and header_words <= _ANY | word_set(
        "zero spot coupon continuous continuously compounded cc"
    ):
        return "zero_rate" if "zero" in header_words or header_words & {"rate", "yield"} else None
    is_plain = header_words <= _ANY | word_set("par swap deposit fixed quote") and header_words - {
        "curve",
        "price",
        "market",
    }
    return "rate" if is_plain or (not header_words and (header.tenor or header.currency)) else None


def rate_tenor(cell: Cell, period: str | None = None) -> str:
    if not (tenor := parse_tenor(cell, period)) or tenor.startswith("0"):
        raise CellError("is no tenor, such as 3M or 10Y. Zero rates go under the header Zero Rate.")
    return tenor


def skip_without_rates(table: Table, has_rate: Bools) -> None:
    if skipped := table.skip(~has_rate, "has no rate"):
        message = f"These rows of the rates have no quote and were skipped: {listed(skipped)}."
        table.notices.append(Notice(code="rows_without_quotes", message=message))
