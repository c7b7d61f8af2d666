"""The distribution of a pool's loss, with its quantiles and expected shortfall."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pricing_core.base import work
from pricing_core.base.arrays import Floats
from pricing_core.base.fields import Flag, Integer, NonEmpty, Number, doc
from pricing_core.base.limits import checkpoint, require_cells, require_work
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, of_columns, stacked
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, Times, ValuationDate
from pricing_core.portfolio.base import JointDistribution
from pricing_core.portfolio.catalog import LossModel, RatesForQuotes, undiscounted_pool

_LEVELS = [0.5, 0.95, 0.99, 0.999]
# Outcomes less likely than this are the inversion's rounding, and are not listed.
_NOISE = 1e-13

Level = Annotated[Number, Field(gt=0, le=0.999999)]


class JointOutcomes(Output):
    """Parallel arrays at one time, by count and then by loss. Outcomes less likely than 1e-12 are left out."""

    counts: list[int] = doc("The number of defaults, those so far included.")
    losses: list[float] = doc("The loss that they bring, as a fraction of the pool.")
    probabilities: list[float] = doc("The probability of that count with that loss.")


class LossDistribution(Result):
    """Parallel arrays with one entry a time. Losses are fractions of the pool, those so far included."""

    times: list[float] = doc("Years, in the order asked.")
    levels: list[float] = doc("The probabilities of `quantiles` and `expected_shortfall`.")
    mean: list[float] = doc("The expected loss.")
    quantiles: list[list[float]] = doc("For each level, the smallest loss that is not exceeded with that probability.")
    expected_shortfall: list[list[float]] = doc("For each level, the mean loss in the worst 1 - level of outcomes.")
    losses: list[list[float]] = doc("The possible losses, ascending.")
    probabilities: list[list[float]] = doc("The probability of each of `losses`.")
    count_probabilities: list[list[float]] | None = Field(
        None, description="The probabilities of 0, 1, 2, ... defaults, where the model counts names."
    )
    joint: list[JointOutcomes] | None = Field(None, description="Given with `joint: true`.")

    def _tables(self) -> Tables:
        by_level = {
            f"{field}_{level}": [row[index] for row in getattr(self, field)]
            for field in ("quantiles", "expected_shortfall")
            for index, level in enumerate(self.levels)
        }
        losses = zip(self.times, self.losses, self.probabilities, strict=True)
        counts = zip(self.times, self.count_probabilities or (), strict=False)
        joint = zip(self.times, self.joint or (), strict=False)
        return {
            "times": of_columns(times=self.times, mean=self.mean, **by_level),
            "losses": stacked(losses, "times", "losses", "probabilities"),
            "counts": stacked(((t, range(len(p)), p) for t, p in counts), "times", "counts", "probabilities"),
            "joint": stacked(
                ((t, *dict(distribution).values()) for t, distribution in joint), "times", *JointOutcomes.model_fields
            ),
        }


@pricer
def loss_distribution(
    loss_model: LossModel,
    times: Times,
    *,
    levels: Annotated[
        Annotated[NonEmpty[Level], Field(max_length=100)] | None,
        doc("Probabilities for the quantiles; 0.5, 0.95, 0.99 and 0.999 by default."),
    ] = None,
    max_points: Annotated[
        Integer,
        Field(ge=2, le=100_000, description="Beyond this many possible losses, neighbours are merged at their mean."),
    ] = 2_000,
    joint: Annotated[
        Flag, doc("Also gives the joint distribution of the number of defaults and the loss; for `hawkes`.")
    ] = False,
    rates: RatesForQuotes = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> LossDistribution:
    """The distribution of a pool's loss at given times, and of its number of defaults.

    >>> names = [pc.PoolName(intensity=pc.FlatCurve(rate=0.02), recovery=0.4, count=125)]
    >>> pool = pc.GaussianCopula(correlation=0.3, names=names)
    >>> [round(loss, 4) for loss in pc.loss_distribution(pool, [5], levels=[0.5, 0.99]).quantiles[0]]
    [0.0336, 0.2928]
    """
    calendar = Calendar(valuation_date, holidays)
    asked = calendar.times(times, "times")
    t, position = np.unique(asked, return_inverse=True)
    pool = undiscounted_pool(loss_model, rates, calendar)
    pool.require_work(pool.cost(t))
    joint_outcomes = pool.joint_distribution(t) if joint else None
    distribution, counts, means = pool.loss_distribution(t), pool.count_distribution(t), pool.mean_loss(t)
    alphas = np.array(levels or _LEVELS)
    listed = asked.size * (2 * min(distribution.values.size, max_points) + (0 if counts is None else counts.shape[1]))
    require_cells(max(4 * listed, distribution.values.size * alphas.size), "Ask for fewer times.", "times")
    listed += (
        0
        if joint_outcomes is None
        else 3 * int((joint_outcomes.probabilities > 10 * _NOISE).sum(axis=1)[position].sum())
    )
    scanned = asked.size * distribution.values.size * alphas.size
    require_work(listed * work.PER_LISTED_NUMBER + scanned * work.PER_CELL, "Ask for fewer times.", "times")
    quantiles = np.array([_quantiles(distribution.values, pmf, alphas) for pmf in distribution.probabilities])
    excess = np.maximum(pool.excess_losses(distribution, t, quantiles), 0)
    # Rounding, divided by a small tail, must not carry a mean beyond the worst outcome.
    shortfalls = np.minimum(quantiles + excess / (1 - alphas), pool.largest_loss)
    rows: list[dict[str, Any]] = []
    for index in position:
        checkpoint()
        pmf = distribution.probabilities[index]
        losses, probabilities = _merged(distribution.values[pmf > _NOISE], pmf[pmf > _NOISE], max_points)
        rows.append(
            {
                "mean": means[index],
                "quantiles": quantiles[index].tolist(),
                "expected_shortfall": shortfalls[index].tolist(),
                "losses": np.minimum(losses, pool.largest_loss).tolist(),
                "probabilities": probabilities.tolist(),
            }
        )
    if counts is not None:
        counts = counts[position, : np.flatnonzero(counts.max(axis=0) > 100 * _NOISE)[-1] + 1]
    return LossDistribution(
        times=asked.tolist(),
        levels=alphas.tolist(),
        count_probabilities=None if counts is None else counts.tolist(),
        joint=None if joint_outcomes is None else [_outcomes(joint_outcomes, index) for index in position],
        warnings=pool.notices(t[-1]),
        **{key: [row[key] for row in rows] for key in rows[0]},
    )


def _outcomes(distribution: JointDistribution, index: int) -> JointOutcomes:
    listed = np.flatnonzero(distribution.probabilities[index] > 10 * _NOISE)
    checkpoint()
    return JointOutcomes(
        counts=distribution.counts[listed].tolist(),
        losses=distribution.losses[listed].tolist(),
        probabilities=distribution.probabilities[index, listed].tolist(),
    )


def _quantiles(values: Floats, pmf: Floats, levels: Floats) -> Floats:
    return values[np.minimum(pmf.cumsum().searchsorted(levels - 1e-12), pmf.size - 1)]


def _merged(values: Floats, pmf: Floats, most: int) -> tuple[Floats, Floats]:
    """Merges equal values, and beyond `most` values all those within each of that many equal buckets."""
    firsts = np.flatnonzero(np.diff(values, prepend=-1) > 1e-14)
    if firsts.size > most:
        buckets = np.ceil((values - values[0]) / (values[-1] - values[0]) * (most - 1))
        firsts = np.flatnonzero(np.diff(buckets, prepend=-1))
    totals = np.add.reduceat(pmf, firsts)
    return np.add.reduceat(pmf * values, firsts) / totals, totals
