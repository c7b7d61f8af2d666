"""A random recovery, against plain quadrature."""

import numpy as np
from scipy import stats
from scipy.integrate import quad

import pricing_core as pc
from tests.support import close, flat

RATES = flat(0.03)


def test_a_random_recovery_under_a_widely_spread_intensity():
    cir = {"type": "cir", "initial": 0.3, "kappa": 0, "theta": 0, "sigma": 0.6}

    def given(recovery):
        gamma = 0.6 * (2 * (1 - recovery)) ** 0.5
        return np.exp(-0.9 - 0.3 * gamma / 0.36 * np.tanh(15 * gamma)) * stats.beta.pdf(recovery, 2, 1)

    price = pc.zero_bonds(
        {"rates": RATES, "intensity": cir}, {"type": "beta", "p": 2, "q": 1}, "market_value", [30]
    ).price
    close(price, quad(given, 0, 1, epsabs=1e-12, points=[0.99])[0], 1e-8)
