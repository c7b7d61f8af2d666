"""What bonds' prices imply: a live bond's spread on the discount rate, and the price of a bond in default.

A factor's curve is the bond's issuer, and its pillar the bond's security. The book's bonds put them into the market.
"""

from dataclasses import replace

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.isda.marks import BASIS_POINT
from pricing_core.market.built import BuiltMarket, Factors
from pricing_core.market.factors.base import CurveFactorKind, Measure, change
from pricing_core.market.history import FactorHistory, ObservedDays, PastLevels

_NO_BONDS = Factors(np.empty(0, np.int64), np.empty(0))


class ImpliedByPrices(CurveFactorKind):
    def __init__(self, pnl_part: str):
        self.pnl_part = pnl_part

    def factors(self, market: BuiltMarket) -> Factors:
        return market.factors.get(self, _NO_BONDS)

    def rewound(self, end: BuiltMarket, start: BuiltMarket) -> BuiltMarket:
        if np.array_equal(self.factors(end).levels, self.factors(start).levels, equal_nan=True):
            return end
        return replace(end, factors={**end.factors, self: self.factors(start)})


class BondSpread(ImpliedByPrices):
    """A continuous spread a year on the discount rate."""

    def history(self, days: ObservedDays) -> FactorHistory:
        market, bonds = days.market, self.factors(days.market)
        issuers, today, securities = bonds.curves, bonds.levels, bonds.pillars
        unpriced = np.full(today.size, np.nan)
        past = [factors[self].levels if self in factors else unpriced for factors in days.implied_factors]
        # Without a price a bond's spread is 0, which is no observation.
        is_listed = np.array([security in market.inputs.prices for security in securities], bool)
        levels = np.array([*past, np.where(is_listed | (today != 0), today, np.nan)])
        # A bond on a curve moves with that curve, and so needs no prices of its own.
        is_expected = is_listed | (market.sections[issuers] == "issuers") | ~np.isnan(levels[:-1]).all(axis=0)
        places = np.flatnonzero(is_expected & ~np.isnan(today))
        names = [
            PastLevels(securities[place] or f"a bond of {market.keys[issuers[place]].name}", levels[:, [place]])
            for place in places.tolist()
        ]

        def replay(spreads: Floats, changes: Floats) -> None:
            change(spreads, places, changes, is_relative=False)

        return FactorHistory("bond prices", names, False, replay)


# Of the bonds that are valued on their price alone, and of those on a curve or riskless. NaN for a bond in default.
ISSUER_SPREAD, BOND_BASIS = BondSpread("credit"), BondSpread("basis")
# Per unit of face, of every bond; NaN unless it is in default and has a price.
DEFAULTED_PRICE = ImpliedByPrices("credit")
ISSUER_CS01 = Measure("cs01", ISSUER_SPREAD, BASIS_POINT, step=1e-6)
