"""The shock that moves credit spreads: those of CDS quotes, and those that bonds' prices imply."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import Label, NonEmpty
from pricing_core.base.limits import checkpoint
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.base import change
from pricing_core.market.factors.bond_spread import BOND_BASIS, ISSUER_SPREAD
from pricing_core.market.factors.credit_spread import CREDIT_SPREAD
from pricing_core.market.factors.shock import CurveShock, Growth, Reach, Shift, Shocks
from pricing_core.market.scenario import Scenario
from pricing_core.tables.rows import Rows


class SpreadShock(CurveShock):
    """Moves each quote's spread, and the spread of each issuer's bonds. An upfront counts as its quoted spread."""

    type: Literal["spread"] = Field("spread", description="The kind of shock.")
    curves: NonEmpty[Label] | None = Field(
        None, description="Names of curves, indices or issuers; by default all, or none beside `securities`."
    )
    absolute: Shift | NonEmpty[Shift] | None = Field(
        None, description="Added: 0.01 is 100 bp. One number, or one for each quote in the curve's own order."
    )
    relative: Growth | NonEmpty[Growth] | None = Field(
        None, description="In place of `absolute`: a fraction, so that 0.1 multiplies by 1.1."
    )
    securities: NonEmpty[Label] | None = Field(
        None, description="Bonds of any kind, by their `security`, whose own spread on the discount rate moves."
    )

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        field = self.require_one_of("absolute", "relative")
        if self.securities and isinstance(getattr(self, field), list):
            raise InvalidInputError("A security has just one spread. Give one number.", field)
        return self

    @property
    def reach(self) -> Reach:
        """The bonds of `securities` are taken to be few."""
        return Reach() if self.securities and not self.curves else super().reach

    def apply(self, scenario: Scenario) -> None:
        market, size = scenario.market, self.absolute or self.relative or 0.0
        curves = np.array([] if self.securities and not self.curves else self.chosen_curves(market), np.int64)
        if isinstance(size, list):
            self._require_one_a_quote(len(size), curves, market)
        else:
            self._move_bonds(scenario, curves, size)
        if market.quotes.counts[curves].any():
            sizes = np.atleast_1d(size)
            firsts, lengths = np.zeros_like(curves), np.full(curves.size, sizes.size)
            _move_quotes(scenario, curves, sizes, firsts, lengths, is_relative=self.absolute is None)

    def _require_one_a_quote(self, count: int, curves: Ints, market: BuiltMarket) -> None:
        field = "relative" if self.absolute is None else "absolute"
        for place, name in enumerate(self.curves or ()):
            if name not in market.inputs.curves and name not in market.inputs.indices:
                raise InvalidInputError(f"The issuer `{name}` has no quotes. Give just one number.", "curves", place)
        counts = market.quotes.counts[curves]
        for curve in curves[(counts != 0) & (counts != count)].tolist():
            message = f"`{market.keys[curve].name}` has {market.quotes.counts[curve]} quotes."
            raise InvalidInputError(f"{message} Give as many numbers, or just one.", field)

    def _move_bonds(self, scenario: Scenario, curves: Ints, size: float) -> None:
        """Moves the spread of each bond of these issuers, and of each of `securities`, once."""
        market, securities = scenario.market, self.securities or []
        for kind in (ISSUER_SPREAD, BOND_BASIS):
            factors = kind.factors(market)
            places = {place for security in securities for place in factors.places_by_pillar.get(security, ())}
            if kind is ISSUER_SPREAD and factors.curves.size:
                places.update(place for curve in curves.tolist() for place in factors.places_by_curve.get(curve, ()))
            if places:
                change(scenario.levels(kind), list(places), size, is_relative=self.absolute is None)
        for place, security in enumerate(securities):
            is_held = any(security in kind.factors(market).places_by_pillar for kind in (ISSUER_SPREAD, BOND_BASIS))
            if not (is_held or security in market.inputs.prices):
                message = f"No price, and no bond that can be valued, has the security `{security}`."
                raise InvalidInputError(message, "securities", place)

    @classmethod
    def in_columns(cls, rows: list[Any]) -> Shocks | None:
        """A historical scenario has a shock for each curve, and hundreds of those."""
        columns, field = Rows(cls, rows), "relative" if "relative" in rows[0] else "absolute"
        if columns.given != {"type", "curves", field}:
            return None
        curves, sizes = columns.column("curves"), columns.column(field)
        if None in curves or None in sizes or len(names := list(chain.from_iterable(curves))) != len(rows):
            return None
        return _ShockForEachCurve(names, sizes, field) if len(set(names)) == len(names) else None


@dataclass(frozen=True)
class _ShockForEachCurve:
    """Spread shocks that each name one curve, and no two the same."""

    names: Sequence[str]
    sizes: list[float | list[float]]
    field: str

    def __len__(self) -> int:
        return len(self.names)

    @property
    def reach(self) -> Reach:
        return Reach(names=self.names)

    def apply(self, scenario: Scenario) -> None:
        market = scenario.market
        curves = np.fromiter(map(market.unique_numbers.get, self.names, repeat(-1)), np.int64, len(self))
        counts, lengths = np.append(market.quotes.counts, 0)[curves], np.ones(len(self), np.int64)
        # Any other shock takes the way of a single one, which knows issuers and words the faults.
        is_plain = counts > 0
        if list in set(map(type, self.sizes)):
            lists = [size if isinstance(size, list) else [size] for size in self.sizes]
            sizes, lengths = np.fromiter(chain.from_iterable(lists), float), np.array(list(map(len, lists)))
            is_plain &= (lengths == counts) | [not isinstance(size, list) for size in self.sizes]
        else:
            sizes = np.array(self.sizes)
        firsts = lengths.cumsum() - lengths
        _move_quotes(scenario, curves[is_plain], sizes, firsts[is_plain], lengths[is_plain], self.field == "relative")
        for place in np.flatnonzero(~is_plain).tolist():
            checkpoint()
            with Inside(place):
                fields: dict[str, Any] = {"curves": [self.names[place]], self.field: self.sizes[place]}
                SpreadShock.model_construct(**fields).apply(scenario)


def _move_quotes(
    scenario: Scenario, curves: Ints, sizes: Floats, firsts: Ints, lengths: Ints, is_relative: bool
) -> None:
    """Each curve has `lengths` of the sizes from its `firsts` on: one for each quote as it was sent, or one for all."""
    quotes = scenario.market.quotes
    places, counts = quotes.places_of(curves), quotes.counts[curves]
    size_places = firsts.repeat(counts)
    if lengths.max(initial=1) > 1:
        size_places += quotes.sent_places[places] % lengths.repeat(counts)
    change(scenario.levels(CREDIT_SPREAD), places, sizes[size_places], is_relative=is_relative)
