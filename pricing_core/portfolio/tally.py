"""A sum over a copula's defaults: the pool's loss, or the notional that is recovered.

With a `floor`, recovery is random (Amraoui and Hitier, 2008). A name's loss given the common factor is then its loss at
the floor times g(p̃) / g(p), where g is its conditional default probability, and p̃ keeps its mean loss.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.limits import spend, work_left
from pricing_core.portfolio.common_factor import FactorRule
from pricing_core.portfolio.factor_laws import NORMAL, FactorLaw
from pricing_core.portfolio.lattice import Lattice
from pricing_core.portfolio.leave_one_out import DEFAULTED, SURVIVED, laws_without_each
from pricing_core.portfolio.names import Names
from pricing_core.portfolio.recursion import mixed_law

# What the rule for the common factor may leave out, as a share of the riskiest name's default probability.
NEGLECTED_IN_A_PRICE, NEGLECTED_IN_A_LAW = 1e-9, 1e-14
REMEDY = "Use fewer names, fewer distinct losses or fewer payment dates; a correlation of exactly 1 is cheap."
_PRODUCTS_A_UNIT = 4_000
# A kernel cannot be stopped, so none is given more work than this at once.
_UNITS_A_CALL = 100_000
# At a correlation of 1 a name's risk is a spike, which no rule can see.
_HIGHEST_FOR_RISK = 0.9999
# The mixtures behind the risk. Only a random recovery has the last.
_BY_CHANCE, _ALONE, _BY_RECOVERY, _LOSS_BY_CHANCE = range(4)


class NameSlopes(NamedTuple):
    """Of E[min(sum, cap)], shaped (time, entry, cap)."""

    # In the default probability and in the recovery of all the entry's names.
    by_chance: Floats
    by_recovery: Floats
    # Its change if one of them had already defaulted, at its mean recovery.
    on_default: Floats


class _Given(NamedTuple):
    """The names at one time, given the common factor; shaped (node, group)."""

    law: FactorLaw
    rule: FactorRule
    thresholds: Floats
    chances: Floats
    points: Floats
    # Of p̃, under a random recovery.
    floor_thresholds: Floats | None = None

    def points_at(self, nodes: slice) -> Floats:
        """Under a fixed recovery one row serves all nodes."""
        return self.points if len(self.points) == 1 else self.points[nodes]


class Tally:
    def __init__(
        self, names: Names, law: FactorLaw, floor: float | None, *, of_losses: bool, lattice: Lattice | None = None
    ):
        self._names, self._law, self._floor, self._of_losses = names, law, floor, of_losses
        # How a name's amount moves with its loss.
        self._sign = 1 if of_losses else -1
        self.amounts = names.losses if of_losses else names.sizes - names.losses
        self.so_far = names.realized_loss if of_losses else names.defaulted_size - names.realized_loss
        most = self.amounts
        if floor is not None:
            most = names.sizes * (1 - floor if of_losses else 1)
            lattice = Lattice.blurred(most, names.counts)
        self.lattice = lattice or Lattice.of(self.amounts, names.counts)
        self.largest = min(self.so_far + float(most @ names.counts), 1.0)

    def mean(self, marginals: Floats) -> Floats:
        return np.asarray(self.so_far + marginals @ (self._names.counts * self.amounts))

    def _binding(self, marginals: Floats, caps: Floats, correlations: Floats) -> Iterator[tuple[Bools, float]]:
        """The caps of each correlation. One that is already reached, or never can be, needs no law."""
        binding = (caps > self.so_far) & (caps < self.largest - 1e-12)
        for correlation in np.unique(correlations[binding]).tolist():
            chosen = binding & (correlations == correlation)
            if self._floor is not None and not self._of_losses:
                chosen[chosen] = self._can_reach(marginals, caps[chosen] - self.so_far, correlation)
            if chosen.any():
                yield chosen, correlation

    def _can_reach(self, marginals: Floats, room: Floats, correlation: float) -> Bools:
        """By Hoeffding's bound. Recoveries are low just when defaults are many, so their sum is hardly ever large."""
        lattice, found = self.lattice, np.zeros(room.size, bool)
        for row in marginals[::-1, lattice.entries]:
            given = self._given(np.ascontiguousarray(row), correlation, NEGLECTED_IN_A_PRICE)
            amounts = given.points * lattice.blur
            # There is room to spare for one name's jump to default.
            gaps = room - self.amounts.max() - ((given.chances * amounts) @ lattice.counts)[:, None]
            ranges = (amounts + lattice.blur) ** 2 @ lattice.counts
            found |= given.rule.weights @ np.exp(-2 * np.maximum(gaps, 0) ** 2 / ranges[:, None]) > 1e-12
            if found.all():
                break
        return found

    def capped(self, marginals: Floats, caps: Floats, correlations: Floats) -> Floats:
        """E[min(sum, cap)], shaped (time, cap); each cap at a correlation of its own."""
        result = np.minimum(self.mean(marginals)[:, None], caps)
        for chosen, correlation in self._binding(marginals, caps, correlations):
            room = caps[chosen] - self.so_far
            size = self.lattice.size_below(room.max())
            law = self.mixture(marginals, correlation, size, NEGLECTED_IN_A_PRICE)
            spend(size * room.size * (1 + len(law) / 10) / 500, "Ask for fewer tranches.", cells=size * room.size)
            result[:, chosen] = self.so_far + law @ np.minimum(
                np.append(self.lattice.values[:size], np.inf)[:, None], room
            )
        return result

    def mixture(self, marginals: Floats, correlation: float, size: int, neglected: float) -> Floats:
        """Shaped (time, point): the law on the first `size` points, and last the mass beyond them."""
        lattice = self.lattice
        spend(0, REMEDY, "loss_model", cells=len(marginals) * size + lattice.values.size)
        if not lattice.counts.size:
            return np.eye(1, size + 1).repeat(len(marginals), axis=0)
        mixed, a_node = np.zeros((len(marginals), size + 1)), self._work_a_node(size)
        for time, (law, row) in enumerate(zip(mixed, marginals[:, lattice.entries], strict=True)):
            given = self._given(np.ascontiguousarray(row), correlation, neglected)
            # What cannot be finished is refused before it starts.
            if (len(mixed) - time) * given.rule.weights.size * a_node > 2 * work_left():
                spend(np.inf, REMEDY, "loss_model")
            for nodes in _in_calls(given.rule.weights.size, a_node, 10 + size / 200):
                weights = given.rule.weights[nodes]
                law += mixed_law(given.chances[nodes], lattice.counts, given.points_at(nodes), weights, size)
        return mixed

    def _work_a_node(self, size: int) -> float:
        return self.lattice.terms(size) / _PRODUCTS_A_UNIT + self.lattice.counts.size / 25

    def _given(self, marginals: Floats, correlation: float, neglected: float, highest: float = 1.0) -> _Given:
        law, lattice = self._law if 1e-12 < correlation < 1 else NORMAL, self.lattice
        correlation = min(correlation, highest)
        if self._floor is None:
            all_marginals, rule = marginals, law.rule(marginals, correlation, self._names.alive, neglected)
        else:
            # Each p, and then each p̃.
            all_marginals = np.append(marginals, marginals * self._shares_of_worst_loss)
            rule = law.rule_for_kinks(all_marginals, correlation, self._names.alive, neglected)
        spend(0, REMEDY, "loss_model", cells=rule.factors.size * all_marginals.size)
        thresholds = law.thresholds(all_marginals, rule, correlation)
        chances = law.conditional(thresholds, rule.factors, correlation)
        if self._floor is None:
            return _Given(law, rule, thresholds, chances, lattice.points[None])
        (own, at_floor), (thresholds, floor_thresholds) = np.hsplit(chances, 2), np.split(thresholds, 2)
        losses = (1 - self._floor) * np.minimum(at_floor / np.maximum(own, 1e-300), 1)
        amounts = self._names.sizes[lattice.entries] * (losses if self._of_losses else 1 - losses)
        return _Given(
            law,
            rule,
            thresholds,
            np.ascontiguousarray(own),
            np.ascontiguousarray(amounts / lattice.blur),
            floor_thresholds,
        )

    @property
    def _shares_of_worst_loss(self) -> Floats:
        """p̃ / p."""
        return np.asarray(self._names.losses / self._names.sizes / (1 - (self._floor or 0.0)))[self.lattice.entries]

    def slopes(self, marginals: Floats, caps: Floats, correlations: Floats) -> NameSlopes:
        names, mean = self._names, self.mean(marginals)[:, None, None]
        is_open = np.broadcast_to(caps > self.so_far, (len(marginals), self.amounts.size, caps.size))
        spend(is_open.size / 20, "Ask for fewer tranches.", cells=6 * is_open.size)
        after = mean + ((1 - marginals) * self.amounts)[..., None]
        found = NameSlopes(
            by_chance=is_open * (names.counts * self.amounts)[:, None],
            by_recovery=is_open * (-self._sign * names.counts * names.sizes * marginals)[..., None],
            on_default=np.minimum(after, caps) - np.minimum(mean, caps),
        )
        for chosen, correlation in self._binding(marginals, caps, correlations):
            for time, row in enumerate(marginals):
                own = self._binding_slopes(row, caps[chosen] - self.so_far, correlation)
                for whole, part in zip(found, own, strict=True):
                    whole[time][np.ix_(self.lattice.entries, chosen)] = part
        return found

    def _binding_slopes(self, marginals: Floats, room: Floats, correlation: float) -> NameSlopes:
        """Shaped (group, cap). They come from the shortfall below each cap, which needs no law beyond it."""
        lattice = self.lattice
        size = min(lattice.size_below(room.max() + 1e-12) + 1, lattice.values.size)
        own, groups = marginals[lattice.entries], lattice.counts.size
        given = self._given(np.clip(own, 1e-13, 1 - 1e-13), correlation, NEGLECTED_IN_A_PRICE, _HIGHEST_FOR_RISK)
        weights = self._weights(given, own, min(correlation, _HIGHEST_FOR_RISK))
        spend(groups * size * room.size / 100, REMEDY, "loss_model", cells=groups * size * max(room.size, 5))
        laws = np.zeros((weights.shape[2], groups, size))
        for nodes in _in_calls(len(weights), self._work_a_node(size) * 2 * (2 + np.log2(groups)), 100):
            laws += laws_without_each(
                given.chances[nodes], lattice.counts, given.points_at(nodes), weights[nodes], size
            )
        left = room - lattice.values[:size, None]
        # A sum that falls on a cap counts half, whichever way it was rounded.
        left[np.abs(left) < 1e-13] = 0
        shortfall, is_below = np.maximum(left, 0), np.clip(left / max(lattice.blur, 2e-12) + 0.5, 0, 1)
        by_chance = -laws[_BY_CHANCE] @ shortfall
        if self._floor is not None:
            by_chance += laws[_LOSS_BY_CHANCE] @ is_below
        after_default = np.einsum(
            "gk,gkc->gc", laws[_ALONE], np.maximum(left - self.amounts[lattice.entries, None, None], 0)
        )
        whole = mixed_law(given.chances, lattice.counts, given.points, given.rule.weights, size)[:-1] @ shortfall
        counts = lattice.counts[:, None]
        return NameSlopes(counts * by_chance, counts * laws[_BY_RECOVERY] @ is_below, whole - after_default)

    def _weights(self, given: _Given, marginals: Floats, correlation: float) -> Floats:
        """For `laws_without_each`."""
        law, rule, sizes = given.law, given.rule, self._sign * self._names.sizes[self.lattice.entries]
        weights = np.zeros((*given.chances.shape, 3 if given.floor_thresholds is None else 4, 2))
        slopes = law.slopes(given.thresholds, rule, correlation)
        weights[..., _BY_CHANCE, SURVIVED], weights[..., _BY_CHANCE, DEFAULTED] = -slopes, slopes
        weights[..., _ALONE, SURVIVED] = 1
        # These are the chance of a default times the slope of its amount.
        if given.floor_thresholds is None:
            weights[..., _BY_RECOVERY, DEFAULTED] = -sizes * given.chances
        else:
            at_floor = law.slopes(given.floor_thresholds.clip(-1e9, 1e9), rule, correlation)
            amounts = given.points * self.lattice.blur / np.abs(sizes)
            losses = amounts if self._of_losses else 1 - amounts
            weights[..., _BY_RECOVERY, DEFAULTED] = -sizes * marginals * at_floor
            weights[..., _LOSS_BY_CHANCE, DEFAULTED] = sizes * (
                (1 - (self._floor or 0.0)) * self._shares_of_worst_loss * at_floor - losses * slopes
            )
        return np.asarray(weights * rule.weights[:, None, None, None])


def _in_calls(nodes: int, work_a_node: float, other_work: float) -> Iterator[slice]:
    size = int(_UNITS_A_CALL / work_a_node) + 1
    for first in range(0, nodes, size):
        spend(other_work + work_a_node * min(size, nodes - first), REMEDY, "loss_model")
        yield slice(first, first + size)
