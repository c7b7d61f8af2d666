"""The hazards that reprice a name's bonds, found a bond at a time."""

from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.errors import InvalidInputError, LimitExceededError, NoSolutionError
from pricing_core.base.fields import Amount, Spread
from pricing_core.base.notices import Notice, check_price_units
from pricing_core.base.wording import workable_range
from pricing_core.curves.flat_forward import FlatForward
from pricing_core.instruments.bonds.single_bond import BondSchedule
from pricing_core.instruments.bonds.terms import Bond, check_bond_units
from pricing_core.instruments.bonds.values import BondValues
from pricing_core.numerics.roots import Scan, scan_for_roots
from pricing_core.processes.factor import Factor
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES
from pricing_core.single_name.recovery import (
    ConstantRecovery,
    Convention,
)

# Under `par` a price can fall and then rise with the hazard, so the crossings are looked for in steps.
TRIAL_HAZARDS = [0.0, 1e-6, 0.001, 0.004, *np.geomspace(0.01, 100, 28).tolist(), 1e3, 1e4, 1e6, 1e8]
# Under the other conventions the price only falls.
_BRACKETS = [0.0, 0.1, 10.0, 1e4, 1e8]
# Relative errors within which a price counts as matched but for rounding.
_MATCHED, _NEARLY_MATCHED = 1e-13, 1e-8
# Each bond can double the curves to follow. This many may be tried beside the one that fits.
_MAX_DETOURS = 300


class BondQuote(Bond):
    """A bond with its `clean_price` or its `dirty_price`."""

    coupon: Spread = Field(0.0, description="A year, as a fraction of face: 0.05 is 5%.")
    clean_price: Amount | None = Field(None, description="Without accrued coupon, in the currency of `face`.")
    dirty_price: Amount | None = Field(None, description="With accrued coupon, in the currency of `face`.")

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        self.require_one_of("clean_price", "dirty_price")
        for field in ("floating", "calls", "puts"):
            if getattr(self, field):
                message = "A curve is fitted only to bonds whose flows are fixed. Leave this bond out."
                raise InvalidInputError(message, field)
        return self

    @property
    def price(self) -> float:
        return self.clean_price or self.dirty_price or 0.0

    def quoted_price(
        self, values: BondValues, schedule: BondSchedule, recovery: ConstantRecovery, convention: Convention
    ) -> float:
        """The model's price, clean or dirty as the quote is."""
        dirty = float(np.exp(values.log_price(recovery, convention)[0]))
        return self.face * (dirty - schedule.accrued if self.clean_price else dirty)


def check_quote_units(bonds: list[BondQuote]) -> list[Notice]:
    """Warnings for any of these bonds' coupons and prices that look as if they were in the wrong unit."""
    prices = [bond.price / bond.face for bond in bonds]
    return check_bond_units(bonds) + check_price_units(min(prices), max(prices))


class Piece(NamedTuple):
    """The bond that fixes one piece of the curve, and its place in the request."""

    position: int
    bond: BondQuote
    schedule: BondSchedule


class Bootstrap(NamedTuple):
    rates: Factor
    maturities: list[float]
    pieces: list[Piece]
    recovery: ConstantRecovery
    convention: Convention

    def lowest_curve(self) -> tuple[list[float], list[Notice]]:
        """The lowest hazards that fit, by a depth-first search that ends when a second curve fits or none is left."""
        fitting: list[list[float]] = []
        pending: list[list[float]] = [[]]
        # Where the search got furthest before a bond had no root.
        dead_end: tuple[list[float], Scan] | None = None
        for _ in range(len(self.pieces) + 1 + _MAX_DETOURS):
            if not pending or len(fitting) == 2:
                break
            known = pending.pop()
            if len(known) == len(self.pieces):
                fitting.append(known)
                continue
            scan = self._scan(known)
            pending += [[*known, hazard] for hazard in reversed(scan.roots)]
            if not scan.roots and (dead_end is None or len(known) > len(dead_end[0])):
                dead_end = known, scan
        if fitting:
            return fitting[0], self._ambiguity(fitting, is_searched=not pending) + self._misses(fitting[0])
        if pending or dead_end is None:
            raise LimitExceededError("Too many curves fit the shorter bonds to try them all. Send fewer.", "bonds")
        raise self._no_solution(*dead_end)

    def _price(self, known: list[float], hazard: float) -> float:
        """The price of the next bond, at this hazard after the known ones."""
        _, bond, schedule = self.pieces[len(known)]
        intensity = Factor(FlatForward(self.maturities[: len(known)], [*known, hazard]))
        values = BondValues(Credit(self.rates, intensity, NO_DEFAULT_DATES), schedule.flows)
        return bond.quoted_price(values, schedule, self.recovery, self.convention)

    def _scan(self, known: list[float]) -> Scan:
        price = self.pieces[len(known)].bond.price
        trials = TRIAL_HAZARDS if self.convention == "par" else _BRACKETS
        scan = scan_for_roots(lambda hazard: self._price(known, hazard) - price, trials, _MATCHED * price)
        if not scan.roots:
            # The shorter bonds fix their hazards only to rounding, which can leave this price just out of reach.
            scan = scan_for_roots(lambda hazard: self._price(known, hazard) - price, trials, _NEARLY_MATCHED * price)
            scan = scan._replace(roots=scan.roots[:1])
        if max(-scan.lowest, scan.highest) <= _MATCHED * price:
            # Any hazard fits, as when default is all but certain by now: the one before goes on.
            before = known[-1] if known else 0.0
            return scan._replace(roots=[before, before + 1])
        return scan if self.convention == "par" else scan._replace(roots=scan.roots[:1])

    def _misses(self, hazards: list[float]) -> list[Notice]:
        shares = (
            self._price(hazards[:index], hazards[index]) / piece.bond.price for index, piece in enumerate(self.pieces)
        )
        if (miss := max(abs(share - 1) for share in shares)) < 1e-10:
            return []
        message = f"A price lies just beyond what any hazard gives, and is missed by {miss:.1g} of itself."
        return [Notice(code="quotes_not_matched", message=message)]

    def _ambiguity(self, fitting: list[list[float]], *, is_searched: bool) -> list[Notice]:
        if len(fitting) == 1 and is_searched:
            return []
        other = "Others may fit too; there were too many to try."
        if len(fitting) == 2:
            k = next(k for k, (taken, second) in enumerate(zip(*fitting, strict=True)) if taken != second)
            other = (
                f"Another has {fitting[1][k]:.6g} in place of {fitting[0][k]:.6g} up to time {self.maturities[k]:g}."
            )
        message = (
            f"This is the lowest curve that fits these bonds. {other} A bond with a higher coupon would settle it."
        )
        return [Notice(code="ambiguous_hazard", message=message)]

    def _no_solution(self, known: list[float], scan: Scan) -> NoSolutionError:
        position, bond, _ = self.pieces[len(known)]
        riskless, without_more_risk = self._price([0.0] * len(known), 0.0), self._price(known, 0.0)
        if scan.lowest > 0:
            cause = "is below what the bond is worth at any hazard, with this recovery and the shorter bonds"
        elif bond.price > riskless:
            cause = f"is above the bond's riskless price, {riskless:.8g}, so it needs a negative hazard"
        else:
            cause = f"needs a negative hazard: with no default after the shorter bonds it is {without_more_risk:.8g}"
        workable = workable_range(max(bond.price + scan.lowest, 0), bond.price + scan.highest)
        message = f"The price {bond.price:g} {cause}. Prices {workable} would fit; they are per `face`."
        return NoSolutionError(message, "bonds", position)
