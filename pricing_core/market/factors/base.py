"""What scenarios, risk and the P&L explain ask of a kind of risk factor. They know no kind by name."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.market.built import BuiltMarket, Factors
from pricing_core.market.history import FactorHistory, ObservedDays
from pricing_core.tables.columns import Lists

Levels = TypeVar("Levels")

ALL_PILLARS = slice(None)
PERCENTAGE_POINT = 0.01


class FactorKind(ABC, Generic[Levels]):
    """One kind of risk factor. `Levels` holds the levels of all its factors, and can be changed in place."""

    # The part of an explain that its change between two days falls into.
    pnl_part: str

    @abstractmethod
    def levels(self, market: BuiltMarket) -> Levels:
        """A copy of the market's levels."""

    @abstractmethod
    def moved(self, market: BuiltMarket, levels: Levels) -> BuiltMarket:
        """The market at these levels. Its hazard curves are rebuilt afterwards."""

    @abstractmethod
    def touched(self, market: BuiltMarket, levels: Levels) -> Bools:
        """By curve, whether these levels may give a position on it another value in its own currency."""

    def bump(self, market: BuiltMarket, levels: Levels, curves: Bools, size: float, pillars: slice) -> None:
        """Adds `size` to the factors that these curves read, at these places among each curve's pillars."""
        raise TypeError(f"{type(self).__name__} has no measure of risk.")

    def pillars(self, market: BuiltMarket) -> Lists:
        """For each curve, the pillars of its factors in ascending order."""
        raise TypeError(f"{type(self).__name__} has no buckets.")

    def partly(self, market: BuiltMarket, levels: Levels, shares: Floats) -> Levels:
        """The levels with only these shares, by curve, of whatever move could keep a hazard curve from being built."""
        return levels

    def rewound(self, end: BuiltMarket, start: BuiltMarket) -> BuiltMarket:
        """The end's market with this kind's factors as at the start. Both markets are on the end's date."""
        return end

    def history(self, days: ObservedDays) -> FactorHistory | None:
        """How the factors have moved from day to day; None if historical scenarios leave them alone."""
        return None


class CurveFactorKind(FactorKind[Floats]):
    """A kind whose factors each belong to one curve. By default each curve has one: a shift, which starts at 0."""

    def factors(self, market: BuiltMarket) -> Factors:
        return market.factors.get(self) or Factors(np.arange(len(market.keys)), np.zeros(len(market.keys)))

    def levels(self, market: BuiltMarket) -> Floats:
        return self.factors(market).levels.copy()

    def moved(self, market: BuiltMarket, levels: Floats) -> BuiltMarket:
        return replace(market, factors={**market.factors, self: replace(self.factors(market), levels=levels)})

    def touched(self, market: BuiltMarket, levels: Floats) -> Bools:
        before, is_touched = self.factors(market), np.zeros(len(market.keys), bool)
        is_touched[before.curves[(levels != before.levels) & ~np.isnan(levels)]] = True
        return is_touched

    def bump(self, market: BuiltMarket, levels: Floats, curves: Bools, size: float, pillars: slice) -> None:
        levels[curves[self.factors(market).curves]] += size


class BootstrapInput(CurveFactorKind):
    """A kind that hazard curves are bootstrapped from, so that too large a move leaves no curve."""

    def partly(self, market: BuiltMarket, levels: Floats, shares: Floats) -> Floats:
        before = self.factors(market)
        share = shares[before.curves]
        return np.where(share < 1, before.levels + share * (levels - before.levels), levels)


class Measure(NamedTuple):
    """A measure of risk: how a position's value changes with the factors of one kind that it reads."""

    # Its field in a reply. Measures of the same name add up.
    name: str
    kind: FactorKind[Any]
    # The move that it is quoted for, and the bump size of its central difference. Without that it is a whole jump.
    unit: float
    step: float | None
    # Whether it is a list, with a number for each pillar of the factors or for each constituent of an index.
    by: Literal["pillar", "constituent"] | None = None
    # For a list: what the header of each number's column in a sheet starts with, and the field that lists its pillars.
    header: str = ""
    pillars_name: str = ""


def change(levels: Floats, places: Any, sizes: Floats | float, *, is_relative: bool) -> None:
    """Adds the sizes to the levels at these places, or as many times those levels."""
    levels[places] += sizes * levels[places] if is_relative else sizes
