"""The risk of every kind of position: by its own formulas where it has them, and else by moving the market."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.errors import NoSolutionError
from pricing_core.base.limits import spend
from pricing_core.base.models import unchecked_copy
from pricing_core.book.building import build_currency
from pricing_core.book.failures import Failures
from pricing_core.book.holdings import Book
from pricing_core.book.kinds.base import Figures, Holding
from pricing_core.book.market import Market
from pricing_core.book.moves import Movable, Moves
from pricing_core.isda.marks import BASIS_POINT, RECOVERY_POINT
from pricing_core.isda.rate_quotes import RateQuoteCurve

_RATE_STEP, _RECOVERY_STEP, _VOLATILITY_STEP, _CORRELATION_STEP = 1e-5, 1e-5, 1e-5, 2e-3
_POINT = 0.01
Move = Callable[[Moves, float], None]


class Differences:
    """A position reads one item, so one move of all the items gives every position's slope at once."""

    def __init__(self, book: Book, pv: Floats):
        self._book, self._pv, self._base = book, pv, Movable(book.market)

    def change(self, move: Move, size: float, wanted: Bools, failures: Failures) -> Floats:
        move(moves := Moves(self._base), size)
        market, is_touched = moves.applied()
        wanted = wanted & is_touched[self._book.items]
        return np.where(wanted, self._book.values(market, wanted, failures) - self._pv, 0)

    def slope(self, move: Move, step: float, wanted: Bools, failures: Failures | None = None) -> Floats:
        """Central, or one-sided at the edge of what can be valued. A position that has neither side fails."""
        own, failures = Failures(), self._book.failures if failures is None else failures
        up, down = (self.change(move, size, wanted, own) / size for size in (step, -step))
        slopes = np.where(np.isnan(up), down, np.where(np.isnan(down), up, (up + down) / 2))
        failures |= {row: own[row] for row in np.flatnonzero(np.isnan(slopes)).tolist()}
        return slopes


def risk_of(book: Book, market: Market, pv: Floats) -> list[tuple[Ints, Figures]]:
    """For each kind: its rows, and their measures."""
    differences, sound = Differences(book, pv), book.is_sound
    spend(0, "Send fewer positions.", cells=len(book) * book.market.quote_counts.max(initial=0))
    by_rate_quote = _by_rate_quote(book, market, differences)
    return [
        (
            rows := holding.rows[at],
            _OfHolding(book, differences, holding, at).all() | {"ir01_buckets": by_rate_quote[rows]},
        )
        for holding, at in book.chosen(sound)
    ]


def _by_rate_quote(book: Book, market: Market, differences: Differences) -> Floats:
    built = book.market
    curves = {
        number: (curve, curve.by_maturity(built.calendar))
        for number, zone in enumerate(built.zones)
        if isinstance(curve := market.rates[zone.currency], RateQuoteCurve)
    }
    counts = book.of_zones(built, [len(curves[at][1]) if at in curves else 0 for at in range(len(built.zones))], 0)
    spend(0, "Send fewer positions.", cells=len(book) * counts.max(initial=0))

    def move(rank: int, moves: Moves, size: float) -> None:
        for number, (curve, order) in curves.items():
            if rank < len(order):
                quotes, place, code = list(curve.quotes), order[rank], built.zones[number].currency
                quotes[place] = unchecked_copy(quotes[place], rate=quotes[place].rate + size)
                try:
                    moves.rates[number] = build_currency(code, unchecked_copy(curve, quotes=quotes), built.calendar)
                except NoSolutionError as error:
                    message = f"This curve is too near its limits for risk. {error.faults[0].message}"
                    raise NoSolutionError(message, *built.root, "rates", code) from None

    found = np.full((len(book), counts.max(initial=0)), np.nan)
    for rank in range(found.shape[1]):
        wanted = book.is_sound & (rank < counts)
        found[wanted, rank] = BASIS_POINT * differences.slope(partial(move, rank), _RATE_STEP, wanted)[wanted]
    return found


class _OfHolding:
    def __init__(self, book: Book, differences: Differences, holding: Holding[Any], at: Ints):
        self._book, self._differences, self._holding = book, differences, holding
        self._market, self._rows, self._items = book.market, holding.rows[at], holding.items[at]
        self._found = holding.known_risk(self._market, at, book.failures)
        # The items that these positions read.
        self._is_read = np.zeros(len(self._market.items), bool)
        self._is_read[self._items] = True
        for item, names in self._market.constituents.items():
            self._is_read[names.items] |= self._is_read[item]

    def all(self) -> Figures:
        step = self._holding.spread_step
        self._fill("cs01", partial(self._move_spreads, 0, np.inf), step, BASIS_POINT)
        self._fill("ir01", self._move_rates, _RATE_STEP, BASIS_POINT)
        self._fill("recovery01", self._move_recoveries, _RECOVERY_STEP, RECOVERY_POINT)
        if "vega" in self._holding.more_risk:
            self._fill("vega", self._move_volatilities, _VOLATILITY_STEP, _POINT)
        if "correlation01" in self._holding.more_risk:
            self._fill("correlation01", self._move_correlations, _CORRELATION_STEP, _POINT)
        dates = self._bucket_dates()
        if "cs01_buckets" not in self._found:
            self._found["cs01_buckets"] = buckets = np.full(dates.shape, np.nan)
            for rank, is_quoted in enumerate(~np.isnat(dates.T)):
                buckets[is_quoted, rank] = BASIS_POINT * self._by_quote(rank, is_quoted)
        is_on_names = self._market.items[self._items[0]].section == "curves"
        return self._found | {"cs01_maturities": dates} | (self._jumps() if is_on_names else self._jumps_by_name())

    def _wanted(self, own: Bools) -> Bools:
        wanted = np.zeros(len(self._book), bool)
        wanted[self._rows[own]] = True
        return wanted & self._book.is_sound

    def _slopes(self, move: Move, step: float, own: Bools) -> Floats:
        return self._differences.slope(move, step, self._wanted(own))[self._rows[own]]

    def _by_quote(self, rank: int, own: Bools) -> Floats:
        step, wanted = self._holding.spread_step, self._wanted(own)
        slopes = self._differences.slope(partial(self._move_spreads, rank, rank), step, wanted, Failures())
        # Before a hazard of 0 a quote cannot move alone, but it can rise with all the later ones.
        if (is_stuck := np.isnan(slopes)).any():
            with_it, without = (
                self._differences.change(
                    partial(self._move_spreads, first, np.inf), step, is_stuck, self._book.failures
                )
                for first in (rank, rank + 1)
            )
            slopes = np.where(is_stuck, (with_it - without) / step, slopes)
        return slopes[self._rows[own]]

    def _fill(self, name: str, move: Move, step: float, unit: float) -> None:
        values = self._found.setdefault(name, np.full(self._rows.size, np.nan))
        if (is_unknown := np.isnan(values)).any():
            values[is_unknown] = unit * self._slopes(move, step, is_unknown)

    def _move_spreads(self, first: int, last: float, moves: Moves, size: float) -> None:
        ranks = moves.base.ranks
        moves.add_to_spreads(self._is_read[moves.base.owners] & (ranks >= first) & (ranks <= last), size)

    def _move_rates(self, moves: Moves, size: float) -> None:
        for zone in np.unique(self._market.zone_of[self._items]).tolist():
            moves.rates[zone] = moves.rates[zone].bumped(size)

    def _move_recoveries(self, moves: Moves, size: float) -> None:
        moves.add_to_recoveries(self._is_read, size)

    def _move_volatilities(self, moves: Moves, size: float) -> None:
        moves.volatility_shifts[self._is_read] += size

    def _move_correlations(self, moves: Moves, size: float) -> None:
        moves.correlation_shifts[self._is_read] += size

    def _bucket_dates(self) -> Any:
        """A row a position. One that reads several curves has buckets only if all have the same maturities."""
        market, (items, codes) = self._market, np.unique(self._items, return_inverse=True)
        days = []
        for item in items.tolist():
            curves = self._holding.curves_read(market, item)
            own = {
                tuple(market.zones[market.zone_of[at]].curves.pieces_of(market.place_of[at])["day"]) for at in curves
            }
            days.append(own.pop() if len(own) == 1 else ())
        dates = np.full((items.size, max(map(len, days))), np.datetime64("NaT", "D"))
        for row, own_days in zip(dates, days, strict=True):
            row[: len(own_days)] = np.datetime64(market.calendar.today) + np.array(own_days, np.int64)
        return dates[codes]

    def _on_default(self, names: Bools | int, own: Bools) -> Floats:
        def move(moves: Moves, _: float) -> None:
            moves.is_defaulted[names] = True

        return self._differences.change(move, 1.0, self._wanted(own), self._book.failures)[self._rows[own]]

    def _jumps(self) -> Figures:
        return {"jump_to_default": self._on_default(self._is_read, np.ones(self._rows.size, bool))}

    def _jumps_by_name(self) -> Figures:
        listed = {item: names.items for item, names in self._market.constituents.items() if self._is_read[item]}
        width = max(map(len, listed.values()), default=0)
        spend(0, "Send fewer positions on indices.", cells=self._rows.size * width)
        jumps = np.full((self._rows.size, width), np.nan)
        if (known := self._found.get("jump_to_default_by_name")) is not None:
            jumps[:, : known.shape[1]] = known
        for item, names in listed.items() if self._holding.jumps_by_revaluation else ():
            if (own := (self._items == item) & np.isnan(jumps[:, 0])).any():
                jumps[own, : names.size] = np.transpose(self._on_each_default(item, own))
        return {"jump_to_default_by_name": jumps}

    def _on_each_default(self, item: int, own: Bools) -> list[Floats]:
        """Of a name whose curve is not read only the share and the recovery count, in which most are alike."""
        market, names = self._market, self._market.constituents[item]
        curves, found, jumps = set(self._holding.curves_read(market, item)), {}, []
        for name, share in zip(names.items.tolist(), names.shares.tolist(), strict=True):
            key = name if name in curves else (share, market.recoveries[name], market.is_defaulted[name])
            if key not in found:
                found[key] = self._on_default(name, own)
            jumps.append(found[key])
        return jumps
