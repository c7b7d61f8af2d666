"""Credit curves from their quotes: laid out for the bootstrap, built, and rebuilt when they move."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from itertools import accumulate

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Records
from pricing_core.base.errors import InvalidInputError, NoSolutionError, PricingError
from pricing_core.base.limits import require_work
from pricing_core.base.work import batches
from pricing_core.curves.flat_forward import Discounting, FlatForward
from pricing_core.dates.calendar import Calendar
from pricing_core.isda import work
from pricing_core.isda.bootstrap import CURVE, PAR_SPREAD, PIECE, QUOTED_SPREAD, UPFRONT, bootstrap_curves
from pricing_core.isda.cds_quotes import CdsQuote, CdsQuoteCurve
from pricing_core.isda.jacobian import Jacobian, jacobian_of
from pricing_core.isda.timeline import timeline_for_hazards
from pricing_core.isda.unfit_quotes import unfit_quote_error


def risk_unavailable_error(*path: str) -> NoSolutionError:
    message = "No flat hazard gives one of the upfronts, so it has no quoted spread for risk to move."
    return NoSolutionError(message + " Quote a par spread, or ask without `risk`.", *path)


FEWER_CURVES = "Send fewer names, or curves with fewer points."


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

    def __init__(self, specs: Sequence[CdsQuoteCurve], calendar: Calendar, rates: Discounting, *, remedy: str = ""):
        """With a `remedy`, the bootstrap's work is booked first: for a caller whose own estimate leaves it out."""
        self.calendar, self.rates = calendar, rates
        self.errors: dict[int, PricingError] = {}
        quotes, days, counts = self._sorted_quotes(specs)
        self.pieces, self.curves = as_pieces(quotes, days), np.zeros(len(specs), CURVE)
        offsets = [0, *accumulate(counts)]
        self.curves["first"], self.curves["stop"] = offsets[:-1], offsets[1:]
        self.curves["loss"] = [1 - spec.recovery for spec in specs]
        self.days = list(set(days))
        self.timeline = timeline_for_hazards(calendar, rates, self.days)
        self.work = sum(counts.count(size) * work.bootstrap_cost(self.timeline, size) for size in set(counts))
        self._specs = specs
        if remedy:
            require_work(self.work, remedy)
        self._bootstrap(self.curves, self.work)
        solved = self.curves["solved"].tolist()
        self._record_errors([index for index, count in enumerate(counts) if solved[index] < count])

    def _bootstrap(self, curves: Records, total_work: float) -> None:
        for batch in batches(curves.size, total_work):
            bootstrap_curves(self.timeline, curves[batch], self.pieces)

    def _record_errors(self, unsolved: list[int]) -> None:
        for index in unsolved:
            curve = self.curves[index]
            self.errors[index] = unfit_quote_error(self._specs[index], curve, self.pieces_of(index), self.calendar)

    def rebuilt(
        self, pieces: Records, losses: Floats | None = None, rates: Discounting | None = None
    ) -> "CreditCurves":
        """These curves rebuilt on other quotes, losses or rates. The result keeps `pieces` and writes hazards to it."""
        return _RebuiltCurves(self, pieces, losses, rates)

    def _sorted_quotes(self, specs: Sequence[CdsQuoteCurve]) -> tuple[list[CdsQuote], list[int], list[int]]:
        """All quotes, each curve's by ascending maturity; their days; and how many each curve has."""
        quotes, counts, currency = [], [], self.rates.currency
        days: list[int] = []
        for index, spec in enumerate(specs):
            try:
                if spec.currency and currency not in (None, spec.currency):
                    message = f"The curve is in {spec.currency}, and the rates in {currency}. Use its own rates."
                    raise InvalidInputError(message, "currency")
                curve_days, order = spec.sorted_days(self.calendar)
            except PricingError as error:
                self.errors[index], curve_days, order = error.with_traceback(None), (), ()
            quotes += [spec.quotes[place] for place in order]
            days += curve_days
            counts.append(len(order))
        return quotes, days, counts

    @property
    def quote_counts(self) -> Ints:
        counts: Ints = self.curves["stop"] - self.curves["first"]
        return counts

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


class _RebuiltCurves(CreditCurves):
    """Curves with the maturities of `before`, of which only those whose inputs changed are bootstrapped again."""

    def __init__(self, before: CreditCurves, pieces: Records, losses: Floats | None, rates: Discounting | None):
        self.calendar, self.days, self.work, self._specs = before.calendar, before.days, before.work, before._specs
        self.rates = rates or before.rates
        self.timeline = timeline_for_hazards(self.calendar, rates, self.days) if rates else before.timeline
        self.pieces, self.curves = pieces, before.curves.copy()
        self.pieces["hazard"] = before.pieces["hazard"]
        if losses is not None:
            self.curves["loss"] = losses

        counts = self.quote_counts
        is_changed = counts > 0
        if rates is None:
            is_changed &= self._differs_from(before)
        changed = np.flatnonzero(is_changed)
        changed_curves = self.curves[changed]
        changed_curves["solved"] = 0
        self._bootstrap(changed_curves, self.work * changed.size / max(counts.size, 1))
        self.curves[changed] = changed_curves
        self.errors = {index: error for index, error in before.errors.items() if not is_changed[index]}
        self._record_errors(changed[changed_curves["solved"] < counts[changed]].tolist())

    def _differs_from(self, before: CreditCurves) -> Bools:
        """For each curve, whether its loss given default or any of its quotes has changed."""
        curve_of_piece = np.arange(self.curves.size).repeat(self.quote_counts)
        differs: Bools = self.curves["loss"] != before.curves["loss"]
        differs[curve_of_piece[self.pieces["level"] != before.pieces["level"]]] = True
        return differs


class CreditCurve(CreditCurves):
    """A single credit curve, which raises its error if it cannot be built."""

    def __init__(self, spec: CdsQuoteCurve, calendar: Calendar, rates: Discounting):
        super().__init__([spec], calendar, rates)
        self.hazards, self.loss = self.hazard_curve(0), 1 - spec.recovery

    def maturity_dates(self) -> list[date]:
        return [self.calendar.today + timedelta(day) for day in self.pieces["day"].tolist()]

    @cached_property
    def jacobian(self) -> Jacobian:
        return jacobian_of(self.timeline, self.pieces, self.loss)
