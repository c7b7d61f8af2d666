"""A built market: the curves that a book reads, bootstrapped a currency at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Numbers
from pricing_core.base.errors import Fault, InvalidInputError, Path
from pricing_core.base.failures import Failure, failure_of
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.credit_curves import CreditCurves
from pricing_core.market.failures import MarketError
from pricing_core.market.inputs import Market, MarketIndex
from pricing_core.market.quoted_spreads import QuotedSpreads
from pricing_core.processes.factor import Factor

Section = Literal["curves", "indices", "issuers", "riskless"]


class CurveKey(NamedTuple):
    """The credit that a position is on. Everywhere else a curve is its number among those that the book reads.

    Single names and indices have quotes in the market. An issuer, and the riskless credit, have only a currency.
    """

    section: Section
    name: str
    currency: str = ""

    @property
    def is_quoted(self) -> bool:
        return self.section in ("curves", "indices")


class CurrencyMarket(NamedTuple):
    """One currency's discount curve, and the hazard curves that are bootstrapped on it."""

    code: str
    rates: Factor
    hazard_curves: CreditCurves
    # The market's number for each of `hazard_curves`.
    curves: Ints


class Constituents(NamedTuple):
    """The names that an index lists."""

    curves: Ints
    # Each name's share of the index's original notional.
    shares: Floats
    # Whether the name's default is already out of the index's factor.
    is_settled: Bools


class IndexDefaultState(NamedTuple):
    """The shares of an index's original notional that are alive, that await settlement, and that those will lose."""

    alive: float
    defaulted: float
    loss: float


@dataclass(frozen=True)
class Factors:
    """The risk factors of one kind, in columns. A factor is known by its kind, its curve's name and its pillar."""

    curves: Ints
    levels: Floats
    # What tells a curve's factors apart, such as a maturity or a security. Empty where each curve has just one.
    pillars: Numbers = field(default_factory=lambda: np.empty(0, object))

    @cached_property
    def places_by_curve(self) -> dict[int, list[int]]:
        return _places_of(self.curves.tolist())

    @cached_property
    def places_by_pillar(self) -> dict[object, list[int]]:
        return _places_of(self.pillars.tolist())


@dataclass(frozen=True)
class BuiltMarket:
    """A market ready to value positions on. Arrays have a place for each curve, unless they say otherwise.

    A scenario gives a changed copy, whose `inputs` and `specs` are still those that were sent.
    """

    calendar: Calendar
    inputs: Market
    # Where the market stands in the request.
    root: Path
    keys: Sequence[CurveKey]
    specs: Sequence[CdsQuoteCurve | None]
    currencies: Sequence[CurrencyMarket]
    # A curve's place among `currencies`, and among that currency's hazard curves; -1 where it has none.
    currency_of: Ints
    hazard_curve_of: Ints
    # By currency, its price in the reporting one; NaN if that is not given.
    fx: Floats
    # The recovery that the quotes assume. An issuer's bonds state their own, and move as this does.
    quote_recoveries: Floats
    is_defaulted: Bools
    # NaT for a name that is alive, or whose default has no date.
    default_dates: Numbers
    # What a shock has a default pay in place of the name's own recovery; otherwise NaN.
    auction_prices: Floats
    # A name that a shock defaults still has its curve, since an index that lists it keeps its basis to that.
    is_shocked_into_default: Bools
    # Why a curve cannot be read at all, and why the quotes that a shock has moved cannot be bootstrapped.
    faults: dict[int, Failure]
    quote_faults: dict[int, Failure] = field(default_factory=dict)
    # The spread of each of `quotes`, if a scenario has moved them.
    moved_spreads: Floats | None = None
    # By index: its names, and the share of its original notional that its settled defaults have lost.
    constituents: dict[int, Constituents] = field(default_factory=dict)
    settled_losses: dict[int, float] = field(default_factory=dict)
    # The issuers with a live bond that states no recovery.
    issuers_without_recovery: frozenset[int] = frozenset()
    # By kind, the risk factors that have no field above: those that a scenario has moved, or that prices imply.
    factors: Mapping[object, Factors] = field(default_factory=dict)
    # Under a scenario, the market before it. A position may then value only its change, by a quicker method.
    unmoved: "BuiltMarket | None" = None

    @cached_property
    def recoveries(self) -> Floats:
        """What a default of each name pays."""
        return np.where(np.isnan(self.auction_prices), self.quote_recoveries, self.auction_prices)

    @cached_property
    def hazard_curve_errors(self) -> dict[int, Failure]:
        """Why each quoted curve that has no hazard rates has none."""
        unbuilt = {
            int(currency.curves[place]): failure_of(error, *self.path_of(currency.curves[place]))
            for currency in self.currencies
            for place, error in currency.hazard_curves.errors.items()
        }
        return unbuilt | self.quote_faults | self.faults

    @cached_property
    def errors(self) -> dict[int, Failure]:
        """Why no position can be valued on each of these curves. A name that has defaulted needs no hazard rates."""
        unbuilt = {curve: error for curve, error in self.hazard_curve_errors.items() if not self.is_defaulted[curve]}
        return unbuilt | self.faults

    @cached_property
    def numbers(self) -> dict[CurveKey, int]:
        return {key: number for number, key in enumerate(self.keys)}

    @cached_property
    def numbers_by_name(self) -> dict[str, list[int]]:
        """A name may be a single name, an index and an issuer in several currencies at once."""
        return _places_of([key.name for key in self.keys])

    @cached_property
    def unique_numbers(self) -> dict[str, int]:
        """The number of each name that is just one curve."""
        return {name: numbers[0] for name, numbers in self.numbers_by_name.items() if len(numbers) == 1}

    @cached_property
    def sections(self) -> Numbers:
        return np.array([key.section for key in self.keys], str)

    @cached_property
    def quotes(self) -> QuotedSpreads:
        bootstraps = [(currency.curves, currency.hazard_curves) for currency in self.currencies]
        return QuotedSpreads(bootstraps, self.specs)

    def by_currency(self, curves: Ints) -> Iterator[tuple[CurrencyMarket, Ints]]:
        """Each currency that some of these curves are in, with their places among them."""
        numbers = self.currency_of[curves]
        for number, currency in enumerate(self.currencies):
            if (places := np.flatnonzero(numbers == number)).size:
                yield currency, places

    def hazard_curve(self, curve: int) -> tuple[CurrencyMarket, int]:
        """The curve's currency, and its place among that currency's hazard curves. Raises if it has none."""
        if curve in self.errors:
            raise MarketError(self.errors[curve])
        return self.currencies[self.currency_of[curve]], int(self.hazard_curve_of[curve])

    def index(self, curve: int) -> MarketIndex:
        index = self.specs[curve]
        assert isinstance(index, MarketIndex)
        return index

    def series_maturity(self, curve: int, maturity: str | date) -> str | date:
        """A tenor as its date, if the curve is a series of a known index family. Any other maturity stays as it is."""
        spec = self.specs[curve]
        series = spec.known_series if isinstance(spec, MarketIndex) else None
        return series.maturity_date(maturity) if series else maturity

    def default_state(self, index: int) -> IndexDefaultState:
        factor = self.index(index).factor
        if (names := self.constituents.get(index)) is None:
            return IndexDefaultState(factor, 0.0, 0.0)
        shares = names.shares * (self.is_defaulted[names.curves] & ~names.is_settled)
        loss = float(shares @ (1 - self.recoveries[names.curves]))
        return IndexDefaultState(max(factor - shares.sum(), 0.0), shares.sum(), loss)

    def with_constituents_of(self, is_chosen: Bools) -> Bools:
        """These curves, and the names that the indices among them list."""
        is_read = is_chosen.copy()
        for index, names in self.constituents.items():
            is_read[names.curves] |= is_chosen[index]
        return is_read

    def path_of(self, curve: int) -> Path:
        """Where a curve stands in the request. An issuer stands among the single names, if anywhere."""
        section, name, _ = self.keys[curve]
        return *self.root, "indices" if section == "indices" else "curves", name

    def failure(self, curve: int, message: str, *path: str | int, code: str = InvalidInputError.code) -> Failure:
        """A failure that points to this path within the curve."""
        return Failure(code, Fault((*self.path_of(curve), *path), "").pointer, message)


def _places_of(values: list[Any]) -> dict[Any, list[int]]:
    """By each distinct value, the places at which it stands."""
    places: dict[Any, list[int]] = {}
    for place, value in enumerate(values):
        places.setdefault(value, []).append(place)
    return places
