"""The columns that quote a contract: by spread, by upfront or by price."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.fields import MAX_SPREAD
from pricing_core.isda.bootstrap import PAR_SPREAD, QUOTED_SPREAD, UPFRONT
from pricing_core.sheets.cells.values import Cell, CellError
from pricing_core.sheets.options import Unit
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.figures import SNAPSHOT, Figure, is_whole, parse_unit, side_of
from pricing_core.sheets.reading.headers import Header, header_of, word_set
from pricing_core.sheets.reading.roles import COUPON, UNIT, role
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.work import require_work_for_irregular_quotes
from pricing_core.tables.coded import coded_together, rows_by_code

# A plain `spread` is what the option `spread_type` says.
Measure = Literal["par_spread", "quoted_spread", "spread", "upfront", "price"]

TERMS = [COUPON, UNIT, role("quote_type", "type|convention", "quote spread price")]
# The most trusted first.
_MEASURES: tuple[Measure, ...] = ("par_spread", "quoted_spread", "spread", "upfront", "price")
_ANY = SNAPSHOT | word_set("cds quote composite")
_OF_A_TENOR = word_set("s senior snr sr benchmark")
_WORDS: dict[Measure, tuple[frozenset[str], frozenset[str]]] = {
    # One of the first is needed, and any of the second may stand beside it.
    "upfront": (word_set("upfront"), word_set("points fee clean quoted")),
    "price": (word_set("price"), word_set("clean quoted points")),
    "quoted_spread": (word_set("quoted conventional flat"), word_set("spread")),
    "par_spread": (word_set("par"), word_set("spread rate")),
    "spread": (
        word_set("spread premium cds quote") | SNAPSHOT - {"market"},
        word_set("credit fair senior snr sr pa"),
    ),
}
_KINDS = {"par_spread": PAR_SPREAD, "quoted_spread": QUOTED_SPREAD, "upfront": UPFRONT}
# The words of a caption that is about spreads.
SPREADS = word_set("spread quote par mid credit")


class Quote(NamedTuple):
    """The fields of a `CdsQuote` but its maturity, and the column that it stands in."""

    fields: dict[str, float]
    column: Column


def measure_of(header: Header) -> Measure | None:
    header_words = header.words
    if (header.tenor and header_words <= _OF_A_TENOR) or header_words == {"cds", "rate"}:
        return "spread"
    if "composite" in header_words and header_words.isdisjoint(("spread", "price", "upfront")):
        return None
    for measure, (needed, beside) in _WORDS.items():
        if header_words & needed and header_words <= needed | beside | _ANY:
            return "par_spread" if measure == "spread" and "composite" in header_words else measure
    return None


def is_spread(header: Header) -> bool:
    return measure_of(header) in ("spread", "par_spread", "quoted_spread")


def has_measure(headers: Iterable[Header]) -> bool:
    sides: dict[object, list[str]] = {}
    for header in headers:
        if measure := measure_of(header):
            sides.setdefault((measure, header.tenor), []).append(side_of(header))
    return any(map(is_whole, sides.values()))


def _stated_measure(cell: Cell) -> Measure:
    if (measure := measure_of(header_of(cell))) is None:
        raise CellError("is no kind of quote. Write par spread, quoted spread, upfront or price.")
    return measure


def _speaks_of_quotes(cell: Cell) -> bool:
    header = header_of(cell)
    return (
        bool(header.unit)
        or "points" in header.words
        or any(header.words & needed - {"cds"} for needed, _ in _WORDS.values())
    )


class RowTerms:
    """The columns that say more about each quote of their row."""

    def __init__(self, table: Table, columns: dict[str, Column], mark: str | None):
        self.table, self.mark, self._columns = table, mark, columns
        self.has_coupons = "coupon" in columns
        self._unit = Field(table, columns["unit"], "unit", parse_unit) if "unit" in columns else None
        kind = columns.get("quote_type")
        # A plain Type may be that of the name, such as Corporate.
        if kind and kind.header.words == {"type"} and not any(map(_speaks_of_quotes, kind.samples)):
            kind = None
        self._measure = Field(table, kind, "quote_type", _stated_measure) if kind else None

    @property
    def varies_by_row(self) -> bool:
        return bool(self._unit or self._measure)

    def keys(self) -> list[Ints]:
        """The codes of the columns of these terms."""
        return [self._columns[role.name].codes for role in TERMS if role.name in self._columns]

    def unit(self, row: int) -> Unit | None:
        return self._unit.get(row) if self._unit else None

    def measure(self, row: int) -> Measure | None:
        return self._measure.get(row) if self._measure else None

    @cached_property
    def _coupon(self) -> Figure:
        return Figure(self.table, [self._columns["coupon"]], "coupon", self.mark, ["plain"])

    def coupon(self, row: int, quoted_in: Column) -> float:
        if not (self.has_coupons and self._coupon.filled[row]):
            raise self.table.error(row, quoted_in, "needs the contract's coupon, in a Coupon column.")
        return _spread(self.table, self._coupon, row, self.table.options.unit)


class Quotes:
    """The columns of one tenor, or of a row's own maturity. Where a row fills several, the most trusted counts."""

    def __init__(self, terms: RowTerms, columns: Iterable[tuple[Column, Header]], label: str = ""):
        self._terms, self._table, self._options = terms, terms.table, terms.table.options
        alike: dict[Measure, list[tuple[Column, str]]] = {}
        for column, header in columns:
            measure = measure_of(header) or "spread"
            # Bloomberg calls the last level of a spread its price.
            if measure == "price" and not terms.has_coupons and header.words & {"last", "px"}:
                measure = "spread"
            alike.setdefault(measure, []).append((column, side_of(header)))
        measures = [m for m in _MEASURES if m in alike and is_whole(side for _, side in alike[m])]
        if not terms.has_coupons:  # Only these need none.
            measures = [m for m in measures if m in ("par_spread", "spread")] or measures
        measures.sort(key=lambda measure: measure != self._options.spread_type)
        self._figures = {
            measure: Figure(
                self._table,
                [column for column, _ in alike[measure]],
                f"{label} {self._default(measure)}".strip(),
                terms.mark,
                [side for _, side in alike[measure]],
            )
            for measure in measures
        }
        self._is_long = not label
        # Most sheets have one column of par spreads a tenor, and hold thousands of them.
        is_simple = len(measures) == 1 and self._default(measures[0]) == "par_spread" and not terms.varies_by_row
        self._par_spreads = self._figures[measures[0]] if is_simple else None

    def _default(self, measure: Measure) -> Measure:
        return (self._options.spread_type or "par_spread") if measure == "spread" else measure

    @cached_property
    def filled(self) -> Bools:
        filled = np.zeros(self._table.is_live.size, bool)
        for figure in self._figures.values():
            filled |= figure.filled
        return filled

    def of_row(self, row: int, coupon: float | None = None) -> Quote:
        """The quote in a row. `coupon` serves in place of a Coupon column."""
        if figure := self._par_spreads:
            return Quote({"par_spread": _spread(self._table, figure, row, self._options.unit)}, figure.column_at(row))
        measure, *others = [measure for measure, figure in self._figures.items() if figure.filled[row]]
        figure, stated = self._figures[measure], self._terms.measure(row)
        if stated and stated in others:
            measure, figure = stated, self._figures[stated]
        elif measure == "spread" and "upfront" in others and self._is_long and not self._options.spread_type:
            cause = "is a second quote for the same maturity. Keep one, or give `spread_type` to read the spread."
            raise self._table.error(row, self._figures["upfront"].column_at(row), cause)
        if measure == "spread":
            measure = self._default(stated or measure)
        column = figure.column_at(row)
        if measure in ("upfront", "price"):
            fields = {"upfront": self._upfront(figure, row, is_price=measure == "price")}
        else:
            fields = {measure: _spread(self._table, figure, row, self._terms.unit(row) or self._options.unit)}
        if measure != "par_spread":
            fields["coupon"] = self._terms.coupon(row, column) if coupon is None else coupon
        return Quote(fields, column)

    def of_rows(self, rows: Ints, coupon: Callable[[int], float | None]) -> tuple[Ints, Floats, Floats]:
        """The kind, the level and the coupon of the quote in each of these rows, as in `PastQuotes`."""
        kinds, levels, coupons = np.full(rows.size, PAR_SPREAD), np.full(rows.size, np.nan), np.zeros(rows.size)

        def read(place: int) -> Quote:
            quote = self.of_row(row := rows.item(place), coupon(row))
            (name, levels[place]), coupons[place] = next(iter(quote.fields.items())), quote.fields.get("coupon", 0.0)
            kinds[place] = _KINDS[name]
            return quote

        def read_alike(places: Ints) -> None:
            """The first of the rows shows how to read the plain spreads of all."""
            first, column = places.item(0), read(places.item(0)).column
            if kinds[first] != UPFRONT and coupon(rows.item(first)) is None:
                figure = next(figure for figure in self._figures.values() if column in figure.columns)
                kinds[places], coupons[places] = kinds[first], coupons[first]
                levels[places] = figure.plain_values(
                    rows[places], self._terms.unit(rows.item(first)) or self._options.unit
                )

        keys = [] if self._par_spreads else [*self._terms.keys(), *(f.filled for f in self._figures.values())]
        alike = (
            rows_by_code(coded_together(*(key[rows].astype(np.int64) for key in keys))[1])
            if keys
            else [np.arange(rows.size)]
        )
        by_first_row = {rows.item(places[0]): places for places in alike}
        self._table.read_each(by_first_row, lambda row: read_alike(by_first_row[row]))
        others = np.flatnonzero(~(levels <= MAX_SPREAD))
        require_work_for_irregular_quotes(others.size)
        self._table.read_each(rows[others].tolist(), lambda row: read(int(rows.searchsorted(row))))
        return kinds, levels, coupons

    def _upfront(self, figure: Figure, row: int, *, is_price: bool) -> float:
        options, column = self._options, figure.column_at(row)
        if is_price:
            price = figure.value(row, self._terms.unit(row) or "percent", "")
            if not 0.02 <= price <= 2:
                raise self._table.error(row, column, "is no price in points, such as 99.25.")
            return round(1 - price, 15)
        by_default = "percent" if "points" in column.header.words else options.unit if options.unit != "bp" else None
        upfront = figure.value(row, self._terms.unit(row) or options.upfront_unit or by_default, "upfront_unit")
        if abs(upfront) > 5:
            raise self._table.error(row, column, "is more than five times the notional. Write it with %.")
        return upfront


def _spread(table: Table, figure: Figure, row: int, unit: Unit | None) -> float:
    if not 0 <= (value := figure.value(row, unit, "unit")) <= MAX_SPREAD:
        cause = f"reads as {value:.2%} a year, outside 0 to 500%. Check its sign and `unit`."
        raise table.error(row, figure.column_at(row), cause)
    return value
