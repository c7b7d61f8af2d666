"""Scenarios of a generalized Merton term structure at a horizon."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import spend
from pricing_core.base.pricer import pricer
from pricing_core.base.schema import Fraction, NonEmpty, Notice, Output, Result, doc
from pricing_core.dates.calendar import SHORTEST_MATURITY, Calendar, Holidays, Time, ValuationDate
from pricing_core.simulation.forward_curve import Drifts, ForwardDynamics, VolatilityFactor
from pricing_core.simulation.sampling import Horizon, Mean, PathCount, ReportSteps, Seed, ShownPaths, chunks
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.model import Model

_LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95]
# The weight of a date on which default is certain: infinite for every purpose, yet safe to subtract.
_CERTAIN = 500.0
_REMEDY = "Lower `paths` or `steps`, or ask for fewer maturities."


class Band(Output):
    """One quantile at the horizon, over the paths that have survived; an entry for each maturity."""

    level: float = doc("The probability below it.")
    price: list[float] = doc("Of the zero-recovery bond, per unit of face.")
    spread: list[float] = doc("Of that bond; 0.01 is 100 bp.")


class Scenario(Output):
    """One path, seen at the horizon."""

    price: list[float] = doc("Of the zero-recovery bond for each maturity; 0 after a default.")
    spread: list[float] | None = Field(None, description="Of that bond; absent after a default.")
    default_time: float | None = Field(None, description="The end of the step in which it defaulted, in years.")
    announced_dates: list[float] = doc("The dates announced up to the horizon, in years.")


class DriftCheck(Output):
    """The drifts that were sent, less the arbitrage-free ones."""

    gaps: Drifts = doc("Zero where the no-arbitrage condition holds.")
    largest_gap: float = doc("In absolute value, a year.")


class Scenarios(Result):
    """Arrays over `maturities`, in the order asked."""

    horizon: float = doc("Years.")
    maturities: list[float] = doc("Years from today.")
    price_today: list[float] = doc("Of the zero-recovery bond, per unit of face.")
    drifts: Drifts = doc("Today's arbitrage-free drifts. The simulation always uses such drifts.")
    drift_check: DriftCheck | None = Field(None, description="Given if the request has `drifts`.")
    survival: float = doc("The share of paths without a default by the horizon.")
    bands: list[Band] = doc("One for each level; none if no path survives.")
    sample_paths: list[Scenario] = doc("The first few paths.")
    martingale_error: list[float] = doc("The mean discounted price at the horizon, defaults included, less today's.")
    martingale_standard_error: list[float] = doc("Of that mean, per unit of face.")


@pricer
def merton_scenarios(
    model: Model,
    horizon: Horizon,
    maturities: Annotated[NonEmpty[Time], doc("From today, in years or as ISO dates; each after the horizon.")],
    volatilities: Annotated[NonEmpty[VolatilityFactor], Field(max_length=10, description="Independent factors.")],
    *,
    drifts: Annotated[Drifts | None, doc("Your own drifts, to compare with the no-arbitrage condition.")] = None,
    levels: Annotated[
        Annotated[NonEmpty[Fraction], Field(max_length=20)] | None,
        doc("Probabilities for the bands; 0.05, 0.25, 0.5, 0.75 and 0.95 by default."),
    ] = None,
    paths: PathCount = 10_000,
    steps: Annotated[ReportSteps, doc("The least number of steps to the horizon; a fast `decay` takes more.")] = 50,
    sample_paths: ShownPaths = 5,
    seed: Seed = 0,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> Scenarios:
    """The risky term structure at a horizon, simulated from today's curve and its volatilities.

    The model supplies today's curve, its default dates and its announcements; its own volatilities play no
    further part. Riskless rates follow today's forward rates.
    """
    calendar = Calendar(valuation_date, holidays)
    end, t = calendar.maturity(horizon, "horizon"), calendar.maturities(maturities)
    if t.min() < end + SHORTEST_MATURITY:
        raise InvalidInputError("A maturity must lie after the horizon.", "maturities", int(t.argmin()))
    credit = model.build(calendar)
    dynamics = ForwardDynamics(credit, volatilities)
    required = dynamics.drifts(t)
    check = _check(drifts, required) if drifts else None
    # Each step takes the volatility of its middle, so that must change little within it.
    steps = max(steps, 20, int(10 * end * max(factor.decay for factor in volatilities)))
    spend(0, "Lower `decay`, or the horizon.", "volatilities", cells=steps**2 * len(volatilities))
    engine = _Engine(credit, dynamics, end, steps, t, paths)
    discounted, survivors, shown, negative = Mean(), [], None, 0.0
    for size, random in chunks(paths, engine.cells_a_path, seed):
        drawn = engine.draw(size, random)
        alive = drawn.default_time == np.inf
        discounted.add(np.exp(drawn.log_weight + drawn.log_price) * alive * engine.discount)
        survivors.append(drawn.log_price[:, alive])
        negative += drawn.log_weight.sum() / paths
        shown = shown if shown is not None else [engine.scenario(drawn, at) for at in range(min(sample_paths, size))]
    log_prices, chances = np.concatenate(survivors, axis=1), np.array(levels or _LEVELS)
    bands = [
        Band(level=level, price=np.exp(low).tolist(), spread=engine.spread(high).tolist())
        for level, low, high in zip(chances, *np.quantile(log_prices, [chances, 1 - chances], axis=1), strict=True)
    ] if log_prices.size else []  # fmt: skip
    warnings = credit.notices(t.max())
    if negative > 1e-4:
        message = (
            "On some paths the intensity or a date's weight turned negative. Nothing is clipped: the martingale "
            f"test weights them up, by {negative:.2g} on average, and `survival` is low by about as much."
        )
        warnings = [w for w in warnings if w.code != "negative_intensity"]
        warnings.append(Notice(code="negative_intensity", message=message))
    today = np.exp(credit.log_risky_discount(t))
    return Scenarios(
        horizon=end,
        maturities=t.tolist(),
        price_today=today.tolist(),
        drifts=required,
        drift_check=check,
        survival=log_prices.shape[1] / paths,
        bands=bands,
        sample_paths=shown or [],
        martingale_error=(discounted.value - today).tolist(),
        martingale_standard_error=discounted.standard_error.tolist(),
        warnings=warnings,
    )


def _check(given: Drifts, required: Drifts) -> DriftCheck:
    gaps = {}
    for field, values in required:
        if len(getattr(given, field)) != len(values):
            raise InvalidInputError(f"Expected {len(values)} drifts here.", "drifts", field)
        gaps[field] = np.subtract(getattr(given, field), values).tolist()
    return DriftCheck(gaps=Drifts(**gaps), largest_gap=max(map(abs, gaps["forward"] + gaps["dates"])))


class _Draw(NamedTuple):
    log_price: Floats  # before default, shaped (maturity, path)
    log_weight: Floats  # the part of the hazard that was negative, which no default can express
    default_time: Floats
    announced_on: Ints  # the path of each announcement
    announced_dates: Floats


class _Engine:
    """Follows I(T), the short rate and hazard already run plus the forward curve out to T. It moves by
    (ā + ᾱ) dt + (b̄ + β̄) dW until T, so one product of matrices gives it for every T."""

    def __init__(
        self, credit: Credit, dynamics: ForwardDynamics, horizon: float, steps: int, maturities: Floats, paths: int
    ):
        dates = credit.dates.times
        self._times = np.union1d(credit.dates.snap(np.linspace(0, horizon, steps + 1)), dates[dates <= horizon])
        self._ends = np.concatenate((self._times, maturities))
        self._horizon, self._announcements = horizon, credit.announcements
        spend(0, _REMEDY, "steps", cells=3 * dynamics.factor_count * self._times.size * self._ends.size)
        middles, widths = (self._times[1:] + self._times[:-1]) / 2, np.diff(self._times)[:, None]
        self._shocks = (dynamics.bond_volatility(middles, self._ends) * widths**0.5).reshape(-1, self._ends.size).T
        arrivals = credit.announcements.rate * horizon if credit.announcements else 0
        self.cells_a_path = int(sum(self._shocks.shape) * 3 + 10 * arrivals)
        spend(
            paths * (self._shocks.size / 8_000 + self.cells_a_path / 100),
            _REMEDY,
            "paths",
            cells=2 * paths * maturities.size,
        )
        spend(0, "Lower the announcements' `rate`.", "model", "announcements", "rate", cells=100 * self.cells_a_path)
        drift = (self._shocks**2).sum(axis=1) / 2 + dynamics.announced_drift(horizon, self._ends)
        self._centre = drift - np.maximum(credit.log_risky_discount(self._ends), -_CERTAIN)
        interest = -credit.log_discount(self._ends)
        self._interest, self.discount = interest[: self._times.size], np.exp(-interest[self._times.size - 1])
        self._forward_interest = interest[self._times.size :] - self._interest[-1]
        self._terms = maturities - horizon

    def draw(self, paths: int, random: np.random.Generator) -> _Draw:
        exponents = self._centre[:, None] + self._shocks @ random.standard_normal((self._shocks.shape[1], paths))
        owners, dates = np.empty(0, dtype=np.int64), np.empty(0)
        if new := self._announcements:
            owners = np.arange(paths).repeat(random.poisson(new.rate * self._horizon, paths))
            dates = random.uniform(0, self._horizon, owners.size) + random.exponential(new.mean_delay, owners.size)
            order = self._ends.argsort()
            counts = np.zeros((order.size + 1, paths))
            np.add.at(counts, (self._ends[order].searchsorted(dates), owners), 1)
            exponents[order] += min(-np.log1p(-new.probability), _CERTAIN) * counts.cumsum(axis=0)[:-1]
        now = self._times.size - 1
        hazards = np.diff(exponents[: now + 1] - self._interest[:, None], axis=0)
        defaulted = np.maximum(hazards, 0).cumsum(axis=0) > random.standard_exponential(paths)
        default_time = np.where(defaulted[-1], self._times[1:][defaulted.argmax(axis=0)], np.inf)
        return _Draw(
            exponents[now] - exponents[now + 1 :], np.maximum(-hazards, 0).sum(axis=0), default_time, owners, dates
        )

    def spread(self, log_price: Floats) -> Floats:
        return np.asarray((-log_price - self._forward_interest) / self._terms)

    def scenario(self, drawn: _Draw, path: int) -> Scenario:
        log_price, time = drawn.log_price[:, path], drawn.default_time[path]
        return Scenario(
            price=(np.exp(log_price) * (time == np.inf)).tolist(),
            spread=self.spread(log_price).tolist() if time == np.inf else None,
            default_time=None if time == np.inf else time,
            announced_dates=sorted(drawn.announced_dates[drawn.announced_on == path].tolist()),
        )
