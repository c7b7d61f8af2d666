"""The distribution of a sum over a copula's defaults: the pool's loss, or the notional that is recovered.

With a `floor`, recovery is random (Amraoui and Hitier, 2008). A name's loss given the common factor is then its loss at
the floor times g(p̃) / g(p), where g is its conditional default probability, and p̃ keeps its mean loss.
"""

from collections.abc import Iterator
from math import log2
from typing import NamedTuple

import numpy as np

from pricing_core.base import work
from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.portfolio.common_factor import FactorRule
from pricing_core.portfolio.factor_distributions import NORMAL, FactorDistribution
from pricing_core.portfolio.lattice import Lattice
from pricing_core.portfolio.leave_one_out import DEFAULTED, SURVIVED, leave_one_out_pmfs
from pricing_core.portfolio.names import Names
from pricing_core.portfolio.recursion import mixed_pmf

# What the rule for the common factor may leave out, as a share of the riskiest name's default probability.
PRICE_TOLERANCE, DISTRIBUTION_TOLERANCE = 1e-9, 1e-14
REMEDY = "Use fewer names, fewer distinct losses or fewer payment dates; a correlation of exactly 1 is cheap."
# At a correlation of 1 a name's risk is a spike, which no rule can see.
_HIGHEST_FOR_RISK = 0.9999
# The mixtures behind the risk. Only a random recovery has the last.
_BY_PROB, _ALONE, _BY_RECOVERY, _LOSS_BY_PROB = range(4)


class NameSensitivities(NamedTuple):
    """Sensitivities of E[min(sum, cap)] to each entry of the pool, shaped (time, entry, cap)."""

    # Derivatives in the default probability and in the recovery of all the entry's names.
    by_default_prob: Floats
    by_recovery: Floats
    # The change if one of them had already defaulted, at its mean recovery.
    on_default: Floats


class _Conditional(NamedTuple):
    """The names at one time, given the common factor; shaped (node, group)."""

    distribution: FactorDistribution
    rule: FactorRule
    thresholds: Floats
    default_probs: Floats
    points: Floats
    # The thresholds of p̃, under a random recovery.
    floor_thresholds: Floats | None = None

    def points_at(self, nodes: slice) -> Floats:
        """The losses in lattice points at these nodes. Under a fixed recovery one row serves all nodes."""
        return self.points if len(self.points) == 1 else self.points[nodes]


class CopulaLossDistribution:
    def __init__(
        self,
        names: Names,
        distribution: FactorDistribution,
        floor: float | None,
        *,
        of_losses: bool,
        lattice: Lattice | None = None,
    ):
        self._names, self._factor_distribution, self._floor, self._of_losses = names, distribution, floor, of_losses
        # How a name's amount moves with its loss.
        self._sign = 1 if of_losses else -1
        self.amounts = names.losses if of_losses else names.sizes - names.losses
        self.so_far = names.realized_loss if of_losses else names.defaulted_size - names.realized_loss
        most = self.amounts
        if floor is not None:
            most = names.sizes * (1 - floor if of_losses else 1)
            lattice = Lattice.interpolated(most, names.counts)
        self.lattice = lattice or Lattice.of(self.amounts, names.counts)
        self.largest = min(self.so_far + float(most @ names.counts), 1.0)

    def mean(self, marginals: Floats) -> Floats:
        return np.asarray(self.so_far + marginals @ (self._names.counts * self.amounts))

    def _binding(self, marginals: Floats, caps: Floats, correlations: Floats) -> Iterator[tuple[Bools, float]]:
        """The caps that can bind, grouped by correlation. A cap that is reached, or never can be, is left out."""
        binding = (caps > self.so_far) & (caps < self.largest - 1e-12)
        for correlation in np.unique(correlations[binding]).tolist():
            chosen = binding & (correlations == correlation)
            if self._floor is not None and not self._of_losses:
                chosen[chosen] = self._can_reach(marginals, caps[chosen] - self.so_far, correlation)
            if chosen.any():
                yield chosen, correlation

    def _can_reach(self, marginals: Floats, headroom: Floats, correlation: float) -> Bools:
        """Whether the recoveries can reach each cap, by Hoeffding's bound.

        Recoveries are low just when defaults are many, so their sum is hardly ever large.
        """
        lattice, reachable = self.lattice, np.zeros(headroom.size, bool)
        for row in marginals[::-1, lattice.entries]:
            conditional = self._conditional(np.ascontiguousarray(row), correlation, PRICE_TOLERANCE)
            amounts = conditional.points * lattice.split_unit
            # There is room to spare for one name's jump to default.
            gaps = headroom - self.amounts.max() - ((conditional.default_probs * amounts) @ lattice.counts)[:, None]
            ranges = (amounts + lattice.split_unit) ** 2 @ lattice.counts
            reachable |= conditional.rule.weights @ np.exp(-2 * np.maximum(gaps, 0) ** 2 / ranges[:, None]) > 1e-12
            if reachable.all():
                break
        return reachable

    def capped(self, marginals: Floats, caps: Floats, correlations: Floats) -> Floats:
        """E[min(sum, cap)], shaped (time, cap); each cap at a correlation of its own."""
        result = np.minimum(self.mean(marginals)[:, None], caps)
        for chosen, correlation in self._binding(marginals, caps, correlations):
            headroom = caps[chosen] - self.so_far
            size = self.lattice.size_below(headroom.max())
            pmf = self.mixture(marginals, correlation, size, PRICE_TOLERANCE)
            require_cells(size * headroom.size, "Ask for fewer tranches.")
            result[:, chosen] = self.so_far + pmf @ np.minimum(
                np.append(self.lattice.values[:size], np.inf)[:, None], headroom
            )
        return result

    def mixture(self, marginals: Floats, correlation: float, size: int, neglected: float) -> Floats:
        """The distribution on the first `size` points, and last the mass beyond them; shaped (time, point)."""
        lattice = self.lattice
        require_cells(len(marginals) * size + lattice.values.size, REMEDY, "loss_model")
        if not lattice.counts.size:
            return np.eye(1, size + 1).repeat(len(marginals), axis=0)
        mixed, node_cost = np.zeros((len(marginals), size + 1)), self._node_cost(size)
        for pmf, row in zip(mixed, marginals[:, lattice.entries], strict=True):
            conditional = self._conditional(np.ascontiguousarray(row), correlation, neglected)
            node_count = conditional.rule.weights.size
            for nodes in work.batches(node_count, node_count * node_cost):
                weights = conditional.rule.weights[nodes]
                pmf += mixed_pmf(
                    conditional.default_probs[nodes], lattice.counts, conditional.points_at(nodes), weights, size
                )
        return mixed

    def capped_cost(self, marginals: Floats, caps: Floats, correlations: Floats) -> float:
        """Work units for `capped`."""
        return sum(
            self.mixture_cost(marginals, correlation, self.lattice.size_below(caps[chosen].max() - self.so_far))
            for chosen, correlation in self._binding(marginals, caps, correlations)
        )

    def mixture_cost(self, marginals: Floats, correlation: float, size: int) -> float:
        """Work units for `mixture`, judging by the nodes that the middle time takes."""
        if not self.lattice.counts.size:
            return 0.0
        row = marginals[len(marginals) // 2, self.lattice.entries]
        distribution, rule, all_marginals = self._rule(row, correlation, PRICE_TOLERANCE)
        node_cost = self._node_cost(size) + all_marginals.size * distribution.probability_cost
        return len(marginals) * (work.PER_LOSS_DISTRIBUTION + rule.weights.size * node_cost)

    @property
    def risk_multiple(self) -> float:
        """The work of `sensitivities`, as a multiple of that of `capped`."""
        return 2 * (2 + log2(self.lattice.counts.size or 1))

    def _node_cost(self, size: int) -> float:
        return self.lattice.terms(size) * work.PER_PRODUCT

    def _rule(
        self, marginals: Floats, correlation: float, neglected: float, highest: float = 1.0
    ) -> tuple[FactorDistribution, FactorRule, Floats]:
        """The factors' distribution, the rule over the common factor, and each p followed by any p̃."""
        distribution = self._factor_distribution if 1e-12 < correlation < 1 else NORMAL
        make_rule = distribution.rule
        if self._floor is not None:
            marginals, make_rule = (
                np.append(marginals, marginals * self._shares_of_worst_loss),
                distribution.rule_for_kinks,
            )
        return distribution, make_rule(marginals, min(correlation, highest), self._names.alive, neglected), marginals

    def _conditional(
        self, marginals: Floats, correlation: float, neglected: float, highest: float = 1.0
    ) -> _Conditional:
        distribution, rule, all_marginals = self._rule(marginals, correlation, neglected, highest)
        lattice, correlation = self.lattice, min(correlation, highest)
        checkpoint()
        require_cells(rule.factors.size * all_marginals.size, REMEDY, "loss_model")
        thresholds = distribution.thresholds(all_marginals, rule, correlation)
        probs = distribution.conditional(thresholds, rule.factors, correlation)
        if self._floor is None:
            return _Conditional(distribution, rule, thresholds, probs, lattice.points[None])
        (at_mean, at_floor), (thresholds, floor_thresholds) = np.hsplit(probs, 2), np.split(thresholds, 2)
        losses = (1 - self._floor) * np.minimum(at_floor / np.maximum(at_mean, 1e-300), 1)
        amounts = self._names.sizes[lattice.entries] * (losses if self._of_losses else 1 - losses)
        return _Conditional(
            distribution,
            rule,
            thresholds,
            np.ascontiguousarray(at_mean),
            np.ascontiguousarray(amounts / lattice.split_unit),
            floor_thresholds,
        )

    @property
    def _shares_of_worst_loss(self) -> Floats:
        """p̃ / p."""
        return np.asarray(self._names.losses / self._names.sizes / (1 - (self._floor or 0.0)))[self.lattice.entries]

    def sensitivities(self, marginals: Floats, caps: Floats, correlations: Floats) -> NameSensitivities:
        names, mean = self._names, self.mean(marginals)[:, None, None]
        is_open = np.broadcast_to(caps > self.so_far, (len(marginals), self.amounts.size, caps.size))
        require_cells(6 * is_open.size, "Ask for fewer tranches.")
        after = mean + ((1 - marginals) * self.amounts)[..., None]
        sensitivities = NameSensitivities(
            by_default_prob=is_open * (names.counts * self.amounts)[:, None],
            by_recovery=is_open * (-self._sign * names.counts * names.sizes * marginals)[..., None],
            on_default=np.minimum(after, caps) - np.minimum(mean, caps),
        )
        for chosen, correlation in self._binding(marginals, caps, correlations):
            for time, row in enumerate(marginals):
                binding = self._binding_sensitivities(row, caps[chosen] - self.so_far, correlation)
                for whole, part in zip(sensitivities, binding, strict=True):
                    whole[time][np.ix_(self.lattice.entries, chosen)] = part
        return sensitivities

    def _binding_sensitivities(self, marginals: Floats, headroom: Floats, correlation: float) -> NameSensitivities:
        """Sensitivities at one time, shaped (group, cap), from the shortfall below each cap, which needs no tail."""
        lattice = self.lattice
        size = min(lattice.size_below(headroom.max() + 1e-12) + 1, lattice.values.size)
        group_marginals, groups = marginals[lattice.entries], lattice.counts.size
        conditional = self._conditional(
            np.clip(group_marginals, 1e-13, 1 - 1e-13), correlation, PRICE_TOLERANCE, _HIGHEST_FOR_RISK
        )
        weights = self._weights(conditional, group_marginals, min(correlation, _HIGHEST_FOR_RISK))
        require_cells(groups * size * max(headroom.size, 5), REMEDY, "loss_model")
        pmfs = np.zeros((weights.shape[2], groups, size))
        for nodes in work.batches(len(weights), len(weights) * self._node_cost(size) * self.risk_multiple):
            pmfs += leave_one_out_pmfs(
                conditional.default_probs[nodes], lattice.counts, conditional.points_at(nodes), weights[nodes], size
            )
        left = headroom - lattice.values[:size, None]
        # A sum that falls on a cap counts half, whichever way it was rounded.
        left[np.abs(left) < 1e-13] = 0
        shortfall, is_below = np.maximum(left, 0), np.clip(left / max(lattice.split_unit, 2e-12) + 0.5, 0, 1)
        by_default_prob = -pmfs[_BY_PROB] @ shortfall
        if self._floor is not None:
            by_default_prob += pmfs[_LOSS_BY_PROB] @ is_below
        after_default = np.einsum(
            "gk,gkc->gc", pmfs[_ALONE], np.maximum(left - self.amounts[lattice.entries, None, None], 0)
        )
        mean_shortfall = (
            mixed_pmf(conditional.default_probs, lattice.counts, conditional.points, conditional.rule.weights, size)[
                :-1
            ]
            @ shortfall
        )
        counts = lattice.counts[:, None]
        return NameSensitivities(
            counts * by_default_prob, counts * pmfs[_BY_RECOVERY] @ is_below, mean_shortfall - after_default
        )

    def _weights(self, conditional: _Conditional, marginals: Floats, correlation: float) -> Floats:
        """The weights with which `leave_one_out_pmfs` yields the sensitivities."""
        distribution, rule, sizes = (
            conditional.distribution,
            conditional.rule,
            self._sign * self._names.sizes[self.lattice.entries],
        )
        weights = np.zeros((*conditional.default_probs.shape, 3 if conditional.floor_thresholds is None else 4, 2))
        derivatives = distribution.derivatives(conditional.thresholds, rule, correlation)
        weights[..., _BY_PROB, SURVIVED], weights[..., _BY_PROB, DEFAULTED] = -derivatives, derivatives
        weights[..., _ALONE, SURVIVED] = 1
        # These are the default probability times the derivative of the default's amount.
        if conditional.floor_thresholds is None:
            weights[..., _BY_RECOVERY, DEFAULTED] = -sizes * conditional.default_probs
        else:
            at_floor = distribution.derivatives(conditional.floor_thresholds.clip(-1e9, 1e9), rule, correlation)
            amounts = conditional.points * self.lattice.split_unit / np.abs(sizes)
            losses = amounts if self._of_losses else 1 - amounts
            weights[..., _BY_RECOVERY, DEFAULTED] = -sizes * marginals * at_floor
            weights[..., _LOSS_BY_PROB, DEFAULTED] = sizes * (
                (1 - (self._floor or 0.0)) * self._shares_of_worst_loss * at_floor - losses * derivatives
            )
        return np.asarray(weights * rule.weights[:, None, None, None])
