"""The distributions of a copula's common and idiosyncratic factors: normal or Student's t (Hull and White, 2004)."""

from abc import ABC, abstractmethod
from math import ceil, log, sqrt

import numpy as np
from scipy.special import beta, ndtri, stdtr, stdtrit

from pricing_core.base import work
from pricing_core.base.arrays import Floats
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.numerics.roots import solve_increasing
from pricing_core.portfolio.common_factor import FactorRule, factor_rule
from pricing_core.portfolio.recursion import conditional_defaults

_REMEDY = "Use fewer distinct names, a lower correlation or more `degrees_of_freedom`."
_NEAR_ONE = "Lower the correlation, or make it exactly 1, which is cheap."
# A random loss puts kinks into each conditional price. They take the nodes of a pool of so many names.
_LEAST_NAMES_WITH_KINKS = 2_000
# The onset of defaults that are this rare is not resolved.
_TOO_RARE = 1e-10


class FactorDistribution(ABC):
    """A name defaults if √ρ Y + √(1 - ρ) Z is below its threshold. Y is common, Z its own; both have variance 1."""

    # Work units for one name's default probability at one node, the search for its threshold included.
    probability_cost = work.PER_NORMAL_PROBABILITY

    @abstractmethod
    def rule(self, default_probs: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        """A quadrature rule over the common factor, for names with these default probabilities."""

    def rule_for_kinks(self, default_probs: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        """A finer `rule`, for names whose losses vary with the common factor."""
        return self.rule(default_probs, correlation, max(4 * names, _LEAST_NAMES_WITH_KINKS), neglected)

    @abstractmethod
    def thresholds(self, default_probs: Floats, rule: FactorRule, correlation: float) -> Floats: ...

    @abstractmethod
    def conditional(self, thresholds: Floats, factors: Floats, correlation: float) -> Floats:
        """The default probabilities given the common factor, shaped (node, name)."""

    @abstractmethod
    def _log_density(self, z: Floats) -> Floats:
        """The log density of one factor, up to a constant."""

    def derivatives(self, thresholds: Floats, rule: FactorRule, correlation: float) -> Floats:
        """The derivative of `conditional` in each name's default probability. Its mean over the rule is 1."""
        logs = self._log_density(_idiosyncratic_threshold(thresholds, rule.factors, correlation))
        densities = np.exp(logs - logs.max(axis=0))
        return np.asarray(densities / (rule.weights @ densities))


def _idiosyncratic_threshold(thresholds: Floats, factors: Floats, correlation: float) -> Floats:
    """The level of a name's idiosyncratic factor below which it defaults, shaped (node, name)."""
    return (thresholds - sqrt(correlation) * factors[:, None]) / sqrt(1 - correlation)


class Normal(FactorDistribution):
    def rule(self, default_probs: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        thresholds = ndtri(default_probs)
        if 1 - 1e-6 < correlation < 1:  # The nodes grow without bound, so they are counted before they are made.
            finite = thresholds[np.isfinite(thresholds)].clip(-9, 9)
            span = np.ptp(finite) if finite.size else 0.0
            require_cells(span * sqrt((names + 6) / (1 - correlation)), _NEAR_ONE, "loss_model")
        return factor_rule(thresholds, correlation, names, neglected)

    def rule_for_kinks(self, default_probs: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        """A rule of even steps from 0, whose nodes stay where they are when the names move.

        The rule's error at a kink swings with the kink's place between two nodes. If the nodes followed the names,
        every kink would swing with each name, and drown a safe name's effect on the price.
        """
        thresholds = ndtri(default_probs)
        reach = sqrt(min(thresholds.max(), 0.0) ** 2 - 2 * log(neglected))
        finite = thresholds[np.isfinite(thresholds)]
        if not (1e-12 < correlation < 1 and finite.size):
            return self.rule(default_probs, correlation, names, neglected)
        transition = sqrt((1 - correlation) / correlation)
        # A small pool has few kinks, and they are large. At a high correlation the steps are short already.
        sharpness = max(4 * names, _LEAST_NAMES_WITH_KINKS * min(max(200 / names * min(transition, 1) ** 2, 1), 12))
        step = 1 / sqrt(2 + sharpness / 2 / transition**2)
        require_cells(6 * reach / step, _NEAR_ONE, "loss_model")
        factors: Floats = step * np.arange(-ceil(reach / step), ceil(reach / step) + 1.0)
        weights = np.exp(self._log_density(factors))
        # Far down all names default, and far up none does: there one node takes all the weight beyond it.
        ends = np.array([finite.min(), finite.max()]) / sqrt(correlation) + reach * transition * np.array([-1, 1])
        low, high = factors.searchsorted(ends).clip(max=factors.size - 1)
        kept = np.bincount(np.arange(factors.size).clip(low, high) - low, weights)
        return FactorRule(factors[low : high + 1], kept / kept.sum())

    def thresholds(self, default_probs: Floats, rule: FactorRule, correlation: float) -> Floats:
        return np.asarray(ndtri(default_probs))

    def conditional(self, thresholds: Floats, factors: Floats, correlation: float) -> Floats:
        return conditional_defaults(thresholds, factors, correlation)

    def _log_density(self, z: Floats) -> Floats:
        return -(z**2) / 2


NORMAL = Normal()


class DoubleT(FactorDistribution):
    """Student's t factors, for a correlation strictly between 0 and 1. At either end the distribution is immaterial."""

    probability_cost = work.PER_STUDENT_PROBABILITY

    def __init__(self, degrees: float):
        self._degrees, self._scale = degrees, sqrt(1 - 2 / degrees)

    def _quantiles(self, default_probs: Floats) -> Floats:
        return np.asarray(self._scale * stdtrit(self._degrees, np.clip(default_probs, 1e-30, 1 - 1e-16)))

    def rule(self, default_probs: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
        """The trapezoidal rule in a variable that is dense at the density's peak and at the onset of defaults.

        From each, the nodes thin out like 1 / distance, which suits a tail that falls like a power.
        """
        uncertain = default_probs[(default_probs > 1e-6 * default_probs.max()) & (default_probs < 1)]
        if not uncertain.size:
            return FactorRule(np.zeros(1), np.ones(1))
        reach = -float(self._quantiles(np.array(max(neglected, 1e-11) * min(uncertain.max(), 0.5))))
        onsets = np.clip(self._quantiles(uncertain) / sqrt(correlation), -reach, reach)
        transition = self._scale * sqrt((1 - correlation) / correlation)
        centre, width = (onsets.max() + onsets.min()) / 2, 1.5 * transition + np.ptp(onsets) / 2
        density = width / max(transition, width * min(_TOO_RARE / uncertain.max(), 1 / 1.5)) * sqrt(0.4 * names + 6)

        def position(y: Floats) -> tuple[Floats, Floats]:
            """The position of y counted in nodes, and its derivative."""
            count = 5 * np.arcsinh(y / self._scale) + density * np.arcsinh((y - centre) / width)
            return count, 5 / np.hypot(self._scale, y) + density / np.hypot(width, y - centre)

        first, last = position(np.array([-reach, reach]))[0]
        require_cells(4 * (last - first) * default_probs.size, _REMEDY, "loss_model")
        counts, bound = np.arange(np.floor(first), last), np.arcsinh(4 * reach)

        def residual(angle: Floats) -> tuple[Floats, Floats]:
            count, derivative = position(np.sinh(angle))
            return count - counts, derivative * np.cosh(angle)

        factors = np.sinh(solve_increasing(residual, np.zeros(counts.size), -bound, bound))
        weights = np.exp(self._log_density(factors)) / position(factors)[1]
        return FactorRule(factors, weights / weights.sum())

    def thresholds(self, default_probs: Floats, rule: FactorRule, correlation: float) -> Floats:
        """Thresholds that keep each default probability under the rule: the factors' sum has no closed-form CDF."""
        uncertain = (default_probs > 0) & (default_probs < 1)
        targets, start = default_probs[uncertain], self._quantiles(default_probs[uncertain])
        peak = 1 / (beta(0.5, self._degrees / 2) * sqrt((self._degrees - 2) * (1 - correlation)))

        def residual(thresholds: Floats) -> tuple[Floats, Floats]:
            implied = rule.weights @ self.conditional(thresholds, rule.factors, correlation)
            derivatives = (
                peak
                * rule.weights
                @ np.exp(self._log_density(_idiosyncratic_threshold(thresholds, rule.factors, correlation)))
            )
            return np.log(implied / targets), derivatives / implied

        thresholds = np.where(default_probs > 0, np.inf, -np.inf)
        thresholds[uncertain] = solve_increasing(residual, start, start - np.abs(start) - 2, start + np.abs(start) + 2)
        return thresholds

    def conditional(self, thresholds: Floats, factors: Floats, correlation: float) -> Floats:
        checkpoint()
        return np.asarray(
            stdtr(self._degrees, _idiosyncratic_threshold(thresholds, factors, correlation) / self._scale)
        )

    def _log_density(self, z: Floats) -> Floats:
        return np.asarray(-(self._degrees + 1) / 2 * np.log1p(z**2 / (self._degrees - 2)))
