import pytest
from scipy import stats

import pricing_core as pc
from tests.support import CIR, close, flat, refused


@pytest.mark.parametrize("rate", [0.001, 0.8, 60])
def test_counts_are_poisson_under_a_curve(rate):
    counts = pc.default_counts({"intensity": flat(rate)}, 5, 20)
    close(counts.probabilities, stats.poisson.pmf(range(21), 5 * rate), 1e-9, 2e-13)
    close([counts.mean, counts.variance], 5 * rate, 1e-9)


def test_the_variance_of_a_cox_count_adds_that_of_its_hazard():
    counts = pc.default_counts({"intensity": CIR | {"initial": 2, "kappa": 0, "sigma": 1.5}}, 10, 5)
    close([counts.mean, counts.variance], [20, 20 + 2 * 1.5**2 * 1000 / 3], 1e-7)


def test_merton_firm_from_equity_matches_the_textbook():
    # Hull, Options, Futures, and Other Derivatives: the example on estimating default probabilities from equity.
    firm = pc.merton_firm(equity_value=3, equity_volatility=0.8, debt=10, rate=0.05, maturities=[1])
    close([firm.firm_value[0], firm.volatility[0], firm.default_probability[0]], [12.40, 0.2123, 0.127], 1e-3)


@pytest.mark.parametrize(("value", "volatility"), [(120, 0.25), (60, 0.3), (1e4, 0.01), (100, 2)])
def test_merton_firm_goes_to_equity_and_back(value, volatility):
    terms = {"debt": 100, "rate": 0.04, "maturities": [2]}
    firm = pc.merton_firm(firm_value=value, volatility=volatility, **terms)
    close(firm.equity_value[0] + firm.debt_value[0], value)
    leverage = stats.norm.cdf(firm.distance_to_default[0] + volatility * 2**0.5) * value / firm.equity_value[0]
    back = pc.merton_firm(equity_value=firm.equity_value[0], equity_volatility=volatility * leverage, **terms)
    close([back.firm_value[0], back.volatility[0]], [value, volatility], 1e-8)


def test_count_moments_of_a_numerical_model_without_reversion():
    squared = {"type": "quadratic_gaussian", "initial": 0.2, "kappa": 0, "theta": 0.2, "sigma": 0.1}
    counts = pc.default_counts({"intensity": squared}, 10, 5)
    # The integral of a squared Brownian motion has the variance 4 x² s² t³ / 3 + s⁴ t⁴ / 3.
    close([counts.mean, counts.variance], [0.9, 0.9 + (1.6 + 1) / 3], 1e-8)


def test_counts_whose_generating_function_is_infinite_are_refused():
    rates = {"type": "cir", "initial": 0.04, "kappa": 0.1, "theta": 0.04, "sigma": 0.2}
    with refused("/model", saying="infinite"):
        pc.default_counts({"rates": rates, "intensity": flat(0.05), "rate_loading": -0.3}, 30, 5)


def test_a_real_world_drift_stands_in_for_the_rate():
    firm = {"debt": 80, "firm_value": 100, "volatility": 0.25, "maturities": [1, 7]}
    real, neutral = pc.merton_firm(**firm, rate=0.03, drift=0.09), pc.merton_firm(**firm, rate=0.09)
    close(real.real_world_default_probability, neutral.default_probability)
    close(real.real_world_distance_to_default, neutral.distance_to_default)
    assert neutral.real_world_default_probability is None
