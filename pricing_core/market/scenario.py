"""A scenario: a set of changes to a market's risk factors, and the market that they lead to."""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.limits import checkpoint
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.base import FactorKind
from pricing_core.market.rebuilding import rebuilt

Levels = TypeVar("Levels")

# A limited move is within this fraction of the largest that works. Halving gets there for any share above 1e-7.
_SHARE_TOLERANCE, _MOST_HALVINGS = 0.01, 30


class ShockedMarket(NamedTuple):
    market: BuiltMarket
    # By curve: whether a position on it may have another value.
    is_touched: Bools
    # By curve: whether it took only a share of its move.
    is_limited: Bools


class Scenario:
    """Change the arrays that `levels` gives in place, and then ask for the market that is `applied`."""

    def __init__(self, market: BuiltMarket):
        self.market = market
        self._levels: dict[FactorKind[Any], Any] = {}

    def levels(self, kind: FactorKind[Levels]) -> Levels:
        """The levels of all factors of this kind, with the scenario's changes so far."""
        if kind not in self._levels:
            self._levels[kind] = kind.levels(self.market)
        levels: Levels = self._levels[kind]
        return levels

    def applied(self, *, limit_moves: bool = False) -> ShockedMarket:
        """With `limit_moves`, a curve that cannot be built takes the largest share of its move that can."""
        checkpoint()
        base, is_touched = self.market, np.zeros(len(self.market.keys), bool)
        for kind, levels in self._levels.items():
            is_touched |= kind.touched(base, levels)
        for index, names in base.constituents.items():
            is_touched[index] |= is_touched[names.curves].any()
        market = self._moved(self._levels)
        is_limited = (
            _unbuilt(market) & ~_unbuilt(base) & _needs_curve(market) if limit_moves else np.zeros_like(is_touched)
        )
        if is_limited.any():
            market = self._limited(market, is_limited)
        return ShockedMarket(market, is_touched, is_limited)

    def _moved(self, levels_by_kind: dict[FactorKind[Any], Any], similar: BuiltMarket | None = None) -> BuiltMarket:
        """`similar` is a market on the same rates, whose unchanged hazard curves are taken over."""
        market = replace(self.market, unmoved=self.market)
        for kind, levels in levels_by_kind.items():
            market = kind.moved(market, levels)
        return rebuilt(replace(market, currencies=similar.currencies) if similar else market, self.market)

    def _limited(self, market: BuiltMarket, is_limited: Bools) -> BuiltMarket:
        """Bisects the shares of all the curves that fail at once, since no curve's bootstrap depends on another's."""

        def with_shares(shares: Floats) -> BuiltMarket:
            levels = {kind: kind.partly(self.market, levels, shares) for kind, levels in self._levels.items()}
            return self._moved(levels, similar=market)

        # What a default pays takes its whole move, even where the name's curve does not.
        auction_prices = np.where(is_limited & market.is_defaulted, market.recoveries, market.auction_prices)

        working, failing = np.where(is_limited, 0.0, 1.0), np.ones(is_limited.size)
        for _ in range(_MOST_HALVINGS):
            if not (is_open := failing - working > _SHARE_TOLERANCE * failing).any():
                break
            middle = np.where(is_open, (working + failing) / 2, working)
            fails = _unbuilt(with_shares(middle)) & is_open
            working, failing = np.where(fails, working, middle), np.where(fails, middle, failing)
        return replace(with_shares(working), auction_prices=auction_prices)


def _needs_curve(market: BuiltMarket) -> Bools:
    """A name that has defaulted needs no hazard curve, except for the basis of an index that lists it."""
    needs_curve = ~market.is_defaulted
    for names in market.constituents.values():
        needs_curve[names.curves] = True
    return needs_curve


def _unbuilt(market: BuiltMarket) -> Bools:
    is_unbuilt = np.zeros(len(market.keys), bool)
    is_unbuilt[list(market.hazard_curve_errors.keys() - market.faults.keys())] = True
    return is_unbuilt
