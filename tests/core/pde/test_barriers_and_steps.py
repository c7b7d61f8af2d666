"""Barriers and steps where a grid has most trouble, against closed forms."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln, hyp1f1

import pricing_core as pc
from tests.core.processes.samples import lognormal
from tests.support import CIR, close, flat

RATES = flat(0.03)


def claim(intensity, **fields):
    return pc.price_claim({"rates": RATES, "intensity": intensity}, fields)


def zero_bond(intensity, maturity):
    return pc.zero_bonds({"rates": RATES, "intensity": intensity}, 0, "zero", [maturity]).price[0]


def annuity(intensity, maturity):
    return pc.cds_spreads(
        {"rates": RATES, "intensity": intensity}, [maturity], recovery=0, frequency="continuous"
    ).annuity[0]


FALLING = {"type": "cir", "initial": 0.06, "kappa": 0.5, "theta": 0.02, "sigma": 0}


@pytest.mark.parametrize("sigma", [0, 1e-5])
def test_a_step_in_a_running_payment_that_the_drift_passes(sigma):
    step = {"points": [0.04, 0.04 + 1e-9], "values": [0, 1]}
    result = claim(FALLING | {"sigma": sigma}, maturity=5, running_payment=step)
    assert abs(result.price - annuity(FALLING, 2 * np.log(2))) < result.error_estimate < 1.4e-4


@pytest.mark.parametrize("intensity", [FALLING | {"initial": 0.02, "theta": 0.04}, CIR, flat(0.02), lognormal()])
@pytest.mark.parametrize("side", ["up", "down"])
def test_a_barrier_at_todays_level_has_been_reached(intensity, side):
    out, into = (
        claim(intensity, maturity=3, payoff=1, barrier={"type": f"{side}_and_{end}", "level": 0.02})
        for end in ("out", "in")
    )
    close([out.price, into.price], [0, zero_bond(intensity, 3)], 1e-4)


def test_a_barrier_at_todays_par_spread_has_been_reached():
    model = {"rates": RATES, "intensity": FALLING}
    barrier = {"type": "up_and_out", "level": pc.cds_spreads(model, [2], recovery=0.4).fair_spread[0]}
    terms = {"maturity": 1, "payoff": 1, "underlying": "par_spread", "tenor": 2, "barrier": barrier}
    assert pc.price_claim(model, terms, recovery=0.4).price == 0


@pytest.mark.parametrize("feller_ratio", [0.2, 0.7, 0.98, 1.02, 2])
def test_a_barrier_at_zero_is_reached_only_beyond_the_feller_bound(feller_ratio):
    cir, power = FALLING | {"sigma": (0.02 / feller_ratio) ** 0.5}, 1 - feller_ratio
    expected = zero_bond(cir, 5)
    if power > 0:
        # Absorbed at zero, the value is x^power times an expectation under a CIR that cannot get there.
        variance = cir["sigma"] ** 2
        gamma = (0.25 + 2 * variance) ** 0.5
        phi, psi = 2 * gamma / (variance * np.expm1(5 * gamma)), (0.5 + gamma) / variance
        moment = hyp1f1(power, 1 + power, -(phi**2) * 0.06 * np.exp(5 * gamma) / (phi + psi)) / np.exp(
            gammaln(1 + power)
        )
        lifted = cir | {"theta": 0.02 * (1 + power) / feller_ratio}
        expected = (0.06 * (phi + psi) * np.exp(-2.5)) ** power * zero_bond(lifted, 5) * moment
    result = claim(cir, maturity=5, payoff=1, barrier={"type": "down_and_out", "level": 0})
    assert abs(result.price - expected) < result.error_estimate < 1e-4 * expected


def test_a_square_reaches_a_barrier_at_zero_between_two_nodes():
    square, gamma = {"type": "quadratic_gaussian", "initial": 0.15, "kappa": 0, "theta": 0, "sigma": 0.1}, 0.1 * 2**0.5
    # By reflection, the paths that have touched zero end on either side of it alike.
    above = stats.norm.cdf(0.15 / np.cosh(3 * gamma) / (0.01 * np.tanh(3 * gamma) / gamma) ** 0.5)
    result = claim(square, maturity=3, payoff=1, barrier={"type": "down_and_out", "level": 0})
    assert abs(result.price - zero_bond(square, 3) * (2 * above - 1)) < result.error_estimate < 1e-4


@pytest.mark.parametrize("seed", range(12))
def test_the_error_estimate_covers_a_digital(seed):
    random = np.random.default_rng(seed)
    initial, theta, kappa, sigma, time = 10 ** random.uniform([-3, -3, -1.5, -1.7, -1.5], [-0.5, -0.5, 0.5, -0.5, 1.4])
    gamma = (kappa**2 + 2 * sigma**2) ** 0.5
    phi, psi = 2 * gamma / (sigma**2 * np.expm1(gamma * time)), (kappa + gamma) / sigma**2
    centrality = 2 * phi**2 * initial * np.exp(gamma * time) / (phi + psi)
    law = stats.ncx2(4 * kappa * theta / sigma**2, centrality, scale=1 / (2 * (phi + psi)))
    strike = law.mean() * random.uniform(0.9, 1.1)
    cir = {"type": "cir", "initial": initial, "kappa": kappa, "theta": theta, "sigma": sigma}
    result = claim(cir, maturity=time, payoff={"points": [strike - 5e-12, strike + 5e-12], "values": [0, 1]})
    assert abs(result.price - zero_bond(cir, time) * law.sf(strike)) < result.error_estimate + 1e-9


@pytest.mark.parametrize(
    "terms",
    [
        {"payoff": 1, "barrier": {"type": "down_and_in", "level": 0, "monitoring_times": [2]}},
        {"payoff": {"points": [0, 1e-9], "values": [1, 0]}},
    ],
)
def test_a_cir_without_a_pull_from_zero_has_an_atom_there(terms):
    gamma = (0.25 + 2 * 0.09) ** 0.5
    atom = np.exp(-0.06 - 0.02 * (gamma / np.tanh(gamma) - 0.5) / 0.09)
    close(
        claim({"type": "cir", "initial": 0.02, "kappa": 0.5, "theta": 0, "sigma": 0.3}, maturity=2, **terms).price,
        atom,
        1e-4,
    )
