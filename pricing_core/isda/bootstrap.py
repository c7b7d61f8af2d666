"""The credit bootstrap, for many curves at once, and how its hazards move with its inputs."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property, partial

import numpy as np
from scipy.linalg.lapack import dtrtrs

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.errors import InvalidInputError, NoSolutionError, PricingError
from pricing_core.base.schema import MAX_SPREAD
from pricing_core.base.wording import workable_range
from pricing_core.curves.flat_forward import Discounting, FlatForward
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.flat import INFINITE_HAZARD, ROUNDING, FlatCurves, is_settled, solve_hazards
from pricing_core.isda.legs import HazardLegs, Legs
from pricing_core.isda.schedule import ACCRUAL_BASIS, Schedules

_NEWTON_STEPS = 10
# The layers of all curves of a group stay in the processor's cache at about this many quotes.
_QUOTES_A_GROUP = 1_000

SortedQuotes = tuple[CdsQuoteCurve, list[int]]


class CurveGroup:
    """Curves whose quotes share their maturities, as arrays shaped (curve, quote).

    Each quote asks that a contract with `coupon` has the clean value `target`. A curve that cannot be
    built has an entry in `errors`, and hazards of zero. A `trade_day` adds that contract to `legs`, after
    those of the quotes, which saves a single trade from building weights of its own.
    """

    def __init__(
        self,
        calendar: Calendar,
        rates: Discounting,
        days: Sequence[int],
        curves: list[SortedQuotes],
        trade_day: int = 0,
    ):
        self._curves, self._today, self.days = curves, calendar.today, days
        schedules = Schedules(calendar, rates, [*days, trade_day] if trade_day and trade_day not in days else days)
        self.years = schedules.years[: len(days)]
        self.knots = self.years[:-1]
        self.legs = HazardLegs(schedules, rates, self.knots)
        self.loss = np.array([[1 - curve.recovery] for curve, _ in curves])
        quotes = [curve.quotes[index] for curve, order in curves for index in order]
        table = np.array([(q.par_spread, q.quoted_spread, q.upfront, q.coupon) for q in quotes], dtype=float)
        par, self._quoted, upfront, coupon = table.T.reshape(4, len(curves), len(days))
        self._is_par = np.isnan(coupon)
        self._coupon: Floats = np.fmin(par, coupon)
        self._target = np.where(self._is_par, 0.0, upfront * self.legs.weights.settlement_discount)
        self._flat_hazards = np.full(par.shape, np.nan)
        if not self._is_par.all():
            self._convert_quoted_spreads()
        self.errors: dict[int, PricingError] = {}
        self._plain_legs: Legs | None = None
        settled = self._solve_together()
        if self._plain_legs is None:
            self._solve_in_turn(np.flatnonzero(~settled))

    def curve(self, row: int) -> FlatForward:
        if row in self.errors:
            raise self.errors[row]
        return FlatForward(self.knots, self.hazards[row])

    def maturity_dates(self) -> list[date]:
        return [self._today + timedelta(day) for day in self.days]

    def own_legs(self, *, risk: bool) -> Legs:
        """`legs` at the solution; with `risk`, all their layers."""
        return self._legs_with_slopes if risk else self._plain_legs or self.legs(self.hazards)

    @cached_property
    def _legs_with_slopes(self) -> Legs:
        return self.legs(self.hazards, slopes=True, rate_slope=True)

    def _of_quotes(self, legs: Legs) -> Legs:
        return Legs(legs.protection[:, :, : self.years.size], legs.annuity[:, :, : self.years.size])

    @cached_property
    def _flat(self) -> FlatCurves:
        return FlatCurves(self.legs)

    def _convert_quoted_spreads(self) -> None:
        rows, columns = at = np.nonzero(~np.isnan(self._quoted))
        if rows.size:
            terms = self.loss[rows, 0], self._coupon[at], self._quoted[at]
            self._flat_hazards[at], self._target[at] = self._flat.values(columns, *terms)

    def _solve_together(self) -> Bools:
        """Newton's method on all hazards at once, which settles ordinary curves in three steps. Says which."""
        years = self.years
        average = np.fmax(self._coupon + self._target / years, 0) / self.loss
        # The credit triangle gives average hazards; their forward rates start the search.
        hazards: Floats = average.copy()
        hazards[:, 1:] += (average[:, 1:] - average[:, :-1]) * (years[:-1] / (years[1:] - years[:-1]))
        hazards = np.maximum(hazards, 0) * (DAYS_A_YEAR / ACCRUAL_BASIS)
        for _ in range(_NEWTON_STEPS):
            legs = self.legs(hazards, slopes=True)
            values = self._of_quotes(legs).value(self.loss, self._coupon)
            step = _solve_lower(values[1:], (self._target - values[0])[:, :, None])[:, :, 0]
            settled = is_settled(hazards, step)
            if settled.all():
                # So small a step moves the legs linearly, which saves pricing once more.
                self._plain_legs = Legs(*(leg[:1] + (leg[1:] * step.T[:, :, None]).sum(axis=0) for leg in legs))
                self.hazards: Floats = hazards + step
                break
            self.hazards = hazards = np.fmin(np.fmax(hazards + step, 0), INFINITE_HAZARD)
        return np.asarray(settled.all(axis=1))

    def _solve_in_turn(self, rows: Ints) -> None:
        """Quote by quote within brackets: slower, but it finds every curve there is, or says why not."""
        self.hazards[rows] = 0
        for column in range(self.hazards.shape[1]):
            hazards, peaks = solve_hazards(partial(self._gap, rows, column), rows.size)
            failed = np.isnan(hazards)
            for row, peak in zip(rows[failed].tolist(), peaks[failed], strict=True):
                self.errors[row] = self._no_solution(
                    row, column, self._piece(np.full(2, row), column, np.array([0, peak]))
                )
            # Once default is all but certain, any hazard fits: the one before goes on.
            before = self.hazards[rows, column - 1]
            is_moot = (hazards == 0) & (np.abs(self._gap(rows, column, before)[0]) <= ROUNDING)
            self.hazards[rows, column] = np.where(is_moot, before, hazards)
            self.hazards[rows[failed]] = 0
            if not (rows := rows[~failed]).size:
                return

    def _piece(self, rows: Ints, column: int, hazard: Floats) -> Legs:
        """One quote's legs at a trial hazard for its piece, with their slopes in it: shaped (2, row)."""
        hazards = self.hazards[rows]
        hazards[:, column] = hazard
        legs = self.legs(hazards, slopes=True)
        return Legs(legs.protection[[0, 1 + column], :, column], legs.annuity[[0, 1 + column], :, column])

    def _gap(self, rows: Ints, column: int, hazard: Floats) -> tuple[Floats, Floats]:
        values, slopes = self._piece(rows, column, hazard).value(self.loss[rows, 0], self._coupon[rows, column])
        return values - self._target[rows, column], slopes

    def _no_solution(self, row: int, column: int, ends: Legs) -> NoSolutionError:
        """`ends` are the quote's legs at the hazards that give it its lowest and its highest value."""
        extremes = Legs(ends.protection[0], ends.annuity[0])
        curve, order = self._curves[row]
        quote, loss, coupon = curve.quotes[order[column]], self.loss[row, 0], self._coupon[row, column]
        values = extremes.value(loss, coupon)
        if quote.upfront is not None:
            kind, given, (low, high) = "upfront", quote.upfront, values / self.legs.weights.settlement_discount
        else:
            if quote.par_spread is not None:
                kind, given, spreads = "par spread", quote.par_spread, loss * extremes.protection / extremes.annuity
            else:
                kind, given = "quoted spread", self._quoted[row, column]
                pair = np.ones(2)
                spreads = self._flat.quoted_spreads(np.full(2, column), loss * pair, coupon * pair, values)
            low, high = np.where(spreads >= 0, np.minimum(spreads, MAX_SPREAD), MAX_SPREAD)
        hazard = "a negative" if given < low else "an infinite"
        after = f" after the {curve.quotes[order[column - 1]].maturity} quote" if column else ""
        cause = ""
        if quote.upfront is not None and given > max(high, loss - 1e-9):
            cause = f"It is not below 1 - recovery = {loss:g}, which is all that protection pays: lower the recovery. "
        elif quote.upfront is not None and given > high:
            cause = f"Even a default as early as can be pays too little at the recovery {curve.recovery:g}. "
        elif quote.upfront is not None and given < low and not column:
            cause = "The buyer would receive more than all the coupons are worth without any default. "
        return NoSolutionError(
            f"The {quote.maturity} {kind} {given:g} needs {hazard} hazard{after}. {cause}"
            f"{kind.capitalize()}s {workable_range(low, high)} would fit.",
            "quotes",
            order[column],
        )

    def risk_error(self, row: int) -> PricingError | None:
        """Why this curve has no risk, if it has none."""
        if row in self._rows_without_risk:
            message = "No flat hazard gives one of the upfronts, so it has no quoted spread for risk to move."
            return NoSolutionError(message + " Quote a par spread, or ask without `risk`.", "quotes")
        return None

    @cached_property
    def _rows_without_risk(self) -> set[int]:
        return set(np.flatnonzero(~np.isfinite(self.sensitivities.sum(axis=(1, 2)))).tolist())

    @cached_property
    def sensitivities(self) -> Floats:
        """Derivatives of the hazards, shaped (curve, hazard, input), by the implicit function theorem.

        The inputs are each quote's spread, then the zero rates, then the recovery. An upfront counts as
        its quoted spread.
        """
        legs = self._of_quotes(self._legs_with_slopes)
        values = legs.value(self.loss, self._coupon)
        # How each quote's target moves against the contract's value, the hazards held still.
        by_spread, by_rate, by_recovery = legs.annuity[0].copy(), -values[-1], legs.protection[0].copy()
        rows, columns = at = np.nonzero(~self._is_par)
        if rows.size:
            loss, coupon, hazards = self.loss[rows, 0], self._coupon[at], self._flat_hazards[at]
            if (upfront := np.isnan(hazards)).any():
                terms = loss[upfront], coupon[upfront], self._target[at][upfront]
                hazards[upfront] = self._flat.solve(columns[upfront], *terms)[0]
            flat = self._flat.legs(columns, hazards, slopes=True, rate_slope=True)
            spread = loss * flat.protection[0] / flat.annuity[0]
            at_coupon, at_spread = flat.value(loss, coupon), flat.value(loss, spread)
            # The flat hazard moves so as to keep its own contract at par; this carries that to the target.
            carry = at_coupon[1] / at_spread[1]
            by_spread[at] = carry * flat.annuity[0]
            by_rate[at] += at_coupon[2] - carry * at_spread[2]
            by_recovery[at] += (carry - 1) * flat.protection[0]
        diagonal = by_spread[:, :, None] * np.eye(by_spread.shape[1])
        moves = np.concatenate((diagonal, by_rate[:, :, None], by_recovery[:, :, None]), axis=2)
        return _solve_lower(values[1:-1], moves)


def _solve_lower(slopes: Floats, right: Floats) -> Floats:
    """Solves J x = `right` for each curve, where J[quote, hazard] = slopes[hazard, curve, quote] is triangular."""
    if len(right) == 1:  # For one curve the direct call is ten times as quick.
        solution, singular = dtrtrs(slopes[:, 0].T, right[0], lower=1)
        if not singular:
            return np.asarray(solution[None])
    # In reverse order it is upper triangular, which LAPACK solves as it stands, without swapping rows.
    upper, right = slopes.transpose(1, 2, 0)[:, ::-1, ::-1], right[:, ::-1]
    try:
        return np.linalg.solve(upper, right).astype(float, copy=False)[:, ::-1]
    except np.linalg.LinAlgError:
        # A pivot underflows to zero only where survival does, and then nothing depends on that hazard.
        return np.linalg.solve(upper + np.eye(len(slopes)) * (upper == 0), right).astype(float)[:, ::-1]


def bootstrap_all(
    curves: Sequence[CdsQuoteCurve], calendar: Calendar, rates: Discounting, trade_day: int = 0
) -> list[tuple[CurveGroup, int] | PricingError]:
    """For each curve, its group and its row there, or the reason why it cannot be built."""
    built: dict[int, tuple[CurveGroup, int] | PricingError] = {}
    patterns: dict[tuple[int, ...], list[tuple[int, SortedQuotes]]] = {}
    known_days: dict[object, int] = {}
    for index, curve in enumerate(curves):
        try:
            if curve.currency and rates.currency not in (None, curve.currency):
                message = f"The curve is in {curve.currency}, and the rates in {rates.currency}. Use its own rates."
                raise InvalidInputError(message, "currency")
            days, order = curve.sorted_days(calendar, known_days)
            patterns.setdefault(days, []).append((index, (curve, order)))
        except PricingError as error:
            built[index] = error
    for days, members in patterns.items():
        size = max(_QUOTES_A_GROUP // len(days), 1)
        for start in range(0, len(members), size):
            part = members[start : start + size]
            group = CurveGroup(calendar, rates, days, [quotes for _, quotes in part], trade_day)
            for row, (index, _) in enumerate(part):
                built[index] = group.errors.get(row) or (group, row)
    return [built[index] for index in range(len(curves))]


def bootstrap(curve: CdsQuoteCurve, calendar: Calendar, rates: Discounting, trade_day: int = 0) -> CurveGroup:
    """A group of one curve."""
    (built,) = bootstrap_all([curve], calendar, rates, trade_day)
    if isinstance(built, PricingError):
        raise built
    return built[0]
