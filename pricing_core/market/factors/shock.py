"""What the shocks of all kinds of factor share: their sizes, and the curves and currencies that they name."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Protocol, get_args

from pydantic import Field

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import MAX_SPREAD, Label, NonEmpty, Number
from pricing_core.base.models import Frozen
from pricing_core.dates.currencies import Currency
from pricing_core.market.built import BuiltMarket, Section
from pricing_core.market.scenario import Scenario

Shift = Annotated[Number, Field(ge=-MAX_SPREAD, le=MAX_SPREAD)]
Growth = Annotated[Number, Field(ge=-1, le=1e6)]


class Reach(NamedTuple):
    """The curves that a shock can touch, for an estimate of its work: by name, by currency or by section."""

    names: Sequence[str] = ()
    currencies: Sequence[str] = ()
    sections: Sequence[Section] = ()


EVERY_CURVE = Reach(sections=get_args(Section))


class Shocks(Protocol):
    """Shocks in a row that apply at once. An error's path starts with the place of its shock among them."""

    def __len__(self) -> int: ...

    def apply(self, scenario: Scenario) -> None: ...

    @property
    def reach(self) -> Reach: ...


class Shock(Frozen):
    @abstractmethod
    def apply(self, scenario: Scenario) -> None:
        """Adds the shock's changes to the scenario."""

    @property
    def reach(self) -> Reach:
        return EVERY_CURVE

    @classmethod
    def in_columns(cls, rows: list[Any]) -> Shocks | None:
        """Plain shocks of this type without a model for each, or None if each has to be read as a model."""
        return None


class CurveShock(Shock):
    # The sections of the market whose curves it moves.
    sections: ClassVar[tuple[Section, ...]] = "curves", "indices", "issuers"

    curves: NonEmpty[Label] | None = Field(None, description="Names of curves or indices; by default all.")

    @property
    def reach(self) -> Reach:
        return Reach(names=self.curves) if self.curves else Reach(sections=self.sections)

    def chosen_curves(self, market: BuiltMarket) -> list[int]:
        return curves_named(market, self.curves, *self.sections)


class CurrencyShock(Shock):
    currencies: NonEmpty[Currency] | None = Field(None, description="ISO codes; by default all.")

    @property
    def reach(self) -> Reach:
        return Reach(currencies=self.currencies) if self.currencies else EVERY_CURVE

    def chosen_currencies(self, market: BuiltMarket) -> list[int]:
        """The places among the market's currencies of those that the shock moves."""
        for place, code in enumerate(self.currencies or ()):
            if code not in market.inputs.rates and code not in market.inputs.fx:
                raise InvalidInputError(f"The market has nothing in {code}.", "currencies", place)
        codes = [currency.code for currency in market.currencies]
        return [number for number, code in enumerate(codes) if not self.currencies or code in self.currencies]


def curves_named(market: BuiltMarket, names: Sequence[str] | None, *sections: Section) -> list[int]:
    """The numbers of the curves of these sections that have these names, or of all. An unknown name is refused."""
    if names is None:
        return [number for number, key in enumerate(market.keys) if key.section in sections]
    numbers: list[int] = []
    for place, name in enumerate(names):
        named = [number for number in market.numbers_by_name.get(name, ()) if market.keys[number].section in sections]
        if not (named or any(name in getattr(market.inputs, section, ()) for section in sections)):
            among = " or ".join(f"`{section}`" for section in sections if section != "issuers")
            raise InvalidInputError(f"The market has no `{name}` among its {among}.", "curves", place)
        numbers += named
    return list(dict.fromkeys(numbers))
