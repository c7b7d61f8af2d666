"""Paths of one name's intensity, and its default times."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated, get_args

import numpy as np
from pydantic import Field

from pricing_core.base import work
from pricing_core.base.arrays import Floats
from pricing_core.base.errors import UnsupportedModelError
from pricing_core.base.fields import Integer, doc
from pricing_core.base.limits import require_work
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, side_by_side, stacked
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, ValuationDate
from pricing_core.simulation.default_times import DefaultsOnPaths
from pricing_core.simulation.paths import REMEDY, PathSimulator
from pricing_core.simulation.sampling import Horizon, Mean, PathCount, ReportSteps, Seed, ShownPaths, chunks
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import Convention, Recovery, constant_recovery

_NEGATIVE = Notice(
    code="default_times_biased",
    message="The intensity was negative on some paths. Default comes at the first passage of the cumulative hazard, "
    "so `survival` and the bond prices fall short of the model's; `mean_exp_hazard` still matches it.",
)


class Estimate(Output):
    """Monte Carlo means over `times`."""

    value: list[float] = doc("The mean over all paths.")
    standard_error: list[float] = doc("Of that mean.")

    @classmethod
    def of(cls, mean: Mean) -> "Estimate":
        return cls(value=mean.value.tolist(), standard_error=mean.standard_error.tolist())


class SamplePath(Output):
    """One path. The intensity runs on after default."""

    intensity: list[float] = doc("At each of `times`; a year, as a decimal.")
    short_rate: list[float] | None = Field(None, description="At each of `times`, if the model has `rates`.")
    event_count: list[int] = doc("The number of default events up to each of `times`; the first is the default.")
    default_time: float | None = Field(None, description="Years; absent if the name survives the horizon.")


class SimulatedBonds(Output):
    """Zero-coupon bonds that mature at each of `times`, per unit of face, from the simulated defaults."""

    zero: Estimate = doc("Nothing is recovered.")
    treasury: Estimate = doc("The recovery is paid at maturity.")
    par: Estimate = doc("The recovery is paid at default.")
    market_value: Estimate = doc("Each of repeated defaults cuts the claim to its recovery.")


class SimulatedDefaults(Result):
    """Arrays over `times`."""

    times: list[float] = doc("Years: equal steps, and the default dates.")
    survival: Estimate = doc("The share of paths without a default so far.")
    mean_exp_hazard: Estimate = doc("The mean of exp(-Λ): the model's survival, also where λ can be negative.")
    mean_intensity: Estimate = doc("A year, as a decimal.")
    bonds: SimulatedBonds | None = Field(None, description="Given with a `recovery`.")
    sample_paths: list[SamplePath] = doc("The first few paths.")

    def _tables(self) -> Tables:
        paths = ((number, self.times, *dict(path).values()) for number, path in enumerate(self.sample_paths))
        return {"times": side_by_side(self), "sample_paths": stacked(paths, "path", "times", *SamplePath.model_fields)}


@pricer
def simulate_defaults(
    model: Model,
    horizon: Horizon,
    *,
    recovery: Annotated[Recovery | None, doc("With it, zero-coupon bonds are priced on the paths.")] = None,
    paths: PathCount = 10_000,
    steps: ReportSteps = 20,
    steps_per_year: Annotated[
        Annotated[Integer, Field(ge=1, le=100_000)] | None,
        doc("Of the simulation itself; by default 24, or more for a fast process."),
    ] = None,
    sample_paths: ShownPaths = 5,
    seed: Seed = 0,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> SimulatedDefaults:
    """Seeded intensity paths and default times, for any model.

    >>> cir = pc.Cir(initial=0.02, kappa=0.5, theta=0.03, sigma=0.12)
    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=cir)
    >>> survival = pc.simulate_defaults(model, 5, steps=5, seed=1).survival
    >>> round(survival.value[-1], 2), round(survival.standard_error[-1], 3)
    (0.87, 0.003)
    """
    calendar = Calendar(valuation_date, holidays)
    end = calendar.maturity(horizon, "horizon")
    credit = model.build(calendar, discounting=recovery is not None)
    t = np.union1d(credit.dates.snap(np.linspace(0, end, steps + 1)), credit.dates.times[credit.dates.times <= end])
    simulator = PathSimulator(credit, t, steps_per_year)
    names = ("survival", "mean_exp_hazard", "mean_intensity", *(get_args(Convention) if recovery is not None else ()))
    require_work(simulator.cost(paths) + paths * len(names) * t.size * work.PER_CELL, REMEDY, "paths")
    means, shown, was_negative = {name: Mean() for name in names}, None, False
    for size, random in chunks(paths, len(names) * t.size, seed):
        chunk = DefaultsOnPaths(credit, size, constant_recovery(recovery or 0.0), random)
        rows = [chunk.observe(simulator.first_levels(size))]
        for step in simulator.steps(size, random):
            chunk.advance(step)
            if step.end == t[len(rows)]:
                rows.append(chunk.observe(step.levels))
        for name, mean in means.items():
            mean.add(np.array([row[name] for row in rows]))
        was_negative |= chunk.was_negative
        if shown is None:
            default_times = enumerate(chunk.default_time[:sample_paths])
            shown = [_sample_path(rows, path, time, model.rates is not None) for path, time in default_times]
    warnings = credit.notices(end)
    with suppress(UnsupportedModelError):  # A simulation may be wanted just where the formula gives out.
        survival = np.exp(credit.survival(t).log)
        warnings += means["mean_exp_hazard"].check("mean_exp_hazard", survival, 10 * credit.accuracy)
    intensity = replace(credit, announcements=None).expectation(t, 0.0, 0.0).intensity
    warnings += means["mean_intensity"].check("mean_intensity", intensity, 1e-9 * (1 + np.abs(intensity)))
    if was_negative:
        warnings.append(_NEGATIVE)
    estimates = {name: Estimate.of(mean) for name, mean in means.items()}
    return SimulatedDefaults(
        times=t.tolist(),
        survival=estimates.pop("survival"),
        mean_exp_hazard=estimates.pop("mean_exp_hazard"),
        mean_intensity=estimates.pop("mean_intensity"),
        bonds=SimulatedBonds(**estimates) if estimates else None,
        sample_paths=shown or [],
        warnings=warnings,
    )


def _sample_path(rows: list[dict[str, Floats]], path: int, default_time: float, has_rates: bool) -> SamplePath:
    return SamplePath(
        intensity=[row["mean_intensity"][path] for row in rows],
        short_rate=[row["short_rate"][path] for row in rows] if has_rates else None,
        event_count=[int(row["event_count"][path]) for row in rows],
        default_time=default_time if default_time < np.inf else None,
    )
