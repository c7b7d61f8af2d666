"""The law of a pool's loss, with its quantiles and expected shortfall."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.limits import spend
from pricing_core.base.pricer import pricer
from pricing_core.base.schema import Integer, NonEmpty, Number, Result, doc
from pricing_core.dates.calendar import Calendar, Holidays, Times, ValuationDate
from pricing_core.portfolio.catalog import LossModel, RatesForQuotes, undiscounted_pool

_LEVELS = [0.5, 0.95, 0.99, 0.999]
# Outcomes less likely than this are the inversion's rounding, and are not listed.
_NOISE = 1e-13

Level = Annotated[Number, Field(gt=0, le=0.999999)]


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
        None, description="Of 0, 1, 2, ... defaults, where the model counts names."
    )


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
    rates: RatesForQuotes = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> LossDistribution:
    """The law of a pool's loss at given times, and of its number of defaults."""
    calendar = Calendar(valuation_date, holidays)
    asked = calendar.times(times, "times")
    t, position = np.unique(asked, return_inverse=True)
    pool = undiscounted_pool(loss_model, rates, calendar)
    law, counts, means = pool.loss_law(t), pool.count_law(t), pool.mean_loss(t)
    alphas = np.array(levels or _LEVELS)
    listed = asked.size * (2 * min(law.values.size, max_points) + (0 if counts is None else counts.shape[1]))
    work = asked.size * (80 + law.values.size * (5 + alphas.size / 2) / 100) + listed / 2
    spend(work, "Ask for fewer times.", "times", cells=max(4 * listed, law.values.size * alphas.size))
    quantiles = np.array([_quantiles(law.values, chances, alphas) for chances in law.probabilities])
    excess = np.maximum(pool.excess_losses(law, t, quantiles), 0)
    # Rounding, divided by a small tail, must not carry a mean beyond the worst outcome.
    shortfalls = np.minimum(quantiles + excess / (1 - alphas), pool.largest_loss)
    rows: list[dict[str, Any]] = []
    for at in position:
        chances = law.probabilities[at]
        losses, probabilities = _merged(law.values[chances > _NOISE], chances[chances > _NOISE], max_points)
        rows.append(
            {
                "mean": means[at],
                "quantiles": quantiles[at].tolist(),
                "expected_shortfall": shortfalls[at].tolist(),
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
        warnings=pool.notices(t[-1]),
        **{key: [row[key] for row in rows] for key in rows[0]},
    )


def _quantiles(values: Floats, chances: Floats, levels: Floats) -> Floats:
    return values[np.minimum(chances.cumsum().searchsorted(levels - 1e-12), chances.size - 1)]


def _merged(values: Floats, chances: Floats, most: int) -> tuple[Floats, Floats]:
    """Equal values are always merged; beyond `most` values, all within each of that many equal buckets."""
    firsts = np.flatnonzero(np.diff(values, prepend=-1) > 1e-14)
    if firsts.size > most:
        buckets = np.ceil((values - values[0]) / (values[-1] - values[0]) * (most - 1))
        firsts = np.flatnonzero(np.diff(buckets, prepend=-1))
    totals = np.add.reduceat(chances, firsts)
    return np.add.reduceat(chances * values, firsts) / totals, totals
