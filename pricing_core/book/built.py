"""A market, built: the curves that a book reads, bootstrapped a currency at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Numbers
from pricing_core.base.errors import Fault, InvalidInputError, Path
from pricing_core.book.failures import Failure, MarketError, failure_of
from pricing_core.book.market import MarketIndex
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.credit_curves import CreditCurves
from pricing_core.processes.factor import Factor


class Item(NamedTuple):
    """A curve or an index. Everywhere else an item is its number among those that the book reads."""

    section: Literal["curves", "indices"]
    name: str


class Zone(NamedTuple):
    """One currency."""

    currency: str
    rates: Factor
    curves: CreditCurves
    # Which item each of the curves is.
    items: Ints


class Constituents(NamedTuple):
    items: Ints
    # Of the index's original notional.
    shares: Floats
    # A default that the index's factor has already taken out.
    is_settled: Bools


class Standing(NamedTuple):
    """Of an index's original notional: what is alive, and the defaults that are still to be settled."""

    alive: float
    defaulted: float
    loss: float


@dataclass(frozen=True)
class BuiltMarket:
    """Arrays have a place for each item. Shocks change them, and leave `specs` as they were sent."""

    calendar: Calendar
    # Where the market stands in the request.
    root: Path
    items: Sequence[Item]
    specs: Sequence[CdsQuoteCurve | None]
    zones: Sequence[Zone]
    # The zone of an item, or -1, and its place among that zone's curves.
    zone_of: Ints
    place_of: Ints
    recoveries: Floats
    is_defaulted: Bools
    # NaT for a name that is alive, or whose default has no date.
    default_dates: Numbers
    # A name that a shock defaults still has its curve, since an index that lists it keeps its basis to that.
    is_shocked_into_default: Bools
    volatility_shifts: Floats
    correlation_shifts: Floats
    # Of the items that cannot be read, whatever their curves do.
    faults: dict[int, Failure]
    # Of the curves whose quotes a shock has moved out of range.
    quote_faults: dict[int, Failure] = field(default_factory=dict)
    constituents: dict[int, Constituents] = field(default_factory=dict)
    # Of each index's original notional: what the defaults outside its factor have lost.
    settled_losses: dict[int, float] = field(default_factory=dict)
    # Of each zone's currency, in the reporting one; NaN if it is not given.
    fx: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(
        cls,
        calendar: Calendar,
        root: Path,
        specs: Mapping[Item, CdsQuoteCurve | None],
        zones: Mapping[str, tuple[Factor, list[int]]],
        faults: dict[int, Failure],
    ) -> "BuiltMarket":
        """`zones` has each currency's rates and items. Any other item cannot be read."""
        curves, built = list(specs.values()), []
        zone_of, place_of = np.full((2, len(curves)), -1)
        for number, (currency, (rates, items)) in enumerate(zones.items()):
            zone_of[items], place_of[items] = number, np.arange(len(items))
            own = CreditCurves([curve for item in items if (curve := curves[item])], calendar, rates)
            built.append(Zone(currency, rates, own, np.array(items, np.int64)))
        return cls(
            calendar=calendar,
            root=root,
            items=list(specs),
            specs=curves,
            zones=built,
            zone_of=zone_of,
            place_of=place_of,
            recoveries=np.array([curve.recovery if curve else 0.0 for curve in curves]),
            is_defaulted=np.array([curve is not None and curve.has_defaulted for curve in curves], bool),
            default_dates=np.array([getattr(curve, "default_date", None) for curve in curves], "datetime64[D]"),
            is_shocked_into_default=np.zeros(len(curves), bool),
            volatility_shifts=np.zeros(len(curves)),
            correlation_shifts=np.zeros(len(curves)),
            faults=faults,
        )

    @cached_property
    def curve_errors(self) -> dict[int, Failure]:
        """Why each item that has no hazard curve has none."""
        unbuilt = {
            int(zone.items[place]): failure_of(error, *self.root, *self.items[zone.items[place]])
            for zone in self.zones
            for place, error in zone.curves.errors.items()
        }
        return unbuilt | self.quote_faults | self.faults

    @cached_property
    def errors(self) -> dict[int, Failure]:
        """By item. A name that has defaulted needs no curve."""
        return {item: error for item, error in self.curve_errors.items() if not self.is_defaulted[item]} | self.faults

    @cached_property
    def numbers(self) -> dict[Item, int]:
        return {item: number for number, item in enumerate(self.items)}

    @cached_property
    def quote_counts(self) -> Ints:
        counts = np.zeros(len(self.items), np.int64)
        for zone in self.zones:
            counts[zone.items] = zone.curves.quote_counts
        return counts

    def by_zone(self, items: Ints) -> Iterator[tuple[Zone, Ints]]:
        """Each zone, with the places of these items that are in it."""
        zones = self.zone_of[items]
        for number, zone in enumerate(self.zones):
            if (places := np.flatnonzero(zones == number)).size:
                yield zone, places

    def curve_of(self, item: int) -> tuple[Zone, int]:
        if item in self.errors:
            raise MarketError(self.errors[item])
        return self.zones[self.zone_of[item]], int(self.place_of[item])

    def rates_of(self, item: int) -> Factor:
        zone, _ = self.curve_of(item)
        return zone.rates

    def index(self, item: int) -> MarketIndex:
        index = self.specs[item]
        assert isinstance(index, MarketIndex)
        return index

    def series_maturity(self, item: int, maturity: str | date) -> str | date:
        """A tenor as its date, if the item is a series of a known index family. Any other maturity stays as it is."""
        spec = self.specs[item]
        series = spec.known_series if isinstance(spec, MarketIndex) else None
        return series.maturity_date(maturity) if series else maturity

    def lacks(self, item: int, field: str, message: str) -> MarketError:
        return MarketError(failure_of(InvalidInputError(message, field), *self.root, *self.items[item]))

    def standing(self, item: int) -> Standing:
        factor = self.index(item).factor
        if (names := self.constituents.get(item)) is None:
            return Standing(factor, 0.0, 0.0)
        shares = names.shares * (self.is_defaulted[names.items] & ~names.is_settled)
        return Standing(
            max(factor - shares.sum(), 0.0), shares.sum(), float(shares @ (1 - self.recoveries[names.items]))
        )

    def pointer(self, *path: str | int) -> str:
        return Fault((*self.root, *path), "").pointer
