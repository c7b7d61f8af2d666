"""What a scenario does to the market. Each kind of shock is one class."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import (
    MAX_SPREAD,
    Correlation,
    Fraction,
    InterestRate,
    Items,
    Label,
    NonEmpty,
    Number,
    doc,
)
from pricing_core.base.limits import spend
from pricing_core.base.models import Frozen
from pricing_core.book.built import Item
from pricing_core.book.market import Market
from pricing_core.book.moves import Moves
from pricing_core.dates.currencies import Currency

Shift = Annotated[Number, Field(ge=-MAX_SPREAD, le=MAX_SPREAD)]
Growth = Annotated[Number, Field(ge=-1, le=1e6)]
_Sections = Sequence[Literal["curves", "indices"]]


def _chosen(names: list[str] | None, sections: _Sections, market: Market, moves: Moves) -> list[int]:
    """The items of these names that the book reads."""
    if (items := moves.base.chosen.get(key := (sections, *(names or ())))) is None:
        items = moves.base.chosen[key] = _items_of(names, sections, market, moves.base.market.numbers)
    if len(items) > 1:
        spend(len(items) / 2, "Send fewer shocks.")
    return items


def _items_of(names: list[str] | None, sections: _Sections, market: Market, numbers: dict[Item, int]) -> list[int]:
    if names is None:
        return [number for item, number in numbers.items() if item.section in sections]
    items = []
    for place, name in enumerate(names):
        if not (own := [Item(section, name) for section in sections if name in getattr(market, section)]):
            among = " or ".join(f"`{section}`" for section in sections)
            raise InvalidInputError(f"The market has no `{name}` among its {among}.", "curves", place)
        items += own
    return [numbers[item] for item in dict.fromkeys(items) if item in numbers]


def _zones(currencies: list[str] | None, market: Market, moves: Moves) -> list[int]:
    for place, code in enumerate(currencies or ()):
        if code not in market.rates and code not in market.fx:
            raise InvalidInputError(f"The market has nothing in {code}.", "currencies", place)
    return [at for at, zone in enumerate(moves.base.market.zones) if not currencies or zone.currency in currencies]


class _OnCurves(Frozen):
    curves: NonEmpty[Label] | None = Field(None, description="Names of curves or indices; by default all.")


class _OnCurrencies(Frozen):
    currencies: NonEmpty[Currency] | None = Field(None, description="ISO codes; by default all.")


class SpreadShock(_OnCurves):
    """Moves each quote's spread. An upfront counts as its quoted spread."""

    type: Literal["spread"] = Field("spread", description="The kind of shock.")
    absolute: Shift | NonEmpty[Shift] | None = Field(
        None, description="Added: 0.01 is 100 bp. One number, or one for each quote in the curve's own order."
    )
    relative: Growth | NonEmpty[Growth] | None = Field(
        None, description="In place of `absolute`: a fraction, so that 0.1 multiplies by 1.1."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.absolute is None) == (self.relative is None):
            self.require_one_of("absolute", "relative")
        return self

    def apply(self, moves: Moves, market: Market) -> None:
        size = self.absolute or self.relative or 0.0
        if self.curves is None and not isinstance(size, list):
            moves.move_all_curves(size, is_relative=self.absolute is None)
            return
        items = _chosen(self.curves, ("curves", "indices"), market, moves)
        if isinstance(size, list):
            self._require_one_a_quote(len(size), items, moves)
        for item in items:
            moves.move_curve(item, size, is_relative=self.absolute is None)

    def _require_one_a_quote(self, count: int, items: list[int], moves: Moves) -> None:
        market = moves.base.market
        for item in items:
            if (own := market.quote_counts[item]) not in (0, count):
                message = f"`{market.items[item].name}` has {own} quotes. Give as many numbers, or just one."
                raise InvalidInputError(message, "relative" if self.absolute is None else "absolute")


class RatesShock(_OnCurrencies):
    """Moves all continuous zero rates. Credit curves are rebuilt."""

    type: Literal["rates"] = Field("rates", description="The kind of shock.")
    absolute: InterestRate = doc("Added: 0.01 is 100 bp.")

    def apply(self, moves: Moves, market: Market) -> None:
        for zone in _zones(self.currencies, market, moves):
            moves.rates[zone] = moves.rates[zone].bumped(self.absolute)


class RecoveryShock(_OnCurves):
    """Moves recoveries, with the spreads held."""

    type: Literal["recovery"] = Field("recovery", description="The kind of shock.")
    absolute: Correlation = doc("Added, as a fraction: -0.1 takes 40% to 30%.")

    def apply(self, moves: Moves, market: Market) -> None:
        moves.add_to_recoveries(_chosen(self.curves, ("curves", "indices"), market, moves), self.absolute)


class DefaultShock(Frozen):
    """Single names default. An index that lists one jumps as that name's own CDS does, on its share."""

    type: Literal["default"] = Field("default", description="The kind of shock.")
    curves: NonEmpty[Label] = doc("Keys of the market's `curves`.")
    recovery: Fraction | None = Field(None, description="As a fraction; by default each curve's own.")

    def apply(self, moves: Moves, market: Market) -> None:
        items = _chosen(self.curves, ("curves",), market, moves)
        moves.is_defaulted[items] = True
        if self.recovery is not None:
            moves.default_recoveries[items] = self.recovery


class FxShock(_OnCurrencies):
    """Moves the price of currencies in the reporting one, whose own stays 1."""

    type: Literal["fx"] = Field("fx", description="The kind of shock.")
    relative: Growth = doc("A fraction: -0.1 multiplies by 0.9.")

    def apply(self, moves: Moves, market: Market) -> None:
        moves.fx[_zones(self.currencies, market, moves)] *= 1 + self.relative


class VolatilityShock(_OnCurves):
    """Moves the volatilities of indices."""

    type: Literal["volatility"] = Field("volatility", description="The kind of shock.")
    absolute: Shift = doc("Added, as a fraction: 0.1 takes 50% to 60%.")

    def apply(self, moves: Moves, market: Market) -> None:
        moves.volatility_shifts[_chosen(self.curves, ("indices",), market, moves)] += self.absolute


class CorrelationShock(_OnCurves):
    """Moves the base correlations of indices."""

    type: Literal["correlation"] = Field("correlation", description="The kind of shock.")
    absolute: Correlation = doc("Added, as a fraction: 0.1 takes 0.3 to 0.4.")

    def apply(self, moves: Moves, market: Market) -> None:
        moves.correlation_shifts[_chosen(self.curves, ("indices",), market, moves)] += self.absolute


Shock = Annotated[
    SpreadShock | RatesShock | RecoveryShock | DefaultShock | FxShock | VolatilityShock | CorrelationShock,
    Field(discriminator="type"),
]


class BookScenario(Frozen):
    """One state of the market."""

    name: Label = doc("Your name for it; it is echoed.")
    shocks: Items[Shock] = doc("They apply in this order.")
