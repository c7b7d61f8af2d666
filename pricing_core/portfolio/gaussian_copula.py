"""The one-factor Gaussian copula (Li, 2000), with one correlation or a base correlation curve."""

from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import log_ndtr, ndtri

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError, UnsupportedModelError
from pricing_core.base.limits import spend
from pricing_core.base.schema import Fraction, Frozen, NonEmpty, Notice, Number, doc
from pricing_core.dates.calendar import Calendar
from pricing_core.portfolio.base import Law, Paths, Pool, at_least
from pricing_core.portfolio.common_factor import conditional_default, factor_rule
from pricing_core.portfolio.independent_sum import IndependentSum, lattice_unit
from pricing_core.portfolio.names import Names, PoolNames
from pricing_core.processes.factor import Factor

_STEPS_A_PERIOD = 4
_REMEDY = "Use fewer names or payment dates; a correlation of exactly 1 is cheap."


class BaseCorrelation(Frozen):
    """The correlation of each equity tranche: linear between the detachments, and flat outside them."""

    detachments: NonEmpty[Annotated[Number, Field(gt=0, le=1)]] = Field(
        max_length=100, description="As fractions of the pool, in any order."
    )
    correlations: NonEmpty[Fraction] = doc("One for each detachment, from 0 to 1.")

    @model_validator(mode="after")
    def _one_each(self) -> Self:
        if len(self.correlations) != len(self.detachments):
            raise InvalidInputError("Give one correlation for each detachment.", "correlations")
        if len(set(self.detachments)) < len(self.detachments):
            raise InvalidInputError("A detachment is given twice. Remove one.", "detachments")
        return self

    def at(self, caps: Floats) -> Floats:
        order = np.argsort(self.detachments)
        return np.asarray(np.interp(caps, np.array(self.detachments)[order], np.array(self.correlations)[order]))


class GaussianCopula(Frozen):
    """Names that default independently once a common normal factor is known."""

    type: Literal["gaussian_copula"] = Field("gaussian_copula", description="The kind of loss model.")
    names: PoolNames
    correlation: Fraction | None = Field(None, description="Between any two names' latent variables, from 0 to 1.")
    base_correlation: BaseCorrelation | None = Field(None, description="In place of `correlation`; for tranches.")

    @model_validator(mode="after")
    def _one_correlation(self) -> Self:
        self.require_one_of("correlation", "base_correlation")
        return self

    def build(self, calendar: Calendar, rates: Factor | None) -> "CopulaPool":
        return CopulaPool(
            Names(self.names, calendar, rates, "loss_model"), self.base_correlation or self.correlation or 0.0
        )


class CopulaPool(Pool):
    def __init__(self, names: Names, correlation: float | BaseCorrelation):
        self._names, self.correlation = names, correlation
        self.defaults_so_far, self.is_consistent = names.defaults, not isinstance(correlation, BaseCorrelation)
        self.realized_loss = names.realized_loss
        self.name_count = names.defaults + names.kind.size
        self._unit, self._is_exact = lattice_unit(names.losses)
        self.largest_loss = names.realized_loss + float(names.losses.sum())
        self._last: tuple[bytes, Floats] | None = None

    @property
    def knots(self) -> Floats:  # type: ignore[override]
        return self._names.knots

    @cached_property
    def _losses(self) -> IndependentSum:
        return IndependentSum(self._names.losses / self._unit, self._names.kind)

    def _marginals(self, t: Floats) -> Floats:
        if self._last is None or self._last[0] != t.tobytes():
            self._last = t.tobytes(), self._names.default_probabilities(t)
        return self._last[1]

    @property
    def _single_correlation(self) -> float:
        if isinstance(self.correlation, BaseCorrelation):
            message = "Base correlations price tranches, but describe no law of the loss. Give one `correlation`."
            raise UnsupportedModelError(message, "loss_model", "base_correlation")
        return self.correlation

    def _mixture(self, t: Floats, correlation: float, total: IndependentSum) -> Floats:
        """The law of `total` at each time, integrated over the common factor."""
        thresholds = ndtri(self._marginals(t))
        time, factors, weights = factor_rule(thresholds, correlation, self._names.kind.size)
        total.reserve(time.size)
        spend(0, _REMEDY, cells=t.size * total.width)
        mixed = np.zeros((t.size, total.width))
        # A last row for the name that never defaults.
        by_name = np.vstack((thresholds.T, np.full(t.size, -np.inf)))
        for start in range(0, time.size, total.scenarios_a_pass):
            part = slice(start, start + total.scenarios_a_pass)
            chances = conditional_default(by_name.take(time[part], axis=1), factors[part], correlation)
            transforms = total.transforms(chances)
            times = np.arange(time[part][0], time[part][-1] + 1)
            mixed[times] += ((time[part] == times[:, None]) * weights[part]) @ transforms
        return total.probabilities(mixed)

    def _law(self, t: Floats, correlation: float) -> Law:
        values = self._names.realized_loss + self._unit * np.arange(self._losses.size)
        return Law(values, self._mixture(t, correlation, self._losses))

    def capped_losses(self, t: Floats, caps: Floats) -> Floats:
        base = self.correlation
        return self.capped_losses_at(
            t, caps, base.at(caps) if isinstance(base, BaseCorrelation) else np.full(caps.size, base)
        )

    def capped_losses_at(self, t: Floats, caps: Floats, correlations: Floats) -> Floats:
        """Each cap at a correlation of its own."""
        # A cap that is already reached, or never can be, needs no law.
        result = np.minimum(self.index_losses(t)[0][:, None], caps)
        binding = (caps > self._names.realized_loss) & (caps < self.largest_loss - 1e-12)
        for correlation in np.unique(correlations[binding]).tolist():
            chosen = binding & (correlations == correlation)
            result[:, chosen] = self._law(t, correlation).capped_means(caps[chosen])
        return result

    def index_losses(self, t: Floats) -> tuple[Floats, Floats]:
        names, chances = self._names, self._marginals(t)
        return (
            names.realized_loss + chances @ np.bincount(names.kind, names.losses),
            names.defaulted_size + chances @ np.bincount(names.kind, names.sizes),
        )

    def loss_law(self, t: Floats) -> Law:
        law = self._law(t, self._single_correlation)
        return Law(law.values, np.maximum(law.probabilities, 0))

    def count_law(self, t: Floats, size: int | None = None) -> Floats:
        law = self._mixture(
            t, self._single_correlation, IndependentSum(np.ones(self._names.kind.size), self._names.kind)
        )
        return np.pad(np.maximum(law, 0), ((0, 0), (self.defaults_so_far, 0)))

    def nth_default(self, t: Floats, ranks: list[int]) -> tuple[Floats, Floats]:
        """Losses are per unit of the average living name's notional."""
        losses = self._names.losses / self._names.sizes.mean()
        if np.ptp(losses) < 1e-14:
            chance = at_least(self.count_law(t), ranks)
            return losses[0] * chance, chance
        # Which name is the nth to default depends on the order of defaults, so time is cut more finely.
        edges = np.union1d([0.0], t)
        fine = np.union1d(np.linspace(edges[:-1], edges[1:], _STEPS_A_PERIOD + 1), edges[1] * 0.7 ** np.arange(12))
        fine = np.union1d(fine, t)
        chance = at_least(self.count_law(fine), ranks)
        before = np.array(ranks) - 1 - self.defaults_so_far
        mean_losses = [self._mean_nth_loss(*ends, losses, before) for ends in pairwise(self._marginals(fine))]
        paid = np.vstack((np.zeros(len(ranks)), (np.diff(chance, axis=0) * mean_losses).cumsum(axis=0)))
        return paid[fine.searchsorted(t)], chance[fine.searchsorted(t)]

    def _mean_nth_loss(self, start: Floats, end: Floats, losses: Floats, before: Ints) -> Floats:
        """The mean loss of a name that defaults halfway through a step, with `before` others gone already.

        `start` and `end` are the default probabilities at the step's ends.
        """
        # At a correlation of 1 the densities below are spikes; just short of it the order of defaults is the same.
        correlation, kind = min(self._single_correlation, 1 - 1e-6), self._names.kind
        thresholds = ndtri((start + end) / 2)[:, None].clip(-30, 30)
        _, factors, weights = factor_rule(thresholds.T, correlation, kind.size)
        cells = (before.max() + 1) * factors.size
        spend(
            kind.size * (15 + cells / 60 + factors.size / 20),
            _REMEDY,
            "loss_model",
            cells=3 * cells + kind.size * factors.size,
        )
        chances = conditional_default(thresholds, factors, correlation)
        distances = (thresholds - correlation**0.5 * factors) ** 2 / (1 - correlation)
        densities = np.abs(end - start)[:, None] * np.exp((thresholds**2 - distances) / 2)
        # By the count of other defaults: its law, the density of a default now, and that times its loss.
        laws = np.zeros((3, before.max() + 1, factors.size))
        laws[0, 0] = 1
        for index, loss in zip(kind, losses, strict=True):
            now, moved = laws[0] * densities[index], laws * chances[index]
            laws -= moved
            laws[:, 1:] += moved[:, :-1]
            laws[1:] += now, loss * now
        _, chance, paid = laws[:, before] @ weights
        return np.asarray(np.where(chance > 1e-300, paid / chance, losses.mean()))

    def path_cost(self, t: Floats) -> float:
        return self._names.kind.size * (0.02 + t.size / 500)

    def simulate(self, t: Floats, paths: int, shown: int, random: np.random.Generator) -> Paths:
        """The intensity is that of the surviving names given the common factor, over the step ahead."""
        names, correlation = self._names, self._single_correlation
        spend(names.kind.size * shown * t.size / 10, "Lower `sample_paths`.", "sample_paths")
        ahead = np.append(t, 2 * t[-1] - t[-2])
        thresholds = ndtri(self._marginals(ahead))[:, names.kind]
        common = random.standard_normal((paths, 1))
        latent = correlation**0.5 * common + (1 - correlation) ** 0.5 * random.standard_normal((paths, names.kind.size))
        losses, intensities = np.empty((t.size, paths)), np.empty((t.size, shown))
        for index in range(t.size):
            defaulted = latent <= thresholds[index]
            losses[index] = names.realized_loss + defaulted @ names.losses
            distances = correlation**0.5 * common[:shown] - thresholds[index : index + 2, None].clip(-9, 9)
            now, later = log_ndtr(distances / max(1 - correlation, 1e-4) ** 0.5)
            intensities[index] = ((now - later) * ~defaulted[:shown]).sum(axis=1) / (ahead[index + 1] - t[index])
        return Paths(losses, intensities)

    def notices(self, horizon: float) -> list[Notice]:
        if self._is_exact:
            return self._names.notices(horizon)
        message = (
            f"The names' losses share no common unit, so each is split between two points of a lattice of "
            f"{self._unit:.2g} of the pool. Mean losses stay exact; a tranche's is slightly smoothed."
        )
        return [*self._names.notices(horizon), Notice(code="losses_on_lattice", message=message)]
