"""Credit curves from their quotes: laid out for the bootstrap, and explained where it fails."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from itertools import accumulate

import numpy as np

from pricing_core.base.arrays import Floats, Records
from pricing_core.base.errors import InvalidInputError, NoSolutionError, PricingError
from pricing_core.base.fields import MAX_SPREAD
from pricing_core.base.wording import workable_range
from pricing_core.curves.flat_forward import Discounting, FlatForward
from pricing_core.dates.calendar import Calendar
from pricing_core.isda import work
from pricing_core.isda.bootstrap import CURVE, PAR_SPREAD, PIECE, QUOTED_SPREAD, UPFRONT, bootstrap_curves
from pricing_core.isda.cds_quotes import CdsQuote, CdsQuoteCurve
from pricing_core.isda.jacobian import Jacobian, jacobian_of
from pricing_core.isda.timeline import timeline_for_hazards

_KINDS = {PAR_SPREAD: "par spread", QUOTED_SPREAD: "quoted spread", UPFRONT: "upfront"}


def no_risk(*path: str) -> NoSolutionError:
    message = "No flat hazard gives one of the upfronts, so it has no quoted spread for risk to move."
    return NoSolutionError(message + " Quote a par spread, or ask without `risk`.", *path)


def as_pieces(quotes: Sequence[CdsQuote], days: Sequence[int]) -> Records:
    pieces = np.zeros(len(quotes), PIECE)
    pieces["day"] = days
    pieces["kind"] = [
        PAR_SPREAD if quote.coupon is None else UPFRONT if quote.quoted_spread is None else QUOTED_SPREAD
        for quote in quotes
    ]
    pieces["level"] = [quote.par_spread or quote.quoted_spread or quote.upfront or 0.0 for quote in quotes]
    pieces["coupon"] = [quote.par_spread or quote.coupon or 0.0 for quote in quotes]
    return pieces


class CreditCurves:
    """Any number of curves on one trade date and rate curve. One that cannot be built has an entry in `errors`."""

    def __init__(self, specs: Sequence[CdsQuoteCurve], calendar: Calendar, rates: Discounting):
        self.calendar, self.rates = calendar, rates
        self.errors: dict[int, PricingError] = {}
        quotes, days, counts = self._in_order(specs)
        self.pieces, self.curves = as_pieces(quotes, days), np.zeros(len(specs), CURVE)
        offsets = [0, *accumulate(counts)]
        self.curves["first"], self.curves["stop"] = offsets[:-1], offsets[1:]
        self.curves["loss"] = [1 - spec.recovery for spec in specs]
        self.days = list(set(days))
        self.timeline = timeline_for_hazards(calendar, rates, self.days)
        self.work = sum(counts.count(size) * work.of_a_bootstrap(self.timeline, size) for size in set(counts))
        self._specs = specs
        self._bootstrap(self.curves, self.work)
        for index, (solved, count) in enumerate(zip(self.curves["solved"].tolist(), counts, strict=True)):
            if solved < count:
                self.errors[index] = self._no_solution(specs[index], index)

    def _bootstrap(self, curves: Records, total_work: float) -> None:
        for batch in work.batches(curves.size, total_work):
            bootstrap_curves(self.timeline, curves[batch], self.pieces)
            work.book_searches(self.timeline, sum(curves["searches"][batch].tolist()))

    def rebuilt(
        self, pieces: Records, losses: Floats | None = None, rates: Discounting | None = None
    ) -> "CreditCurves":
        """On other levels, losses or rates. It keeps `pieces`, and bootstraps only the curves that change."""
        new = CreditCurves.__new__(CreditCurves)
        vars(new).update(calendar=self.calendar, days=self.days, work=self.work, _specs=self._specs)
        new.rates, new.pieces, new.curves = rates or self.rates, pieces, self.curves.copy()
        new.timeline = timeline_for_hazards(self.calendar, rates, self.days) if rates else self.timeline
        new.curves["loss"] = self.curves["loss"] if losses is None else losses
        sizes = self.curves["stop"] - self.curves["first"]
        moved = np.bincount(np.arange(sizes.size).repeat(sizes), pieces["level"] != self.pieces["level"], sizes.size)
        changed = np.flatnonzero(
            (sizes > 0) & ((moved > 0) | (new.curves["loss"] != self.curves["loss"]) | bool(rates))
        )
        new.pieces["hazard"] = self.pieces["hazard"]
        own = new.curves[changed]
        own["solved"] = own["searches"] = 0
        new._bootstrap(own, self.work * changed.size / max(sizes.size, 1))
        new.curves[changed] = own
        new.errors = {index: error for index, error in self.errors.items() if index not in changed}
        for index in changed[own["solved"] < sizes[changed]].tolist():
            new.errors[index] = new._no_solution(self._specs[index], index)
        return new

    def _in_order(self, specs: Sequence[CdsQuoteCurve]) -> tuple[list[CdsQuote], list[int], list[int]]:
        """All quotes, each curve's by ascending maturity; their days; and how many each curve has."""
        quotes, counts, currency = [], [], self.rates.currency
        days: list[int] = []
        for index, spec in enumerate(specs):
            try:
                if spec.currency and currency not in (None, spec.currency):
                    message = f"The curve is in {spec.currency}, and the rates in {currency}. Use its own rates."
                    raise InvalidInputError(message, "currency")
                own_days, order = spec.sorted_days(self.calendar)
            except PricingError as error:
                self.errors[index], own_days, order = error.with_traceback(None), (), ()
            quotes += [spec.quotes[at] for at in order]
            days += own_days
            counts.append(len(order))
        return quotes, days, counts

    @property
    def largest_spread(self) -> float:
        spreads = self.pieces["level"][self.pieces["kind"] != UPFRONT]
        return float(max(spreads.max(initial=0), self.pieces["coupon"].max(initial=0)))

    def pieces_of(self, index: int) -> Records:
        curve = self.curves[index]
        return self.pieces[curve["first"] : curve["stop"]]

    def hazard_curve(self, index: int) -> FlatForward:
        if index in self.errors:
            raise self.errors[index]
        pieces = self.pieces_of(index)
        return FlatForward(pieces["years"][:-1], pieces["hazard"].copy())

    def _no_solution(self, spec: CdsQuoteCurve, index: int) -> NoSolutionError:
        curve, (_, order) = self.curves[index], spec.sorted_days(self.calendar)
        position, loss, low, high = curve["solved"], curve["loss"], curve["lowest"], curve["highest"]
        piece = self.pieces_of(index)[position]
        kind, given, cause = _KINDS[piece["kind"]], piece["level"], ""
        if piece["kind"] != UPFRONT:
            low, high = (min(spread, MAX_SPREAD) if spread >= 0 else MAX_SPREAD for spread in (low, high))
        elif given > max(high, loss - 1e-9):
            cause = f"It is not below 1 - recovery = {loss:g}, which is all that protection pays: lower the recovery. "
        elif given > high:
            cause = f"Even a default as early as can be pays too little at the recovery {1 - loss:g}. "
        elif given < low and not position:
            cause = "The buyer would receive more than all the coupons are worth without any default. "
        hazard = "a negative" if given < low else "an infinite"
        after = f" after the {spec.quotes[order[position - 1]].maturity} quote" if position else ""
        return NoSolutionError(
            f"The {spec.quotes[order[position]].maturity} {kind} {given:g} needs {hazard} hazard{after}. {cause}"
            f"{kind.capitalize()}s {workable_range(low, high)} would fit.",
            "quotes",
            order[position],
        )


class CreditCurve(CreditCurves):
    """Just one, which raises its error."""

    def __init__(self, spec: CdsQuoteCurve, calendar: Calendar, rates: Discounting):
        super().__init__([spec], calendar, rates)
        self.hazards, self.loss = self.hazard_curve(0), 1 - spec.recovery

    def maturity_dates(self) -> list[date]:
        return [self.calendar.today + timedelta(day) for day in self.pieces["day"].tolist()]

    @cached_property
    def jacobian(self) -> Jacobian:
        return jacobian_of(self.timeline, self.pieces, self.loss)
