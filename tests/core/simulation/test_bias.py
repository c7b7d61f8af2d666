"""Simulations of intensities that are hard to step."""

import pytest

import pricing_core as pc
from tests.core.processes.samples import lognormal
from tests.support import CIR, codes, within_error

NEAR_ZERO = {
    "type": "affine",
    "initial": [0.001],
    "drift_constant": [0.001],
    "drift_matrix": [[-0.1]],
    "covariance_constant": [[0]],
    "covariance_loadings": [[[0.25]]],
    "weights": [1],
}


@pytest.mark.parametrize(
    ("intensity", "horizon"),
    [
        (lognormal(), 30),
        (lognormal(sigma=1.5), 10),
        (CIR | {"initial": 0.05, "theta": 0.01, "sigma": 0.15}, 5),
        (NEAR_ZERO, 2),
    ],
)
def test_a_positive_intensity_is_simulated_without_bias(intensity, horizon):
    run = pc.simulate_defaults({"intensity": intensity}, horizon, paths=20_000, steps=1)
    expected = pc.survival_curve({"intensity": intensity}, run.times).survival
    within_error(run.mean_exp_hazard.value, run.mean_exp_hazard.standard_error, expected)
    assert "default_times_biased" not in codes(run)
    assert "mean_exp_hazard" not in str(run.warnings)


def test_a_simulation_with_too_long_steps_says_so():
    model = {"intensity": CIR | {"initial": 1, "theta": 1, "kappa": 0.1, "sigma": 2}}
    assert "standard_error_understated" in codes(
        pc.simulate_defaults(model, 2, steps=1, steps_per_year=1, paths=100_000)
    )
