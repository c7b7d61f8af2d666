"""A survival curve backed out of bond prices."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.errors import Inside, InvalidInputError, LimitExceededError, NoSolutionError
from pricing_core.base.fields import Amount, NonEmpty, Spread, doc
from pricing_core.base.notebook.tables import Tables, side_by_side
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.base.wording import workable_range
from pricing_core.curves.flat_forward import FlatForward
from pricing_core.curves.points import PiecewiseCurve
from pricing_core.dates.calendar import Calendar, Holidays, ValuationDate
from pricing_core.instruments.bonds.flows import BondSchedule, schedule_of
from pricing_core.instruments.bonds.terms import Bond
from pricing_core.instruments.bonds.values import BondValues
from pricing_core.numerics.roots import Scan, scan_for_roots
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import Factor, build_rates
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES
from pricing_core.single_name.recovery import (
    Convention,
    Recovery,
    RecoveryConvention,
    SteadyRecovery,
    mean_recovery,
    steady,
)

# Under `par` a price can fall and then rise with the hazard, so the crossings are looked for in steps.
TRIAL_HAZARDS = [0.0, 1e-6, 0.001, 0.004, *np.geomspace(0.01, 100, 28).tolist(), 1e3, 1e4, 1e6, 1e8]
# Under the other conventions it only falls.
_BRACKETS = [0.0, 0.1, 10.0, 1e4, 1e8]
# A price that is matched but for rounding, as a share of it.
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
        return self

    @property
    def price(self) -> float:
        return self.clean_price or self.dirty_price or 0.0

    def quoted_price(
        self, values: BondValues, schedule: BondSchedule, recovery: SteadyRecovery, convention: Convention
    ) -> float:
        """The model's price, clean or dirty as the quote is."""
        dirty = float(np.exp(values.log_price(recovery, convention)[0]))
        return self.face * (dirty - schedule.accrued if self.clean_price else dirty)


class ImpliedSurvival(Result):
    """Parallel arrays, one entry for each bond, in the order given."""

    maturities: list[float] = doc("Years.")
    survival: list[float] = doc("The probability of no default up to each maturity.")
    hazard_rate: list[float] = doc("A year, between the maturity before and this one.")
    curve: PiecewiseCurve = doc("The hazard curve, to paste into any model as its `intensity`.")
    assumptions: list[str] = doc("What the result rests on, beyond the prices and the recovery.")

    def _tables(self) -> Tables:
        return {"maturities": side_by_side(self)}


@pricer
def implied_survival(
    rates: Rates,
    bonds: Annotated[NonEmpty[BondQuote], Field(max_length=200, description="One for each maturity, in any order.")],
    recovery: Recovery,
    recovery_convention: RecoveryConvention,
    *,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> ImpliedSurvival:
    """The survival curve that reprices a name's zero-coupon or coupon bonds.

    The hazard is flat between maturities. Under `par` several curves may fit: the one that is lowest where they
    first differ is taken, with a warning.

    >>> zero = pc.BondQuote(maturity=5, clean_price=0.75)
    >>> round(pc.implied_survival(pc.FlatCurve(rate=0.04), [zero], 0.4, "par").survival[0], 4)
    0.849
    """
    recovered = steady(recovery)
    if recovery_convention in ("treasury", "market_value") and mean_recovery(recovered) == 1:
        raise InvalidInputError("With full recovery these prices say nothing about default. Lower it.", "recovery")
    calendar = Calendar(valuation_date, holidays)
    discounting = build_rates(rates, calendar)
    schedules = []
    for index, bond in enumerate(bonds):
        with Inside("bonds", index):
            schedules.append(schedule_of(bond, calendar))
    maturities, order = calendar.sorted_points([bond.maturity for bond in bonds], "bonds")
    pieces = [_Piece(index, bonds[index], schedules[index]) for index in order]
    hazards, ambiguity = _Bootstrap(discounting, maturities, pieces, recovered, recovery_convention).lowest_curve()
    curve, t = FlatForward(maturities[:-1], hazards), np.array(maturities)[np.argsort(order)]
    return ImpliedSurvival(
        maturities=t.tolist(),
        survival=np.exp(-curve.integral(t)).tolist(),
        hazard_rate=curve.rate(t).tolist(),
        curve=PiecewiseCurve(times=list(maturities), rates=hazards),
        assumptions=_assumptions(recovery_convention, any(bond.coupon for bond in bonds)),
        warnings=discounting.notices(maturities[-1]) + ambiguity,
    )


class _Piece(NamedTuple):
    """The bond that fixes one piece of the curve, and its place in the request."""

    position: int
    bond: BondQuote
    schedule: BondSchedule


class _Bootstrap(NamedTuple):
    rates: Factor
    maturities: list[float]
    pieces: list[_Piece]
    recovery: SteadyRecovery
    convention: Convention

    def lowest_curve(self) -> tuple[list[float], list[Notice]]:
        """Depth first, the lowest hazard first, until a second curve fits or none is left to try."""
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
        """Of the next bond, at this hazard after the known ones."""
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
        shares = (self._price(hazards[:at], hazards[at]) / piece.bond.price for at, piece in enumerate(self.pieces))
        if (miss := max(abs(share - 1) for share in shares)) < 1e-10:
            return []
        message = f"A price lies just beyond what any hazard gives, and is missed by {miss:.1g} of itself."
        return [Notice(code="quotes_not_matched", message=message)]

    def _ambiguity(self, fitting: list[list[float]], *, is_searched: bool) -> list[Notice]:
        if len(fitting) == 1 and is_searched:
            return []
        other = "Others may fit too; there were too many to try."
        if len(fitting) == 2:
            at = next(at for at, (taken, second) in enumerate(zip(*fitting, strict=True)) if taken != second)
            other = (
                f"Another has {fitting[1][at]:.6g} in place of {fitting[0][at]:.6g} up to time {self.maturities[at]:g}."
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


def _assumptions(convention: Convention, has_coupons: bool) -> list[str]:
    assumptions = ["Interest rates and default are independent."]
    if convention == "market_value":
        assumptions.append(
            "The intensity is deterministic. Under `market_value` a random one gives the same prices with "
            "higher survival probabilities."
        )
    if convention == "par":
        assumptions.append("The hazard is flat between maturities, since `par` pays at the time of default.")
    elif has_coupons:
        assumptions.append("The hazard is flat between maturities, since coupons fall due between them.")
    return assumptions
