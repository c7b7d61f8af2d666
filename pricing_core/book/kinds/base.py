"""What the engine asks of a kind of position. Risk, scenarios, explain and the tables need nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Bools, Floats, Ints, Numbers
from pricing_core.base.fields import Identifier, Label, doc
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice
from pricing_core.book.built import BuiltMarket, Item
from pricing_core.book.failures import Failure, Failures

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
    """What holding each position from one date to another brings, signed for the holder."""

    # All that is received: coupons and principal.
    cash: Floats
    # The coupons that are earned, whether paid or accrued.
    income: Floats
    # The share of the position that is alive at the start, and that no dated default ends before the later date.
    surviving: Floats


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
    # Whether `jump_to_default_by_name` is found by defaulting each name in turn, where `known_risk` has none.
    jumps_by_revaluation: ClassVar[bool] = True

    def __init__(self, positions: Sequence[Terms], rows: Ints, items: Ints, market: BuiltMarket, failures: Failures):
        self.positions, self.rows, self.items = positions, rows, items
        self.notices: list[Notice] = []
        # From this day on a position is worth nothing, unless a default has left it a claim.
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

    def has_claim(self, market: BuiltMarket) -> Bools:
        """Which of all the positions hold the claim of a default, which outlives their maturity."""
        return np.zeros(self.rows.size, bool)

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, at: Ints, failures: Failures) -> None:
        """Fails the positions whose P&L depends on something that the two markets leave open."""
        return

    def carry(self, start: BuiltMarket, later: BuiltMarket, at: Ints) -> Carry:
        """Up to the `later` market's date, under its defaults. Here `at` holds those too that mature in between."""
        return Carry(cash=np.zeros(at.size), income=np.zeros(at.size), surviving=np.ones(at.size))

    def settled(self, start: BuiltMarket, end: BuiltMarket, at: Ints) -> Floats:
        """What the side receives for the defaults that an index's factor takes out between the two markets."""
        return np.zeros(at.size)


def needs_default_date(market: BuiltMarket, name: int) -> Failure:
    message = (
        f"`{market.items[name].name}` has defaulted, and the position matures by {market.calendar.today}. "
        "Give the `default_date`, which settles whether the position has a claim."
    )
    return Failure("invalid_input", market.pointer(*market.items[name], "default_date"), message)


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
