"""Paths of a pool's loss and intensity."""

from itertools import count, repeat
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base import work
from pricing_core.base.fields import Items, doc
from pricing_core.base.limits import require_work
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, side_by_side, stacked
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, ValuationDate
from pricing_core.instruments.tranches.slices import MAX_TRANCHES, Slice
from pricing_core.portfolio.catalog import LossModel, RatesForQuotes, undiscounted_pool
from pricing_core.simulation.sampling import Horizon, Mean, PathCount, ReportSteps, Seed, ShownPaths, chunks


class SimulatedTranche(Output):
    """A tranche's mean loss at each time, as a fraction of its notional."""

    attachment: float = doc("As it was sent.")
    detachment: float = doc("As it was sent.")
    expected_loss: list[float] = doc("The mean over all paths.")
    standard_error: list[float] = doc("Of that mean.")


class SimulatedLosses(Result):
    """Arrays over `times`. Losses are fractions of the pool, those so far included."""

    times: list[float] = doc("Years.")
    expected_loss: list[float] = doc("The mean over all paths.")
    standard_error: list[float] = doc("Of that mean.")
    tranches: list[SimulatedTranche] = doc("In the order asked.")
    loss_paths: list[list[float]] = doc("The first few paths of the loss.")
    intensity_paths: list[list[float]] = doc(
        "Their intensities, in events a year. A copula's is that of its survivors, given the common factor."
    )
    count_paths: list[list[int]] = doc("Their numbers of defaults since time 0; for `longstaff_rajan`, of jumps.")

    def _tables(self) -> Tables:
        tranches = ((self.times, *dict(tranche).values()) for tranche in self.tranches)
        paths = zip(count(), repeat(self.times), self.loss_paths, self.intensity_paths, self.count_paths)
        return {
            "times": side_by_side(self),
            "tranches": stacked(tranches, "times", *SimulatedTranche.model_fields),
            "sample_paths": stacked(paths, "path", "times", "loss", "intensity", "count"),
        }


@pricer
def simulate_losses(
    loss_model: LossModel,
    horizon: Horizon,
    *,
    tranches: Annotated[
        Annotated[Items[Slice], Field(max_length=MAX_TRANCHES)] | None, doc("Tranches whose mean losses to report.")
    ] = None,
    paths: PathCount = 10_000,
    steps: ReportSteps = 20,
    sample_paths: ShownPaths = 5,
    seed: Seed = 0,
    rates: RatesForQuotes = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> SimulatedLosses:
    """Seeded paths of a pool's loss and intensity, under any loss model.

    >>> names = [pc.PoolName(intensity=pc.FlatCurve(rate=0.02), recovery=0.4, count=125)]
    >>> pool = pc.GaussianCopula(correlation=0.3, names=names)
    >>> round(pc.simulate_losses(pool, 5, steps=5, seed=1).expected_loss[-1], 2)
    0.06
    """
    calendar = Calendar(valuation_date, holidays)
    t = np.linspace(0, calendar.maturity(horizon, "horizon"), steps + 1)
    pool = undiscounted_pool(loss_model, rates, calendar)
    slices = tranches or []
    means_cost = paths * t.size * (1 + len(slices)) * work.PER_CELL
    require_work(pool.simulation_cost(t, paths) + means_cost, pool.simulation_remedy(t[-1]), "paths")
    total, parts, shown = Mean(), [Mean() for _ in slices], None
    for size, random in chunks(paths, t.size + int(min(pool.name_count, 1_000)), seed):
        drawn = pool.simulate(t, size, 0 if shown else min(sample_paths, size), random)
        shown = shown or drawn._replace(losses=drawn.losses[:, :sample_paths].copy())
        total.add(drawn.losses)
        for part, mean in zip(slices, parts, strict=True):
            mean.add(np.clip((drawn.losses - part.attachment) / (part.detachment - part.attachment), 0, 1))
    assert shown is not None
    warnings = [notice for notice in pool.notices(t[-1]) if notice.code != "losses_on_lattice"]
    # So few defaults that one more path would change the mean are no sign of a bias.
    warnings += total.check("expected_loss", pool.mean_loss(t), 1 / paths)
    return SimulatedLosses(
        times=t.tolist(),
        expected_loss=total.value.tolist(),
        standard_error=total.standard_error.tolist(),
        tranches=[
            SimulatedTranche(
                **dict(part), expected_loss=mean.value.tolist(), standard_error=mean.standard_error.tolist()
            )
            for part, mean in zip(slices, parts, strict=True)
        ],
        loss_paths=shown.losses.T.tolist(),
        intensity_paths=shown.intensities.T.tolist(),
        count_paths=shown.counts.T.astype(int).tolist(),
        warnings=warnings,
    )
