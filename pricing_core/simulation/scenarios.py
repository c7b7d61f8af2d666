"""Scenarios of a generalized Merton term structure at a horizon."""

from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Fraction, NonEmpty, doc
from pricing_core.base.limits import require_cells
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, of_columns, side_by_side, stacked
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import SHORTEST_MATURITY, Calendar, Holidays, Time, ValuationDate
from pricing_core.simulation.curve_paths import CurvePaths, Scenario
from pricing_core.simulation.forward_curve import Drifts, ForwardDynamics, VolatilityFactor
from pricing_core.simulation.sampling import Horizon, Mean, PathCount, ReportSteps, Seed, ShownPaths, chunks
from pricing_core.single_name.model import Model

_LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95]


class Band(Output):
    """One quantile at the horizon, over the paths that have survived; an entry for each maturity."""

    level: float = doc("The probability below it.")
    price: list[float] = doc("Of the zero-recovery bond, per unit of face.")
    spread: list[float] = doc("Of that bond; 0.01 is 100 bp.")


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

    def _tables(self) -> Tables:
        bands = ((band.level, self.maturities, band.price, band.spread) for band in self.bands)
        paths = (
            (number, self.maturities, path.price, path.spread, path.default_time)
            for number, path in enumerate(self.sample_paths)
        )
        return {
            "maturities": side_by_side(self, drifts_forward=self.drifts.forward),
            "default_dates": of_columns(drifts=self.drifts.dates),
            "bands": stacked(bands, "level", "maturities", "price", "spread"),
            "sample_paths": stacked(paths, "path", "maturities", "price", "spread", "default_time"),
            "announced_dates": stacked(enumerate(path.announced_dates for path in self.sample_paths), "path", "times"),
        }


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

    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=pc.FlatCurve(rate=0.02))
    >>> later = pc.merton_scenarios(model, 1, [5], [pc.VolatilityFactor(sigma=0.005)], levels=[0.05, 0.95])
    >>> [round(band.spread[0], 3) for band in later.bands]
    [0.012, 0.028]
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
    require_cells(steps**2 * len(volatilities), "Lower `decay`, or the horizon.", "volatilities")
    engine = CurvePaths(credit, dynamics, end, steps, t, paths)
    discounted, survivors, shown, negative = Mean(), [], None, 0.0
    for size, random in chunks(paths, engine.cells_per_path, seed):
        drawn = engine.draw(size, random)
        alive = drawn.default_time == np.inf
        discounted.add(np.exp(drawn.log_weight + drawn.log_price) * alive * engine.discount)
        survivors.append(drawn.log_price[:, alive])
        negative += drawn.log_weight.sum() / paths
        shown = (
            shown if shown is not None else [engine.scenario(drawn, path) for path in range(min(sample_paths, size))]
        )
    log_prices, alphas = np.concatenate(survivors, axis=1), np.array(levels or _LEVELS)
    bands = [
        Band(level=level, price=np.exp(low).tolist(), spread=engine.spread(high).tolist())
        for level, low, high in zip(alphas, *np.quantile(log_prices, [alphas, 1 - alphas], axis=1), strict=True)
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
