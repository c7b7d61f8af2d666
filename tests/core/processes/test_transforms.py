"""Closed forms against the Riccati equations solved numerically, and numerical models against limits."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp

import pricing_core as pc
from pricing_core.dates.calendar import Calendar
from pricing_core.processes.dynamics import Kick
from tests.support import AFFINE, CIR, HO_LEE, LOADED, LOGNORMAL, SQUARED, VASICEK, close, codes, flat, pieces, refused

SIZES = st.sampled_from([0, 1e-12, 1e-7, 1e-4, 0.003, 0.05, 0.4, 3.0])


def riccati(process, time, weight, kick=None):
    """ln E[exp(-weight ∫x - kick)], backwards with every parameter looked up as it goes."""

    def value(name, t):
        parameter = process.get(name, 0)
        return parameter["values"][np.searchsorted(parameter["times"], t)] if isinstance(parameter, dict) else parameter

    state = np.zeros(2, dtype=complex)
    cuts = [time, *(cut for cut in (3.1, 2.0, 1.3) if cut < time), 0]
    for end, start in itertools.pairwise(cuts):
        kappa, theta, sigma, drift = (value(name, (start + end) / 2) for name in ("kappa", "theta", "sigma", "drift"))
        state[1] += kick.loading if kick and end == kick.time else 0

        def slope(_, y, kappa=kappa, pull=kappa * theta + drift, half=sigma**2 / 2):
            root = process["type"] == "cir"
            return [-pull * y[1] + (not root) * half * y[1] ** 2, weight - kappa * y[1] - root * half * y[1] ** 2]

        state = solve_ivp(slope, (0, end - start), state, "DOP853", rtol=1e-13, atol=1e-15).y[:, -1]
    return state[0] - state[1] * process["initial"]


def dynamics(process):
    return pc.CreditModel(intensity=process).intensity.dynamics(Calendar())


@given(
    st.sampled_from(["cir", "vasicek"]),
    SIZES,
    SIZES,
    st.sampled_from([0.01, 1.7, 30]),
    st.sampled_from([1.0, 0.3, 1.2 - 0.9j]),
)
def test_closed_forms_hold_as_kappa_and_sigma_vanish(kind, kappa, sigma, time, weight):
    process = CIR | {"type": kind, "kappa": kappa, "sigma": sigma / (1 if kind == "cir" else 50)}
    close(dynamics(process).transform(np.array([time]), weight).log[0], riccati(process, time, weight), 1e-10, 1e-14)


@pytest.mark.parametrize("weight", [1.0, -0.7])
@pytest.mark.parametrize(
    "process",
    [
        CIR | {"kappa": pieces(0.8, 0, 0.1), "theta": pieces(0.02, 0.1, 0.05), "sigma": pieces(0.1, 0.3, 0.25)},
        VASICEK | {"kappa": pieces(0.8, 0, 0.3), "theta": pieces(-0.02, 0.1, 0.05), "sigma": pieces(0.1, 0.03, 0)},
        HO_LEE | {"drift": pieces(0.01, -0.02, 0.0), "sigma": pieces(0.01, 0.05, 0.02)},
    ],
)
def test_pieces_and_kicks_chain(process, weight):
    t, kick = np.array([0.5, 2.5, 6.0]), Kick(2.0, 1.5)
    log, mean = dynamics(process).transform(t, weight, [kick])
    close(log, [riccati(process, time, weight, kick).real for time in t])
    close([dynamics(process).transform(t[at : at + 1], weight, [kick]).log[0] for at in range(3)], log)
    slopes = [
        (riccati(process, u + 1e-4, weight, kick) - riccati(process, u - 1e-4, weight, kick)).real / 2e-4 for u in t
    ]
    close(-weight * mean, slopes, 1e-6)


@pytest.mark.parametrize("kappas", [(0, 0), (0.3, 0), (1e-9, 2), (0.004, 0.003), (5, 0.2)])
def test_correlated_gaussians_follow_the_integral_formula(kappas):
    rates, intensity = (VASICEK | {"kappa": kappa} for kappa in kappas)
    joint, apart = (
        pc.zero_bonds({"rates": rates, "intensity": intensity, "correlation": rho}, 0, "zero", [12]).price[0]
        for rho in (0.7, 0)
    )
    area = quad(lambda s: np.prod([-np.expm1(-k * s) / k if k else s for k in kappas]), 0, 12, epsrel=1e-13)[0]
    close(np.log(joint / apart), 0.7 * 0.01**2 * area, 1e-9)


def protection(model):
    return pc.cds_spreads({"rates": flat(0.03)} | model, [0.7, 3, 12], recovery=0.4).protection_leg


def test_one_factor_affine_is_cir():
    affine = {"type": "affine", "initial": [0.02], "drift_constant": [0.015], "drift_matrix": [[-0.5]], "weights": [1]}
    affine |= {"covariance_constant": [[0]], "covariance_loadings": [[[0.12**2]]]}
    dates = [date | {"loading": [date["loading"]]} for date in LOADED]
    close(
        protection({"intensity": affine, "default_dates": dates}),
        protection({"intensity": CIR, "default_dates": LOADED}),
        1e-9,
    )


def test_the_square_of_a_centred_gaussian_is_cir():
    cir = {"type": "cir", "initial": 0.15**2, "kappa": 1, "theta": 0.06**2, "sigma": 0.12}
    close(*(protection({"intensity": x, "default_dates": LOADED}) for x in (SQUARED | {"theta": 0}, cir)), 1e-9)


def test_lognormal_without_noise_follows_its_path():
    area = quad(lambda t: 0.035 * (0.02 / 0.035) ** np.exp(-0.3 * t), 0, 7.3)[0]
    close(pc.survival_curve({"intensity": LOGNORMAL | {"sigma": 0}}, [7.3, 30]).survival[0], np.exp(-area), 1e-8)


@pytest.mark.parametrize(
    "change", [{}, {"kappa": 0, "sigma": 0.8}, {"kappa": 4, "sigma": 2}, {"initial": 2, "theta": 0.5}]
)
def test_lognormal_agrees_with_the_pde(change):
    model = {"rates": flat(0), "intensity": LOGNORMAL | change}
    close(
        pc.survival_curve(model, [8]).survival[0],
        pc.price_claim(model, {"maturity": 8, "payoff": 1}, tolerance=1e-6).price,
        3e-6,
    )


@pytest.mark.parametrize("process", [HO_LEE, VASICEK, CIR, LOGNORMAL, SQUARED, AFFINE])
def test_a_fitted_process_matches_its_curve_with_rates_on_top(process):
    model = {"rates": flat(0.03), "intensity": process | {"fit_to": flat(0.05)}}
    close(pc.survival_curve(model, [1, 9]).survival, np.exp([-0.05, -0.45]))
    close(pc.zero_bonds(model, 1e-13, "market_value", [9]).price, np.exp(-0.72), 1e-9)


@pytest.mark.parametrize("rates", [CIR | {"sigma": 0.6}, SQUARED | {"sigma": 0.5}, LOGNORMAL])
def test_an_infinite_expectation_is_refused(rates):
    with refused("/model", saying="infinite"):
        pc.survival_curve({"rates": rates, "intensity": flat(0.1), "rate_loading": -3}, [1, 30])


def test_cir_is_priced_right_up_to_its_explosion():
    rates = CIR | {"sigma": 0.6}
    omega = (2 * 0.36 * 3 - 0.25) ** 0.5
    explosion, model = 2 * np.arctan2(omega, -0.5) / omega, {"rates": rates, "intensity": flat(0), "rate_loading": -3}
    close(
        np.log(pc.survival_curve(model, [0.99 * explosion]).survival[0]),
        riccati(rates, 0.99 * explosion, -3).real,
        1e-9,
    )
    with refused("/model"):
        pc.survival_curve(model, [1.001 * explosion])


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"initial": [-0.01, 0]}, "initial/0"),
        ({"drift_constant": [-0.01, 0]}, "drift_constant/0"),
        ({"drift_matrix": [[-0.4, 0.1], [0, -1]]}, "drift_matrix/0/1"),
        ({"drift_matrix": [[-0.4], [0, -1]]}, "drift_matrix/0"),
        ({"covariance_constant": [[1e-4, 0], [0, 0]]}, "covariance_constant/0/0"),
        ({"covariance_constant": [[0, 1], [1, 0]]}, "covariance_constant"),
        ({"weights": [1]}, "weights"),
    ],
)
def test_an_inadmissible_affine_process_is_refused(change, pointer):
    with refused(f"/model/intensity/{pointer}"):
        pc.survival_curve({"intensity": AFFINE | change}, [1])


@pytest.mark.parametrize(
    ("intensity", "expected"),
    [
        (CIR, []),
        (CIR | {"sigma": 0.3}, ["feller_violated"]),
        (HO_LEE | {"sigma": 0.001}, []),
        (HO_LEE | {"sigma": 0.015}, ["negative_intensity"]),
        (CIR | {"fit_to": flat(0.005)}, ["negative_intensity"]),
        (CIR | {"fit_to": flat(0.05)}, []),
        (LOGNORMAL | {"shift": flat(-0.015)}, ["negative_intensity"]),
    ],
)
def test_warnings(intensity, expected):
    assert codes(pc.survival_curve({"intensity": intensity}, [10])) == expected


def test_the_ode_solver_is_safe_in_threads():
    models = [{"intensity": SQUARED | {"sigma": 0.01 * k}} if k % 2 else {"intensity": AFFINE} for k in range(40)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(protection, models)) == list(map(protection, models))
