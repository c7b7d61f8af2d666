"""A mixed book on its first market, ready to be valued on any other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.errors import Path
from pricing_core.base.limits import current_limits, require_at_most, require_memory, spend
from pricing_core.base.notices import Notice, distinct
from pricing_core.base.pricer import not_finite
from pricing_core.base.wording import listed
from pricing_core.book.building import build_market, items_read, market_notices, reporting_currency_of, with_fx
from pricing_core.book.built import BuiltMarket
from pricing_core.book.failures import Failure, Failures, failure_of
from pricing_core.book.kinds.base import Holding
from pricing_core.book.market import Market, MarketIndex
from pricing_core.book.positions import HOLDINGS, AnyPosition, Unread
from pricing_core.dates.calendar import Calendar
from pricing_core.tables.coded import coded

# For reading a position and writing its row; and for its part in one valuation.
_WORK_A_POSITION, _WORK_A_VALUE = 15, 0.05
_BYTES_A_POSITION = 1_000


class Book:
    """Arrays have a place for each position, by its row. `later` markets are those that it will also be valued on."""

    def __init__(
        self,
        positions: Sequence[AnyPosition | Unread],
        market: Market,
        calendar: Calendar,
        reporting_currency: str | None,
        root: Path = ("market",),
        later: Sequence[Market] = (),
    ):
        require_at_most(current_limits().trades, positions, "positions", "positions")
        spend(_WORK_A_POSITION * len(positions), "Send fewer positions.", "positions")
        require_memory(_BYTES_A_POSITION * len(positions))
        self.positions = positions
        self._alive: dict[date, Bools] = {}
        self.failures: Failures = {row: one.failure for row, one in enumerate(positions) if isinstance(one, Unread)}
        read = {row: one for row, one in enumerate(positions) if not isinstance(one, Unread)}
        named = coded([position.item for position in read.values()])
        self.items = np.full(len(positions), -1)
        self.items[list(read)] = named.codes
        built = build_market(market, items_read(named.distinct, market, *later), calendar, root)
        self.currency = reporting_currency_of(built, len(named.distinct), reporting_currency)
        self.market = with_fx(built, market, self.currency)
        self.require_items(self.market, self.is_sound, self.failures)
        self.require_fx(self.market)
        by_kind = defaultdict(list)
        for row in np.flatnonzero(self.is_sound).tolist():
            by_kind[read[row].type].append(row)
        self.holdings = [
            HOLDINGS[kind]([read[row] for row in rows], np.array(rows), self.items[rows], self.market, self.failures)
            for kind, rows in by_kind.items()
        ]

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def is_sound(self) -> Bools:
        found = np.ones(len(self), bool)
        found[list(self.failures)] = False
        return found

    def of_zones(self, market: BuiltMarket, by_zone: Sequence[Any] | Floats, otherwise: Any) -> Any:
        """For each position, that of its currency. An index of -1 finds what is appended."""
        return np.array([*by_zone, otherwise])[np.append(market.zone_of, -1)][self.items]

    def fx(self, market: BuiltMarket) -> Floats:
        is_own = [zone.currency == self.currency for zone in market.zones]
        return np.asarray(self.of_zones(market, np.where(is_own, 1.0, market.fx), np.nan))

    def require_fx(self, market: BuiltMarket) -> None:
        currencies = self.of_zones(market, [zone.currency for zone in market.zones], "")
        for row in np.flatnonzero(np.isnan(self.fx(market)) & self.is_sound).tolist():
            message = f"There is no price of {currencies[row]} in {self.currency}."
            self.failures[row] = Failure("invalid_input", market.pointer("fx"), message)

    def require_items(
        self, market: BuiltMarket, wanted: Bools, failures: Failures, errors: dict[int, Failure] | None = None
    ) -> Bools:
        """Returns the rows among `wanted` whose item has none of these errors, which are by default all."""
        if not (errors := market.errors if errors is None else errors):
            return wanted
        is_unreadable = wanted & np.isin(self.items, list(errors))
        for row in np.flatnonzero(is_unreadable).tolist():
            failure = errors[item := int(self.items[row])]
            if market.specs[item] is None and market.root == ("market",):
                field = "curve" if market.items[item].section == "curves" else "index"
                failure = failure._replace(pointer=f"/positions/{row}/{field}")
            failures[row] = failure
        return wanted & ~is_unreadable

    def chosen(self, wanted: Bools) -> Iterator[tuple[Holding[Any], Ints]]:
        for holding in self.holdings:
            if (at := np.flatnonzero(wanted[holding.rows])).size:
                yield holding, at

    def is_alive(self, market: BuiltMarket) -> Bools:
        """Which positions have not matured."""
        if (today := market.calendar.today) in self._alive:
            return self._alive[today]
        found = np.zeros(len(self), bool)
        for holding in self.holdings:
            found[holding.rows] = holding.ends > np.datetime64(today)
        self._alive[today] = found
        return found

    def has_claim(self, market: BuiltMarket) -> Bools:
        has_claim = np.zeros(len(self), bool)
        for holding in self.holdings if market.is_defaulted.any() else ():
            has_claim[holding.rows] = holding.has_claim(market)
        return has_claim

    def values(self, market: BuiltMarket, wanted: Bools, failures: Failures) -> Floats:
        """In each position's own currency: 0 if it is not wanted or has matured, and NaN if it fails."""
        spend(30 + _WORK_A_VALUE * wanted.sum() + len(self) / 50, "Send fewer positions, or fewer scenarios.")
        pv, own = np.zeros(len(self)), Failures()
        is_alive = self.is_alive(market)
        is_valued = self.require_items(market, wanted & is_alive, own)
        if (has_matured := wanted & ~is_alive).any():
            # A claim needs no hazard curve, which an index whose quotes have matured no longer has.
            is_valued = is_valued | self.require_items(market, has_matured & self.has_claim(market), own, market.faults)
        for holding, at in self.chosen(is_valued):
            pv[holding.rows[at]] = holding.values(market, at, own)
        require_finite(pv, own)
        pv[list(own)] = np.nan
        failures |= own
        return pv

    def notices(self, *others: BuiltMarket) -> list[Notice]:
        found = [notice for market in (self.market, *others) for notice in market_notices(market)]
        found += [notice for holding in self.holdings for notice in holding.notices]
        found += self._undated_defaults(others[-1] if others else self.market)
        found += self._assumed_series_maturities()
        if self.failures:
            message = (
                f"{len(self.failures)} of {len(self)} positions could not be valued, and are left out of the totals."
            )
            found.append(Notice(code="positions_failed", message=message))
        if len({position.id for position in self.positions}) < len(self):
            found.append(
                Notice(code="duplicate_ids", message="Some positions share an `id`. Each is valued and counted.")
            )
        return distinct(found)

    def _undated_defaults(self, market: BuiltMarket) -> list[Notice]:
        """Warns of the defaults without a date, other than those that an index had settled on the first market."""
        is_read = np.isin(np.arange(len(market.items)), self.items)
        for names in self.market.constituents.values():
            is_read[names.items[~names.is_settled]] = True
        undated = np.flatnonzero(is_read & market.is_defaulted & np.isnat(market.default_dates))
        if not undated.size:
            return []
        message = (
            f"Without a `default_date`, a name counts as defaulting on {market.calendar.today}, and its coupons accrue "
            f"until then. Give it for {listed([market.items[name].name for name in undated.tolist()])}."
        )
        return [Notice(code="no_default_date", message=message)]

    def _assumed_series_maturities(self) -> list[Notice]:
        names = []
        for item, index in enumerate(self.market.specs):
            if isinstance(index, MarketIndex) and index.series is not None and not index.family:
                held = [self.positions[row] for row in np.flatnonzero(self.items == item).tolist()]
                if any(isinstance(getattr(terms, "maturity", None), str) for terms in [*index.quotes, *held]):
                    names.append(self.market.items[item].name)
        if not names:
            return []
        message = (
            f"The series of {listed(names)} has no `family`, so its tenors count from the last roll. That is wrong "
            "for any series but the newest. Give the `family`, or dates."
        )
        return [Notice(code="series_maturity_assumed", message=message)]


def require_finite(values: Floats, failures: Failures) -> None:
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        failures.setdefault(row, failure_of(not_finite("value"), "positions", row))
