"""What the engine asks of a kind of position. Risk, scenarios, explain and the tables need nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from pricing_core.base.arrays import Bools, Floats, Ints, Numbers
from pricing_core.base.failures import Failure, Failures
from pricing_core.base.fields import Identifier, Label, Number, doc, optional
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice
from pricing_core.book.terms import Terms
from pricing_core.dates.calendar import Calendar, Date
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.built import BuiltMarket, CurveKey, Factors, Section
from pricing_core.market.factors.base import Measure
from pricing_core.market.inputs import Market
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Lists

# By the name of a field in the reply, a number or a list for each position. NaN and an empty list are no value.
Figures = dict[str, Any]

Cash = Annotated[Number, Field(ge=-1e18, le=1e18)]

VALUE_ONLY = MarkOptions(risk=False, quoted_spread=False)


class Position(Frozen):
    id: Identifier = doc("Your name for the position; it is echoed.")
    tags: dict[Label, Label] | None = Field(
        None, max_length=50, fail_fast=True, description="Any text to group by, such as a desk or a sector."
    )
    trade_date: Date | None = optional("The ISO date from which it is held, and from which its tenor counts.")
    trade_cash: Cash | None = optional("All that `side` paid then, in its own currency; negative if it received.")
    close_date: Date | None = optional("The ISO date on which it was unwound or sold. It is not held on that day.")
    close_cash: Cash | None = optional("All that `side` received then, in its own currency; negative if it paid.")


class OnIndex(Position):
    index: Label = doc("A key of the market's `indices`.")


class Carry(NamedTuple):
    """What holding each position from one date to another brings, signed for the holder."""

    # All that is received: coupons and principal.
    cash: Floats
    # The coupons that are earned, whether paid or accrued.
    income: Floats
    # The share of the position that is alive at the start, and that no dated default ends before the later date.
    surviving: Floats


class Exposures(NamedTuple):
    """Positions' risk split by name: an entry for each pair of position and name, in the position's currency."""

    # The position's place among those that were chosen, and the name's curve.
    places: Ints
    curves: Ints
    # Protection sold and face held, less protection bought and face sold short.
    net_notionals: Floats
    # The name's share of the position's CS01, and of each of its buckets.
    cs01_shares: Floats
    # NaN where the position has none.
    jumps: Floats
    # For a position whose CS01 has no buckets, the tenor that it all counts under; otherwise None.
    tenors: Numbers

    @classmethod
    def whole(cls, curves: Ints, net_notionals: Floats, jumps: Floats) -> "Exposures":
        """The exposures of positions that each count under their own curve alone."""
        return cls(
            np.arange(curves.size), curves, net_notionals, np.ones(curves.size), jumps, np.full(curves.size, None)
        )

    @classmethod
    def joined(cls, parts: Sequence["Exposures"]) -> "Exposures":
        nothing = cls.whole(np.empty(0, np.int64), np.empty(0), np.empty(0))
        return cls._make(map(np.concatenate, zip(nothing, *parts, strict=True)))

    def where(self, is_kept: Bools) -> "Exposures":
        return Exposures._make(column[is_kept] for column in self)


class Holding(ABC):
    """All of a book's positions of one kind, with their terms fixed on the first market.

    `chosen` holds places among them, only of positions that are outstanding and whose curve can be read. What goes
    wrong for a position is put into `failures`, by its row in the book.
    """

    model: ClassVar[type[BaseModel]]
    # The field that names a position's curve, and the section of the market that has it.
    curve_field: ClassVar[tuple[str, Section]] = "index", "indices"
    # Its measures of risk, and so the kinds of factor that it reads. One that `figures` lacks is found by bumping.
    measures: ClassVar[tuple[Measure, ...]]
    pays_coupons: ClassVar[bool] = True
    # Whether what `settled` gives is also due to a position that is held for only a part of an explain's period.
    keeps_settlements_when_traded: ClassVar[bool] = False

    def __init__(self, terms: Terms, curves: Ints, market: BuiltMarket, failures: Failures):
        self.terms, self.rows, self.curves = terms, terms.rows, curves
        self.notices: list[Notice] = []
        # From this day on a position is worth nothing, unless a default has left it a claim.
        self.maturity_dates = np.full(len(terms), np.datetime64("9999-12-31"))
        self.fix_terms(market, failures)

    @classmethod
    def curve_keys(cls, terms: Terms) -> Coded:
        """The `CurveKey` of each position."""
        field, section = cls.curve_field
        names, codes = terms.coded(field)
        return Coded([CurveKey(section, name) for name in names], codes)

    @classmethod
    def setup_work(cls, terms: Terms, calendar: Calendar) -> float:
        """The units of work to prepare these positions for a day, beyond what reading any position takes."""
        return 0.0

    @classmethod
    def is_priced_only_at_start(cls, terms: Terms, start: Market, end: Market) -> Bools:
        """Which positions have a price of their own in an explain's first market, and none in its last."""
        return np.zeros(len(terms), bool)

    @abstractmethod
    def valuation_work(self, market: BuiltMarket) -> Floats | float:
        """The units of work to value each position once, on curves that are built."""

    @abstractmethod
    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        """Resolves tenors, and whatever else is then held."""

    @abstractmethod
    def figures(self, market: BuiltMarket, chosen: Ints, options: MarkOptions, failures: Failures) -> Figures:
        """`pv` in the position's own currency, what else the kind reports, and on request its risk by formula."""

    def values(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Floats:
        """The pv alone, which scenarios and bumps ask for again and again."""
        pv: Floats = self.figures(market, chosen, VALUE_ONLY, failures)["pv"]
        return pv

    def has_claim(self, market: BuiltMarket) -> Bools:
        """Which of all the positions hold the claim of a default, which outlives their maturity."""
        return np.zeros(self.rows.size, bool)

    def is_mere_claim(self, market: BuiltMarket) -> Bools:
        """Which of all the positions are nothing but such a claim, and so need no hazard curve."""
        return self.has_claim(market) & (self.maturity_dates <= np.datetime64(market.calendar.today))

    def marked(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> BuiltMarket:
        """The first market, with the risk factors that the positions' prices imply."""
        return market

    def marked_at_end(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> BuiltMarket:
        """The end's market of an explain with those factors. One without a price there stays as at the start."""
        return end

    def implied_factors(self, past: BuiltMarket, chosen: Ints) -> Mapping[object, Factors]:
        """Those factors on a day of a history, by kind. One without a price on that day is NaN."""
        return {}

    def curves_read(self, market: BuiltMarket, curve: int) -> list[int]:
        """The curves whose spreads move a position on this one."""
        return [curve]

    def can_bump(self, measure: Measure, chosen: Ints) -> Bools:
        """Which positions get this measure by bumping, where `figures` has none for them."""
        return np.ones(chosen.size, bool)

    @abstractmethod
    def exposures(self, market: BuiltMarket, chosen: Ints, figures: Figures) -> Exposures:
        """The positions' risk by name, from their `figures` with risk."""

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> None:
        """Fails the positions whose P&L depends on something that the two markets leave open."""
        return

    def carry(self, start: BuiltMarket, later: BuiltMarket, chosen: Ints) -> Carry:
        """Up to the `later` market's date, under its defaults. `chosen` holds those too that mature in between."""
        return Carry(cash=np.zeros(chosen.size), income=np.zeros(chosen.size), surviving=np.ones(chosen.size))

    def settled(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints) -> Floats:
        """What the holder receives for the defaults that an index's factor takes out between the two markets."""
        return np.zeros(chosen.size)


def needs_default_date(market: BuiltMarket, name: int) -> Failure:
    message = (
        f"`{market.keys[name].name}` has defaulted, and the position matures by {market.calendar.today}. "
        "Give the `default_date`, which settles whether the position has a claim."
    )
    return market.failure(name, message, "default_date")


def as_figures(by_place: dict[int, dict[str, Any]], chosen: Ints) -> Figures:
    """Columns from each position's own figures, by its place in the holding. One that has failed has none."""
    figures: Figures = {"pv": np.full(chosen.size, np.nan)}
    for name in dict.fromkeys(name for fields in by_place.values() for name in fields):
        cells = [by_place.get(place, {}).get(name) for place in chosen.tolist()]
        if any(isinstance(cell, list) for cell in cells):
            values = np.array([value for cell in cells for value in cell or ()], float)
            figures[name] = Lists.of(values, np.array([len(cell or ()) for cell in cells]))
        else:
            figures[name] = np.array(cells, dtype=float)
    return figures
