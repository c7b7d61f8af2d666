"""Right values at the edges of each model's range, from closed forms and plain second methods."""

import warnings

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.special import gammaln, hyp1f1

import pricing_core as pc
from pricing_core.numerics.ode import BlowUpError, solve_batch
from tests.support import CIR, FLAT, TODAY, close, codes, flat, refused, within_error

RATES = flat(0.03)
EQUITY = {"attachment": 0, "detachment": 0.03}


def lognormal(initial=0.02, kappa=0, theta=0.02, sigma=1):
    return {"type": "lognormal", "initial": initial, "kappa": kappa, "theta": theta, "sigma": sigma}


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


def copula(hazard, count, correlation, recovery=0.4):
    names = [{"intensity": flat(hazard), "recovery": recovery, "count": count}]
    return {"type": "gaussian_copula", "names": names, "correlation": correlation}


@pytest.mark.parametrize(
    ("hazard", "count", "correlation", "time"),
    [(1e-6, 125, 0.99, 1 / 12), (1e-4, 125, 0.9, 1 / 365), (1e-6, 125, 0.5, 1 / 365), (0.02, 2_135, 0.15, 5)],
)
def test_a_copula_of_alike_names_agrees_with_the_binomial_law(hazard, count, correlation, time):
    threshold, factors = stats.norm.ppf(-np.expm1(-hazard * time)), np.arange(-12, 8, 0.004)
    chances = stats.norm.cdf((threshold - correlation**0.5 * factors) / (1 - correlation) ** 0.5)
    few = np.arange(int(0.05 * count) + 1)[:, None]
    given = stats.binom.pmf(few, count, chances.clip(1e-200)).T @ (0.6 * few[:, 0] / count / 0.03)
    expected = 0.004 * stats.norm.pdf(factors) @ (given + stats.binom.sf(few[-1], count, chances))
    result = pc.tranche_spreads(RATES, copula(hazard, count, correlation), time, [EQUITY])
    close(result.tranches[0].expected_loss, expected, 1e-6, 0)


def test_a_pool_too_large_for_the_work_budget_is_refused_at_once():
    with refused("/loss_model", "limit_exceeded"):
        pc.loss_distribution(copula(0.02, 15_000_000, 0.3), [1, 5])


@pytest.mark.parametrize("counts", [[15, 10], [1] * 16])
def test_no_quantile_or_shortfall_passes_the_largest_loss(counts):
    recoveries = 0.2519 + 0.0137 * np.sqrt(np.arange(len(counts)))
    names = [{"intensity": flat(0.03), "recovery": r, "count": n} for r, n in zip(recoveries, counts, strict=True)]
    law = pc.loss_distribution(
        {"type": "gaussian_copula", "names": names, "correlation": 0.95}, [5], levels=[0.95, 0.999999]
    )
    close([law.quantiles[0], law.expected_shortfall[0]], 1 - np.average(recoveries, weights=counts))


def test_correlations_are_implied_from_names_whose_losses_share_no_unit():
    random = np.random.default_rng(1)
    pairs = zip(random.uniform(0.003, 0.03, 125), random.uniform(0.25, 0.5, 125).round(4), strict=True)
    names = [{"intensity": flat(hazard), "recovery": recovery} for hazard, recovery in pairs]
    stack = [EQUITY | {"coupon": 0.05}, {"attachment": 0.03, "detachment": 0.15, "coupon": 0.01}]
    base = {"detachments": [0.03, 0.15], "correlations": [0.2, 0.42]}
    priced = pc.tranche_spreads(RATES, {"type": "gaussian_copula", "names": names, "base_correlation": base}, 7, stack)
    quotes = [tranche | {"upfront": price.upfront} for tranche, price in zip(stack, priced.tranches, strict=True)]
    close(pc.implied_correlation(RATES, names, 7, quotes).base_correlation.correlations, [0.2, 0.42], 1e-7)


@pytest.mark.parametrize(("delta", "defaults"), [(1.6, 0), (1.6, 100), (20, 0)])
def test_the_index_of_an_exhausted_pool_stops_at_its_names(delta, defaults):
    # Without reversion the count is negative binomial.
    pool = {
        "type": "hawkes",
        "name_count": 125,
        "initial": 1,
        "kappa": 0,
        "theta": 0,
        "delta": delta,
        "loss_sizes": [0.5],
    }
    index = pc.tranche_spreads(RATES, pool | {"defaults": defaults}, 5, [EQUITY]).index
    counted = stats.nbinom.sf(np.arange(125 - defaults), 2 / delta, np.exp(-2.5 * delta)).sum()
    close(index.expected_loss, 0.5 * counted / 125, 1e-7)
    assert min(index.fair_spread, index.annuity) > 0


def test_a_longstaff_rajan_tranche_needs_only_the_start_of_a_very_long_tail():
    factor = {"jump": 0.01, "initial": 0.5, "kappa": 0, "theta": 0, "sigma": 3}
    pool = {"type": "longstaff_rajan", "factors": [factor]}
    first = {"attachment": 0, "detachment": 0.005}
    lost = pc.tranche_spreads(RATES, pool, 60, [first]).tranches[0].expected_loss
    close(lost, 1 - np.exp(-0.5 * 2**0.5 / 3 * np.tanh(3 * 60 / 2**0.5)))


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


def par_prices(rates, hazards, bonds):
    curve = {"type": "piecewise", "times": [bond["maturity"] for bond in bonds], "rates": hazards}
    model = {"rates": rates, "intensity": curve}
    return [bond | {"dirty_price": pc.coupon_bond(model, 0.5, "par", bond).dirty_price} for bond in bonds]


def test_only_the_higher_root_of_a_bond_may_fit_the_next():
    bonds = par_prices(flat(0.1), [0.2, 0.1], [{"maturity": 10, "coupon": 0.01}, {"maturity": 20, "coupon": 0.08}])
    assert pc.implied_survival(flat(0.1), bonds[:1], 0.5, "par").hazard_rate[0] < 0.1
    implied = pc.implied_survival(flat(0.1), bonds, 0.5, "par")
    close(implied.hazard_rate, [0.2, 0.1], 1e-8)
    assert codes(implied) == []


def test_of_two_curves_that_fit_the_lower_comes_with_a_warning():
    bonds = par_prices(RATES, [0.3], [{"maturity": 20, "coupon": 0}])
    implied = pc.implied_survival(RATES, bonds, 0.5, "par")
    assert implied.hazard_rate[0] < 0.1
    assert codes(implied) == ["ambiguous_hazard"]
    assert "Another has 0.3 " in implied.warnings[0].message


def test_a_bond_above_its_riskless_price_is_told_so():
    with refused("/bonds/0", "no_solution", "above the bond's riskless price, 0.96078944"):
        pc.implied_survival(FLAT, [{"maturity": 1, "clean_price": 0.97}], 0.4, "par")


def test_a_random_recovery_under_a_widely_spread_intensity():
    cir = {"type": "cir", "initial": 0.3, "kappa": 0, "theta": 0, "sigma": 0.6}

    def given(recovery):
        gamma = 0.6 * (2 * (1 - recovery)) ** 0.5
        return np.exp(-0.9 - 0.3 * gamma / 0.36 * np.tanh(15 * gamma)) * stats.beta.pdf(recovery, 2, 1)

    price = pc.zero_bonds(
        {"rates": RATES, "intensity": cir}, {"type": "beta", "p": 2, "q": 1}, "market_value", [30]
    ).price
    close(price, quad(given, 0, 1, epsabs=1e-12, points=[0.99])[0], 1e-8)


def test_a_solver_that_gives_up_is_not_believed():
    # This solution stays finite, but its slope does not.
    with pytest.raises(BlowUpError), warnings.catch_warnings(action="ignore"):
        solve_batch(lambda y: 1 / (1 - y) ** 9, np.zeros((1, 1)), np.array([2.0]))


def test_a_fit_that_cannot_match_stops_when_it_stops_improving():
    spreads = {"1Y": 0.05, "3Y": 0.04, "5Y": 0.02, "7Y": 0.02, "10Y": 0.03}
    quotes = [{"maturity": tenor, "par_spread": spread} for tenor, spread in spreads.items()]
    model = {"rates": RATES, "intensity": lognormal(kappa=0.3, sigma=0.6)}
    with pc.limited() as allowance:
        fit = pc.calibrate_intensity(
            model, ["initial", "kappa", "theta", "sigma"], cds_quotes=quotes, recovery=0.4, valuation_date=TODAY
        )
    assert fit.converged
    assert allowance.work_left > 0.9 * allowance.limits.work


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


def test_two_loaded_dates_an_hour_apart_are_nearly_one():
    def survival(*dates):
        model = {
            "intensity": lognormal(0.02, 0.3, 0.03, 0.8),
            "default_dates": [{"time": t, "loading": n} for t, n in dates],
        }
        return pc.survival_curve(model, [5]).survival

    close(survival((2, 3), (2.0001, 3)), survival((2.00005, 6)), 1e-6)
