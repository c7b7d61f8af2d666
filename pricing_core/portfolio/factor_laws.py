"""The laws of a copula's common and own factors: both normal, or both Student's t (Hull and White, 2004)."""

from abc import ABC, abstractmethod
from math import ceil, log, sqrt

import numpy as np
from scipy.special import beta, ndtri, stdtr, stdtrit

from pricing_core.base.arrays import Floats
from pricing_core.base.limits import spend
from pricing_core.numerics.roots import solve_increasing
from pricing_core.portfolio.common_factor import FactorRule, factor_rule
from pricing_core.portfolio.recursion import conditional_defaults

_REMEDY = "Use fewer distinct names, a lower correlation or more `degrees_of_freedom`."
_NEAR_ONE = "Lower the correlation, or make it exactly 1, which is cheap."
# A random loss puts kinks into each conditional price. They take the nodes of a pool of so many names.
_LEAST_NAMES_WITH_KINKS = 2_000
# The onset of defaults that are this rare is not resolved.
_TOO_RARE = 1e-10


class FactorLaw(ABC):
    """A name defaults if √ρ common + √(1 - ρ) own is below its threshold. Both factors have variance 1."""

    @abstractmethod
    def rule(self, chances: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        """For names with these default probabilities."""

    def rule_for_kinks(self, chances: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        """The same where their losses vary with the common factor."""
        return self.rule(chances, correlation, max(4 * names, _LEAST_NAMES_WITH_KINKS), neglected)

    @abstractmethod
    def thresholds(self, chances: Floats, rule: FactorRule, correlation: float) -> Floats: ...

    @abstractmethod
    def conditional(self, thresholds: Floats, factors: Floats, correlation: float) -> Floats:
        """The default probabilities given the common factor, shaped (node, name)."""

    @abstractmethod
    def _log_density(self, own: Floats) -> Floats:
        """Of the own factor, but for a constant."""

    def slopes(self, thresholds: Floats, rule: FactorRule, correlation: float) -> Floats:
        """Of `conditional`, in each name's own default probability. Their mean over the rule is 1."""
        logs = self._log_density(_own_factor(thresholds, rule.factors, correlation))
        densities = np.exp(logs - logs.max(axis=0))
        return np.asarray(densities / (rule.weights @ densities))


def _own_factor(thresholds: Floats, factors: Floats, correlation: float) -> Floats:
    """The level below which it brings a default."""
    return (thresholds - sqrt(correlation) * factors[:, None]) / sqrt(1 - correlation)


class Normal(FactorLaw):
    def rule(self, chances: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        thresholds = ndtri(chances)
        if 1 - 1e-6 < correlation < 1:  # The nodes grow without bound, so they are counted before they are made.
            finite = thresholds[np.isfinite(thresholds)].clip(-9, 9)
            span = np.ptp(finite) if finite.size else 0.0
            spend(0, _NEAR_ONE, "loss_model", cells=span * sqrt((names + 6) / (1 - correlation)))
        return factor_rule(thresholds, correlation, names, neglected)

    def rule_for_kinks(self, chances: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        """Even steps from 0, which stay where they are when the names move.

        The rule's error at a kink swings with the kink's place between two nodes. If the nodes followed the names,
        every kink would swing with each name, and drown a safe name's effect on the price.
        """
        thresholds = ndtri(chances)
        reach = sqrt(min(thresholds.max(), 0.0) ** 2 - 2 * log(neglected))
        finite = thresholds[np.isfinite(thresholds)]
        if not (1e-12 < correlation < 1 and finite.size):
            return self.rule(chances, correlation, names, neglected)
        doubt = sqrt((1 - correlation) / correlation)
        # A small pool has few kinks, and they are large. At a high correlation the steps are short already.
        sharpness = max(4 * names, _LEAST_NAMES_WITH_KINKS * min(max(200 / names * min(doubt, 1) ** 2, 1), 12))
        step = 1 / sqrt(2 + sharpness / 2 / doubt**2)
        spend(reach / step / 20, _NEAR_ONE, "loss_model", cells=6 * reach / step)
        factors: Floats = step * np.arange(-ceil(reach / step), ceil(reach / step) + 1.0)
        weights = np.exp(self._log_density(factors))
        # Far down all names default, and far up none does: there one node takes all the weight beyond it.
        ends = np.array([finite.min(), finite.max()]) / sqrt(correlation) + reach * doubt * np.array([-1, 1])
        low, high = factors.searchsorted(ends).clip(max=factors.size - 1)
        kept = np.bincount(np.arange(factors.size).clip(low, high) - low, weights)
        return FactorRule(factors[low : high + 1], kept / kept.sum())

    def thresholds(self, chances: Floats, rule: FactorRule, correlation: float) -> Floats:
        return np.asarray(ndtri(chances))

    def conditional(self, thresholds: Floats, factors: Floats, correlation: float) -> Floats:
        return conditional_defaults(thresholds, factors, correlation)

    def _log_density(self, own: Floats) -> Floats:
        return -(own**2) / 2


NORMAL = Normal()


class DoubleT(FactorLaw):
    """For a correlation strictly between 0 and 1. At either end the law of the factors does not matter."""

    def __init__(self, degrees: float):
        self._degrees, self._scale = degrees, sqrt(1 - 2 / degrees)

    def _quantiles(self, chances: Floats) -> Floats:
        return np.asarray(self._scale * stdtrit(self._degrees, np.clip(chances, 1e-30, 1 - 1e-16)))

    def rule(self, chances: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        """The trapezoidal rule in a variable that is dense at two places: the law's peak, and where defaults set in.

        From each, the nodes thin out like 1 / distance, which suits a tail that falls like a power.
        """
        in_doubt = chances[(chances > 1e-6 * chances.max()) & (chances < 1)]
        if not in_doubt.size:
            return FactorRule(np.zeros(1), np.ones(1))
        reach = -float(self._quantiles(np.array(max(neglected, 1e-11) * min(in_doubt.max(), 0.5))))
        onsets = np.clip(self._quantiles(in_doubt) / sqrt(correlation), -reach, reach)
        doubt = self._scale * sqrt((1 - correlation) / correlation)
        centre, width = (onsets.max() + onsets.min()) / 2, 1.5 * doubt + np.ptp(onsets) / 2
        density = width / max(doubt, width * min(_TOO_RARE / in_doubt.max(), 1 / 1.5)) * sqrt(0.4 * names + 6)

        def position(y: Floats) -> tuple[Floats, Floats]:
            """In nodes, and its slope."""
            count = 5 * np.arcsinh(y / self._scale) + density * np.arcsinh((y - centre) / width)
            return count, 5 / np.hypot(self._scale, y) + density / np.hypot(width, y - centre)

        first, last = position(np.array([-reach, reach]))[0]
        spend((last - first) * (2 + chances.size), _REMEDY, "loss_model", cells=4 * (last - first) * chances.size)
        counts, bound = np.arange(np.floor(first), last), np.arcsinh(4 * reach)

        def gap(angle: Floats) -> tuple[Floats, Floats]:
            count, slope = position(np.sinh(angle))
            return count - counts, slope * np.cosh(angle)

        factors = np.sinh(solve_increasing(gap, np.zeros(counts.size), -bound, bound))
        weights = np.exp(self._log_density(factors)) / position(factors)[1]
        return FactorRule(factors, weights / weights.sum())

    def thresholds(self, chances: Floats, rule: FactorRule, correlation: float) -> Floats:
        """The sum of the two factors has no closed law. Under the rule itself, each name keeps its probability."""
        in_doubt = (chances > 0) & (chances < 1)
        wanted, start = chances[in_doubt], self._quantiles(chances[in_doubt])
        peak = 1 / (beta(0.5, self._degrees / 2) * sqrt((self._degrees - 2) * (1 - correlation)))

        def gap(thresholds: Floats) -> tuple[Floats, Floats]:
            found = rule.weights @ self.conditional(thresholds, rule.factors, correlation)
            slopes = peak * rule.weights @ np.exp(self._log_density(_own_factor(thresholds, rule.factors, correlation)))
            return np.log(found / wanted), slopes / found

        thresholds = np.where(chances > 0, np.inf, -np.inf)
        thresholds[in_doubt] = solve_increasing(gap, start, start - np.abs(start) - 2, start + np.abs(start) + 2)
        return thresholds

    def conditional(self, thresholds: Floats, factors: Floats, correlation: float) -> Floats:
        spend(factors.size * thresholds.size / 4, _REMEDY, "loss_model")
        return np.asarray(stdtr(self._degrees, _own_factor(thresholds, factors, correlation) / self._scale))

    def _log_density(self, own: Floats) -> Floats:
        return np.asarray(-(self._degrees + 1) / 2 * np.log1p(own**2 / (self._degrees - 2)))
