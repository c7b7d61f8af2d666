"""The lognormal process at the edges of its range, against closed forms."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import pricing_core as pc
from tests.core.processes.samples import lognormal
from tests.support import close


def dothan(level, sigma, time):
    """Survival under a lognormal intensity without reversion, as E[cos(z sinh Y)] by Bougerol's identity."""
    z = (8 * level) ** 0.5 / sigma

    def given(y):
        return np.cos(z * np.sinh(y)) * stats.norm.pdf(y, scale=sigma * time**0.5 / 2)

    # Far out the integrand oscillates ever faster, so there the integral runs over u = sinh y.
    def in_u(u):
        return stats.norm.pdf(np.arcsinh(u), scale=sigma * time**0.5 / 2) / (1 + u * u) ** 0.5

    return 2 * (quad(given, 0, np.arcsinh(20 / z), limit=200)[0] + quad(in_u, 20 / z, np.inf, weight="cos", wvar=z)[0])


@pytest.mark.parametrize(("level", "sigma", "time"), [(0.02, 1.2, 30), (1e-6, 3, 30), (1, 2, 10), (0.5, 0.6, 1 / 365)])
def test_lognormal_survival_at_high_volatility(level, sigma, time):
    curve = pc.survival_curve({"intensity": lognormal(level, 0, 1, sigma)}, [time])
    close(curve.survival, dothan(level, sigma, time), 1e-7)


def test_a_short_lognormal_time_keeps_its_digits_beside_a_long_one():
    model = {"intensity": lognormal(0.05, 0.8, 0.02, 0.9)}
    alone, among = pc.survival_curve(model, [0.1]), pc.survival_curve(model, [0.1, 20])
    close([among.default_probability[0], among.hazard_rate[0]], [*alone.default_probability, *alone.hazard_rate], 1e-7)


@pytest.mark.parametrize(("sigma", "time"), [(0.6, 4), (1.2, 10)])
def test_the_count_under_a_lognormal_has_the_moments_of_its_heavy_tail(sigma, time):
    counts, growth = pc.default_counts({"intensity": lognormal(0.05, sigma=sigma)}, time, 3), sigma**2 / 2
    mean = 0.05 * np.expm1(growth * time) / growth
    square = 2 * 0.05**2 / (3 * growth) * (np.expm1(4 * growth * time) / (4 * growth) - mean / 0.05)
    close([counts.mean, counts.variance], [mean, mean + square - mean**2], 1e-7)


def test_two_loaded_dates_an_hour_apart_are_nearly_one():
    def survival(*dates):
        model = {
            "intensity": lognormal(0.02, 0.3, 0.03, 0.8),
            "default_dates": [{"time": t, "loading": n} for t, n in dates],
        }
        return pc.survival_curve(model, [5]).survival

    close(survival((2, 3), (2.0001, 3)), survival((2.00005, 6)), 1e-6)
