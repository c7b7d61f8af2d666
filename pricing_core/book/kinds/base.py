"""What the engine asks of a kind of position. Risk, scenarios, explain and the tables need nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Ints, Numbers
from pricing_core.base.fields import Identifier, Label, doc
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice
from pricing_core.book.built import BuiltMarket, Item
from pricing_core.book.failures import Failures

# By the name of a field in the reply: a number for each position, or a row of them. NaN is no value.
Figures = dict[str, Numbers]


class Position(Frozen):
    id: Identifier = doc("Your name for the position; it is echoed.")
    tags: dict[Label, Label] | None = Field(
        None, max_length=50, fail_fast=True, description="Any text to group by, such as a desk or a sector."
    )


class OnCurve(Position):
    curve: Label = doc("A key of the market's `curves`.")

    @property
    def item(self) -> Item:
        return Item("curves", self.curve)


class OnIndex(Position):
    index: Label = doc("A key of the market's `indices`.")

    @property
    def item(self) -> Item:
        return Item("indices", self.index)


class Carry(NamedTuple):
    """To the side, between two dates."""

    cash: Floats
    accrued_change: Floats


Terms = TypeVar("Terms", bound=Any)


class Holding(ABC, Generic[Terms]):
    """All of a book's positions of one kind, with their terms fixed on the first market.

    `at` chooses among them, and holds only those that are alive and whose item can be read. What goes wrong for one is
    put into `failures`, by its row in the book.
    """

    # Measures of risk beyond those that every kind has.
    more_risk: ClassVar[tuple[str, ...]] = ()
    # Of the differences behind `cs01`.
    spread_step: ClassVar[float] = 1e-6

    def __init__(self, positions: Sequence[Terms], rows: Ints, items: Ints, market: BuiltMarket, failures: Failures):
        self.positions, self.rows, self.items = positions, rows, items
        self.notices: list[Notice] = []
        # From this day on a position is worth nothing.
        self.ends = np.full(rows.size, np.datetime64("9999-12-31"))
        self.fix_terms(market, failures)

    @abstractmethod
    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        """Resolves tenors, and whatever else is then held."""

    @abstractmethod
    def figures(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        """`pv`, in the position's own currency, and whatever else the kind reports."""

    def values(self, market: BuiltMarket, at: Ints, failures: Failures) -> Floats:
        return self.figures(market, at, failures)["pv"]

    def curves_read(self, market: BuiltMarket, item: int) -> list[int]:
        """The items whose spreads move a position on this one."""
        return [item]

    def known_risk(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        """The measures that have a formula. The others, and any that is NaN, are found by moving the market."""
        return {}

    def carry(self, start: BuiltMarket, later: BuiltMarket, at: Ints) -> Carry:
        """Here `at` holds those too that mature between the two dates."""
        return Carry(np.zeros(at.size), np.zeros(at.size))

    def settled(self, start: BuiltMarket, end: BuiltMarket, at: Ints) -> Floats:
        """What the side receives for the defaults that an index's factor takes out between the two markets."""
        return np.zeros(at.size)


def as_figures(found: dict[int, dict[str, Any]], at: Ints, *always: str) -> Figures:
    """From those of each position, by its place in the holding. One that has failed has none."""
    figures: Figures = {name: np.full(at.size, np.nan) for name in always}
    for name in dict.fromkeys(name for own in found.values() for name in own):
        cells = [found.get(place, {}).get(name) for place in at.tolist()]
        if width := max(len(cell) if isinstance(cell, list) else 0 for cell in cells):
            figures[name] = np.array([(cell or []) + [np.nan] * (width - len(cell or ())) for cell in cells])
        else:
            figures[name] = np.array(cells, dtype=float)
    return figures
