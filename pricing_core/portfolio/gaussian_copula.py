"""The one-factor Gaussian copula (Li, 2000), with one correlation or a base correlation curve."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import log_ndtr, ndtri

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError, UnsupportedModelError
from pricing_core.base.limits import checkpoint, spend
from pricing_core.base.schema import Fraction, Frozen, NonEmpty, Notice, Number, doc, tolerance_not_reached
from pricing_core.dates.calendar import Calendar
from pricing_core.portfolio.base import Law, Paths, Pool
from pricing_core.portfolio.common_factor import factor_rule
from pricing_core.portfolio.lattice import Lattice
from pricing_core.portfolio.names import Names, PoolNames
from pricing_core.portfolio.order_of_defaults import default_densities
from pricing_core.portfolio.recursion import mixed_law
from pricing_core.processes.factor import Factor

# What the rule for the common factor may leave out, as a share of the riskiest name's default probability.
_NEGLECTED_IN_A_PRICE = 1e-9
_NEGLECTED_IN_A_LAW = 1e-14
# Of a basket's protection, as a share of it.
_BASKET_TOLERANCE = 1e-5
_MOST_STEPS_A_PERIOD = 128
_PRODUCTS_A_UNIT = 4_000
# A kernel cannot be stopped, so none is given more work than this at once.
_UNITS_A_CALL = 100_000
_REMEDY = "Use fewer names, fewer distinct losses or fewer payment dates; a correlation of exactly 1 is cheap."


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
        self.name_count = names.defaults + names.alive
        self._lattice = Lattice.of(names.losses, names.counts)
        self.largest_loss = min(names.realized_loss + float(names.losses @ names.counts), 1.0)
        self._last: tuple[bytes, Floats] | None = None
        self._basket_error = 0.0

    @property
    def knots(self) -> Floats:  # type: ignore[override]
        return self._names.knots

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

    def _mixture(self, t: Floats, correlation: float, lattice: Lattice, size: int, neglected: float) -> Floats:
        """Shaped (time, point): the law on the first `size` points, and last the mass beyond them."""
        spend(0, _REMEDY, "loss_model", cells=t.size * size + lattice.values.size)
        if not lattice.counts.size:
            return np.eye(1, size + 1).repeat(t.size, axis=0)
        thresholds = np.ascontiguousarray(ndtri(self._marginals(t)[:, lattice.entries]))
        rules = [factor_rule(row, correlation, self._names.alive, neglected) for row in thresholds]
        a_node = lattice.terms(size) / _PRODUCTS_A_UNIT + lattice.counts.size / 25
        spend(sum(10 + size / 200 + rule.factors.size * a_node for rule in rules), _REMEDY, "loss_model")
        mixed, nodes_a_call = np.zeros((t.size, size + 1)), int(_UNITS_A_CALL / a_node) + 1
        for law, row, rule in zip(mixed, thresholds, rules, strict=True):
            for first in range(0, rule.factors.size, nodes_a_call):
                checkpoint()
                factors, weights = (values[first : first + nodes_a_call] for values in rule)
                law += mixed_law(row, lattice.counts, lattice.points, correlation, factors, weights, size)
        return mixed

    def _capped_at_one_correlation(self, t: Floats, caps: Floats, correlation: float) -> Floats:
        """The law is needed only up to the highest cap."""
        room = caps - self.realized_loss
        size = self._lattice.size_below(room.max())
        law = self._mixture(t, correlation, self._lattice, size, _NEGLECTED_IN_A_PRICE)
        spend(size * caps.size * (1 + t.size / 10) / 500, "Ask for fewer tranches.", cells=size * caps.size)
        further = np.minimum(np.append(self._lattice.values[:size], np.inf)[:, None], room)
        return np.asarray(self.realized_loss + law @ further)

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
            result[:, chosen] = self._capped_at_one_correlation(t, caps[chosen], correlation)
        return result

    def index_losses(self, t: Floats) -> tuple[Floats, Floats]:
        names, chances = self._names, self._marginals(t)
        return (
            names.realized_loss + chances @ (names.counts * names.losses),
            names.defaulted_size + chances @ (names.counts * names.sizes),
        )

    def loss_law(self, t: Floats) -> Law:
        lattice, correlation = self._lattice, self._single_correlation
        values = self.realized_loss + lattice.values
        law = self._mixture(t, correlation, lattice, values.size, _NEGLECTED_IN_A_LAW)[:, :-1]
        if lattice.blur:
            # The loss of every name is likely at a high correlation, and is known exactly: it leaves the lattice.
            one_point_each = lattice._replace(points=np.ones(lattice.counts.size))
            all_lost = self._mixture(t, correlation, one_point_each, int(lattice.counts.sum()), _NEGLECTED_IN_A_LAW)[
                :, -1:
            ]
            certain = np.full(lattice.counts.size, np.inf)
            blurred = mixed_law(certain, lattice.counts, lattice.points, 0.0, np.zeros(1), np.ones(1), values.size)
            law = np.hstack((np.maximum(law - all_lost * blurred[:-1], 0), all_lost))
            values = np.append(values, self.largest_loss)
        order = values.argsort(kind="stable")
        return Law(np.minimum(values[order], self.largest_loss), law[:, order])

    def count_law(self, t: Floats) -> Floats:
        law = self._counts_below(t, self._names.alive + 1, _NEGLECTED_IN_A_LAW)[:, :-1]
        return np.pad(law, ((0, 0), (self.defaults_so_far, 0)))

    def _counts_below(self, t: Floats, size: int, neglected: float) -> Floats:
        one_point_each = Lattice.of(np.ones(self._names.counts.size), self._names.counts)
        return self._mixture(t, self._single_correlation, one_point_each, size, neglected)

    def _at_least(self, t: Floats, further: Ints) -> Floats:
        """P(so many further defaults or more), shaped (time, count)."""
        law = self._counts_below(t, int(further.max()), _NEGLECTED_IN_A_PRICE)
        return np.asarray(np.minimum(law[:, ::-1].cumsum(axis=1)[:, ::-1][:, further], 1))

    def nth_default(self, t: Floats, ranks: list[int]) -> tuple[Floats, Floats]:
        """Losses are per unit of the average living name's notional."""
        names, further = self._names, np.array(ranks) - self.defaults_so_far
        losses = names.losses / (names.sizes @ names.counts / names.alive)
        chance = self._at_least(t, further)
        if np.ptp(losses) < 1e-14:
            return losses[0] * chance, chance
        # Which name is the nth to default changes with time, so the steps are halved until that is resolved.
        edges = np.union1d(t, self.knots[self.knots < t[-1]])
        edges = np.union1d(edges, np.append(0, edges[edges > 0][0] * 0.5 ** np.arange(12)))
        steps, paid = 1, self._paid_on_nth(edges, t, losses, further)
        best = paid
        while steps < _MOST_STEPS_A_PERIOD:
            steps *= 2
            finer = self._paid_on_nth(np.unique(np.linspace(edges[:-1], edges[1:], steps + 1)), t, losses, further)
            before, best, paid = best, finer + (finer - paid) / 3, finer
            error = float((np.abs(best - before) / (best[-1] + 1e-9 * best.max() + 1e-300)).max())
            if error < _BASKET_TOLERANCE:
                break
        else:
            self._basket_error = max(self._basket_error, error)
        return best, chance

    def _paid_on_nth(self, fine: Floats, t: Floats, losses: Floats, further: Ints) -> Floats:
        """The exact chance that the nth default falls in each step, times the mean loss of one in its middle."""
        chances, marginals, most = self._at_least(fine, further), self._marginals(fine), int(further.max()) - 1
        # At a correlation of 1 the densities are spikes; just short of it the order of defaults is the same.
        correlation, counts = min(self._single_correlation, 1 - 1e-6), self._names.counts
        middles = np.ascontiguousarray(ndtri((marginals[1:] + marginals[:-1]) / 2).clip(-30, 30))
        rises = np.ascontiguousarray(np.abs(np.diff(marginals, axis=0)))
        mean_losses = np.empty((len(middles), further.size))
        for step, (thresholds, rates) in enumerate(zip(middles, rises, strict=True)):
            rule = factor_rule(thresholds, correlation, self._names.alive, _NEGLECTED_IN_A_PRICE)
            spend(
                20 + rule.factors.size * (counts.size / 20 + self._names.alive * (most + 1) / 300),
                _REMEDY,
                "loss_model",
            )
            found = default_densities(thresholds, rates, counts, losses, correlation, rule, most)
            mean_losses[step] = np.where(found.density > 1e-300, found.loss_density / found.density, losses.mean())[
                further - 1
            ]
        paid = np.vstack((np.zeros(further.size), (np.diff(chances, axis=0) * mean_losses).cumsum(axis=0)))
        return np.asarray(paid[fine.searchsorted(t)])

    def path_cost(self, t: Floats) -> float:
        return self._names.alive * (0.02 + t.size / 500)

    def simulate(self, t: Floats, paths: int, shown: int, random: np.random.Generator) -> Paths:
        """The intensity is that of the surviving names given the common factor, over the step ahead."""
        names, correlation = self._names, self._single_correlation
        cells = names.alive * max(paths, t.size + 1)
        spend(
            names.alive * shown * t.size / 10, "Lower `sample_paths`, or use fewer names.", "sample_paths", cells=cells
        )
        ahead = np.append(t, 2 * t[-1] - t[-2])
        thresholds = ndtri(self._marginals(ahead)).repeat(names.counts, axis=1)
        each_loss = names.losses.repeat(names.counts)
        common = random.standard_normal((paths, 1))
        latent = correlation**0.5 * common + (1 - correlation) ** 0.5 * random.standard_normal((paths, names.alive))
        losses, (intensities, counts) = np.empty((t.size, paths)), np.empty((2, t.size, shown))
        for index in range(t.size):
            checkpoint()
            defaulted = latent <= thresholds[index]
            losses[index] = names.realized_loss + defaulted @ each_loss
            counts[index] = defaulted[:shown].sum(axis=1)
            distances = correlation**0.5 * common[:shown] - thresholds[index : index + 2, None].clip(-9, 9)
            now, later = log_ndtr(distances / max(1 - correlation, 1e-4) ** 0.5)
            intensities[index] = ((now - later) * ~defaulted[:shown]).sum(axis=1) / (ahead[index + 1] - t[index])
        return Paths(losses, intensities, counts)

    def notices(self, horizon: float) -> list[Notice]:
        found = self._names.notices(horizon)
        if self._basket_error:
            found += tolerance_not_reached("The order of defaults, as a share of the protection,", self._basket_error)
        if self._lattice.blur:
            message = (
                f"The names' losses share no common unit, so each is split between two points of a lattice of "
                f"{self._lattice.blur:.2g} of the pool. Mean losses stay exact; a tranche's is slightly smoothed."
            )
            found.append(Notice(code="losses_on_lattice", message=message))
        return found
