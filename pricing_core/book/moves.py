"""Moves of a built market. They are gathered first, and then only the curves that they touch are rebuilt."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Records
from pricing_core.base.fields import MAX_SPREAD
from pricing_core.base.limits import spend
from pricing_core.book.built import BuiltMarket, Zone
from pricing_core.book.failures import Failure
from pricing_core.isda.spread_moves import as_spreads, with_levels
from pricing_core.processes.factor import Factor


class Movable:
    """A market with its quotes as spreads, all zones' in one array. Each curve's stand by ascending maturity."""

    def __init__(self, market: BuiltMarket):
        self.market = market
        # For shocks: the items that their names stand for.
        self.chosen: dict[tuple[object, ...], list[int]] = {}
        self.pieces = [as_spreads(zone.curves) for zone in market.zones]
        self.spreads: Floats = np.concatenate([np.empty(0), *(pieces["level"] for pieces in self.pieces)])
        in_order = np.concatenate([np.empty(0, np.int64), *(zone.items for zone in market.zones)])
        counts = market.quote_counts[in_order]
        # For each quote its item and its place in that curve, and for each item its first quote.
        self.owners, self.firsts = in_order.repeat(counts), np.zeros(len(market.items), np.int64)
        self.firsts[in_order] = counts.cumsum() - counts
        self.ranks = np.arange(self.owners.size) - self.firsts[self.owners]

    @cached_property
    def written_places(self) -> Ints:
        """For each quote, its place in the curve as that was sent."""
        places, market = np.zeros(self.owners.size, np.int64), self.market
        for item in np.flatnonzero(market.quote_counts).tolist():
            if spec := market.specs[item]:
                first, count = self.firsts[item], market.quote_counts[item]
                _, places[first : first + count] = spec.sorted_days(market.calendar)
        return places


class Moved(NamedTuple):
    market: BuiltMarket
    # By item: whether a position on it may have another value.
    is_touched: Bools


class Moves:
    """Change the attributes in place, and then ask for `applied`."""

    def __init__(self, base: Movable):
        self.base, market = base, base.market
        spend(30 + (len(market.items) + base.spreads.size) / 20, "Send fewer scenarios.")
        self.spreads, self.recoveries = base.spreads.copy(), market.recoveries.copy()
        self.is_defaulted, self.fx = market.is_defaulted.copy(), market.fx.copy()
        # What a default pays. A default shock may set it apart from the recovery that the quotes assume.
        self.default_recoveries = market.recoveries.copy()
        self.volatility_shifts, self.correlation_shifts = np.zeros((2, len(market.items)))
        # By zone.
        self.rates: list[Factor] = [zone.rates for zone in market.zones]
        # An upfront without a quoted spread is NaN before and after a move, so moves of spreads are marked here.
        self.is_requoted = np.zeros(len(market.items), bool)
        self._waiting: dict[int, tuple[float | list[float], bool]] = {}

    def move_curve(self, item: int, size: float | list[float], *, is_relative: bool) -> None:
        """By one number, or by one for each quote as it was sent. Such moves wait, and then go at once."""
        if item in self._waiting:
            self._move_curves()
        self._waiting[item] = size, is_relative

    def move_all_curves(self, size: float, *, is_relative: bool) -> None:
        spend(20 + self.spreads.size / 100, "Send fewer shocks.")
        self._move_curves()
        self.spreads += size * self.spreads if is_relative else size
        self.is_requoted[:] = True

    def _move_curves(self) -> None:
        if not self._waiting:
            return
        spend(60 + len(self._waiting), "Send fewer shocks.")
        base, items = self.base, np.array(list(self._waiting))
        given, is_relative = zip(*self._waiting.values(), strict=True)
        lists = [size if isinstance(size, list) else [size] for size in given]
        counts, lengths = base.market.quote_counts[items], np.array(list(map(len, lists)))
        quotes = (base.firsts[items] - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum())
        # Where each quote's size stands among all the lists. A list of one number serves all its curve's quotes.
        places = (lengths.cumsum() - lengths).repeat(counts) + base.written_places[quotes] % lengths.repeat(counts)
        sizes = np.fromiter(chain.from_iterable(lists), float)[places]
        self.spreads[quotes] += np.where(np.repeat(is_relative, counts), sizes * self.spreads[quotes], sizes)
        self.is_requoted[items], self._waiting = True, {}

    def add_to_spreads(self, quotes: Bools, change: float) -> None:
        self.spreads[quotes] += change
        self.is_requoted[self.base.owners[quotes]] = True

    def add_to_recoveries(self, items: Bools | list[int], change: float) -> None:
        self.recoveries[items] += change
        self.default_recoveries[items] += change

    def applied(self) -> Moved:
        self._move_curves()
        before = self.base.market
        is_requoted = self.is_requoted | (self.recoveries != before.recoveries)
        is_rebuilt = is_requoted & ~before.is_defaulted
        quote_faults = self._quotes_out_of_range(is_rebuilt)
        faults = self._default_recoveries_out_of_range() | before.faults
        is_rebuilt[[*quote_faults, *before.faults]] = False
        is_touched = is_requoted | (self.is_defaulted != before.is_defaulted)
        is_touched |= self.default_recoveries != before.recoveries
        is_touched |= (self.volatility_shifts != 0) | (self.correlation_shifts != 0)
        zones, first = [], 0
        for zone, pieces, rates in zip(before.zones, self.base.pieces, self.rates, strict=True):
            zones.append(self._rebuilt(zone, pieces, slice(first, first + pieces.size), rates, is_rebuilt))
            first += pieces.size
            is_touched[zone.items] |= rates is not zone.rates
        for item, names in before.constituents.items():
            is_touched[item] |= is_touched[names.items].any()
        market = replace(
            before,
            zones=zones,
            recoveries=self.default_recoveries,
            is_defaulted=self.is_defaulted,
            is_shocked_into_default=self.is_defaulted & ~before.is_defaulted,
            quote_faults=quote_faults,
            volatility_shifts=self.volatility_shifts,
            correlation_shifts=self.correlation_shifts,
            faults=faults,
            fx=self.fx,
        )
        return Moved(market, is_touched)

    def _rebuilt(self, zone: Zone, pieces: Records, quotes: slice, rates: Factor, is_rebuilt: Bools) -> Zone:
        has_new_rates, own = rates is not zone.rates, is_rebuilt[zone.items]
        if not (has_new_rates or own.any()):
            return zone
        # Under new rates an upfront keeps its quoted spread, as in `ir01`.
        is_moved = is_rebuilt[self.base.owners[quotes]]
        levels = np.where(is_moved, self.spreads[quotes], pieces["level"])
        moved, is_kept = with_levels(pieces, levels), ~((is_moved | has_new_rates) & np.isfinite(levels))
        if is_kept.any():
            moved[is_kept] = zone.curves.pieces[is_kept]
        losses = np.where(own, 1 - self.recoveries[zone.items], zone.curves.curves["loss"])
        return zone._replace(rates=rates, curves=zone.curves.rebuilt(moved, losses, rates if has_new_rates else None))

    def _failure(self, item: int, message: str, *path: str | int) -> Failure:
        market = self.base.market
        return Failure("no_solution", market.pointer(*market.items[item], *path), message)

    def _recovery_failure(self, item: int, recovery: float) -> Failure:
        return self._failure(item, f"The recovery moves to {recovery:.6g}, and must stay from 0 to 1.", "recovery")

    def _quotes_out_of_range(self, is_rebuilt: Bools) -> dict[int, Failure]:
        market, owners, faults = self.base.market, self.base.owners, {}
        is_bad = ~((self.spreads >= 0) & (self.spreads <= MAX_SPREAD)) & is_rebuilt[owners]
        for quote in _first_of_each(np.flatnonzero(is_bad), owners):
            message = f"A spread moves to {self.spreads[quote]:.6g}, and must stay from 0 to {MAX_SPREAD}."
            if np.isnan(self.base.spreads[quote]):
                message = "No flat hazard gives this upfront, so it has no quoted spread to move. Quote a par spread."
            item = int(owners[quote])
            faults[item] = self._failure(item, message, "quotes", int(self.base.written_places[quote]))
        is_bad = ((self.recoveries < 0) | (self.recoveries >= 1)) & is_rebuilt & (market.zone_of >= 0)
        return faults | {
            item: self._recovery_failure(item, self.recoveries[item]) for item in np.flatnonzero(is_bad).tolist()
        }

    def _default_recoveries_out_of_range(self) -> dict[int, Failure]:
        market, recoveries = self.base.market, self.default_recoveries
        is_bad = ((recoveries < 0) | (recoveries > 1)) & self.is_defaulted & (market.zone_of >= 0)
        faults = {item: self._recovery_failure(item, recoveries[item]) for item in np.flatnonzero(is_bad).tolist()}
        if not faults:
            return faults
        # An index reads the recovery of a default that is still to be settled.
        for item, names in market.constituents.items():
            pending = names.items[self.is_defaulted[names.items] & ~names.is_settled].tolist()
            if faulty := [name for name in pending if name in faults]:
                faults[item] = faults[faulty[0]]
        return faults


def _first_of_each(quotes: Ints, owners: Ints) -> Sequence[int]:
    return list(quotes[np.unique(owners[quotes], return_index=True)[1]].tolist()) if quotes.size else ()
