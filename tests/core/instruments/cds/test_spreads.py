import numpy as np
import pytest

import pricing_core as pc
from tests.support import CIR, FLAT, ZERO_RATES, close, flat

MODEL = {"rates": FLAT, "intensity": flat(0.02)}


@pytest.mark.parametrize("hazard", [0, 1e-9, 0.02, 50, 1e7])
@pytest.mark.parametrize("kind", ["curve", "process"])
def test_a_continuous_premium_is_the_credit_triangle(hazard, kind):
    hazard = min(hazard, 1e6) if kind == "process" else hazard
    intensity = flat(hazard) if kind == "curve" else CIR | {"initial": hazard, "kappa": 0, "sigma": 0}
    swaps = pc.cds_spreads(
        {"rates": ZERO_RATES, "intensity": intensity}, [0.1, 30], recovery=0.4, frequency="continuous"
    )
    close(swaps.fair_spread, 0.6 * hazard, abs=0)


@pytest.mark.parametrize("intensity", [flat(0.03), CIR | {"initial": 0.03, "sigma": 0}])
def test_a_rate_that_cancels_the_hazard(intensity):
    swaps = pc.cds_spreads({"rates": flat(-0.03), "intensity": intensity}, [1.1], recovery=0.5, frequency="annual")
    close([swaps.protection_leg[0], swaps.annuity[0]], [0.5 * 0.033, 1.1 + 0.03 * (1 + 0.01) / 2])


def test_a_transient_between_the_nodes_is_found():
    model = {"rates": flat(0), "intensity": CIR | {"initial": 500, "kappa": 5_000}}
    close(pc.cds_spreads(model, [5], recovery=0).protection_leg, pc.survival_curve(model, [5]).default_probability)


def test_act_360_and_accrual_change_only_the_annuity():
    plain, market, bare = (
        pc.cds_spreads(MODEL, [1], recovery=0.4, **terms)
        for terms in ({}, {"day_count": "ACT/360"}, {"accrual_on_default": False})
    )
    close(market.fair_spread[0], plain.fair_spread[0] * 360 / 365)
    close(bare.annuity[0], 0.25 * np.exp(-0.06 * np.arange(1, 5) / 4).sum())


@pytest.mark.parametrize("kappa", [5, 5_000])
def test_the_default_leg_where_rate_and_intensity_move_against_each_other(kappa):
    rates = {"type": "vasicek", "initial": 0.01, "kappa": kappa, "theta": 0.04, "sigma": 0}
    lock = pc.recovery_lock({"rates": rates, "intensity": flat(0.04), "rate_loading": -1}, 0.4, 0.5, [10])
    close(lock.default_leg, 0.03 / (kappa + 0.04), 1e-9, 1e-12)
