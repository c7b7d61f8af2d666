import warnings

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from pricing_core.numerics.exponentials import decay_moments
from pricing_core.numerics.inversion import Circle
from pricing_core.numerics.ode import BlowUpError, solve_batch
from pricing_core.numerics.roots import roots_of_costly, solve_increasing
from tests.support import close


@pytest.mark.parametrize("x", [0, 1e-9, -0.059, 0.061, 0.999, -1.001, 40])
def test_decay_moments_on_both_sides_of_each_switch(x):
    expected = [quad(lambda u, n=n: u**n * np.exp(-x * u), 0, 1, epsabs=0, epsrel=1e-13)[0] for n in range(3)]
    close(decay_moments(np.array([float(x)]))[:, 0], expected, 1e-13, 0)


def test_roots_where_plain_newton_diverges_or_there_is_none():
    roots = np.array([3.0, -40.0, 500.0])
    found = solve_increasing(lambda x: (np.arctan(x - roots), 1 / (1 + (x - roots) ** 2)), np.zeros(3), -100.0, 100.0)
    close(found, [3, -40, 100])


def test_mass_far_beyond_the_lattice_does_not_fold_back():
    circle = Circle(10, oversampling=8, aliasing=1e-13)
    close(
        circle.probabilities(np.exp(circle.size * np.expm1(circle.log_points))),
        stats.poisson.pmf(range(10), circle.size),
    )


def test_rounding_noise_around_zero_is_not_chased():
    calls = []

    def flat_then_rising(x):
        calls.append(x)
        return max(x - 0.5, 0) ** 3 + 1e-14 * np.sin(1e9 * x)

    roots = roots_of_costly(flat_then_rising, np.linspace(0, 1, 9).tolist(), 1e-9)
    assert 0 < max(roots) < 0.501
    assert len(calls) < 100


def test_a_solver_that_gives_up_is_not_believed():
    # This solution stays finite, but its slope does not.
    with pytest.raises(BlowUpError), warnings.catch_warnings(action="ignore"):
        solve_batch(lambda y: 1 / (1 - y) ** 9, np.zeros((1, 1)), np.array([2.0]))
