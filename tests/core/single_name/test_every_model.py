"""One suite for every model: identities that hold whatever it is, and Monte Carlo as a second opinion."""

from typing import get_args

import numpy as np
import pytest
from scipy.integrate import simpson

import pricing_core as pc
from pricing_core.processes.catalog import Intensity
from tests.support import MODELS, TODAY, TRADE, close, flat, within_error

CONVENTIONS = ("zero", "treasury", "par", "market_value")
TIMES = [0.3, 1, 2.6, 5]


@pytest.fixture(params=MODELS)
def model(request):
    return MODELS[request.param]


def accuracy(model):
    return 2e-6 if "lognormal" in str(model) else 1e-9


def survival(model, times):
    return pc.survival_curve(model, times, valuation_date=TODAY)


def test_the_suite_covers_every_kind_of_intensity():
    kinds = {kind.model_fields["type"].default for kind in get_args(get_args(Intensity)[0])}
    assert kinds == {model["intensity"]["type"] for model in MODELS.values()}


def test_survival_starts_at_one_and_falls(model):
    curve = survival(model, [0, *TIMES])
    assert curve.survival[0] == pytest.approx(1, abs=1e-14)
    assert np.all(np.diff(curve.survival) < 0)
    close(np.add(curve.survival, curve.default_probability), 1)


def test_hazard_rate_is_the_slope_of_log_survival(model):
    t = np.linspace(1.6, 2.4, 41)
    curve = survival(model, t[t > 2.02].tolist())
    close(
        simpson(curve.hazard_rate, x=curve.times), np.log(curve.survival[0] / curve.survival[-1]), 10 * accuracy(model)
    )


def test_default_measure_adds_up_to_the_default_probability_at_zero_rates(model):
    model = {key: value for key, value in model.items() if key != "correlation"} | {"rates": flat(0)}
    swaps = pc.cds_spreads(model, TIMES, recovery=0, valuation_date=TODAY)
    close(swaps.protection_leg, survival(model, TIMES).default_probability, accuracy(model))


def test_conventions_agree_as_recovery_goes_to_zero(model):
    prices = pc.compare_recovery(model, 1e-12, TIMES, coupon=0.05, valuation_date=TODAY)
    for convention in CONVENTIONS:
        close(getattr(prices, convention).price, prices.zero.price, accuracy(model))


def test_full_recovery_of_treasury_or_market_value_is_riskless(model):
    prices = pc.compare_recovery(model, 1, TIMES, coupon=0.05, frequency="continuous", valuation_date=TODAY)
    close([prices.treasury.price, prices.market_value.price], [prices.riskless_price] * 2)
    close(prices.market_value.spread, 0, abs=1e-8)


def test_a_price_does_not_depend_on_what_else_is_asked(model):
    alone, among = (pc.cds_spreads(model, t, recovery=0.4, valuation_date=TODAY) for t in ([2.6], [7.3, 2.6, 0.1]))
    close(alone.fair_spread[0], among.fair_spread[1], accuracy(model))


def test_standard_contract_is_near_the_one_in_year_fractions(model):
    standard = pc.price_cds(model, TRADE, valuation_date=TODAY, recovery=0.4, risk=True)
    plain = pc.cds_spreads(model, ["2031-12-20"], recovery=0.4, day_count="ACT/360", valuation_date=TODAY)
    close(standard.par_spread, plain.fair_spread[0], 1.5e-3)
    close(standard.risk.jump_to_default, 6e6 - standard.accrued - standard.pv)


def test_no_event_is_survival(model):
    counts = pc.default_counts(model, 4, 25, valuation_date=TODAY)
    close(counts.probabilities[0], survival(model, [4]).survival[0], 20 * accuracy(model))
    k, law = np.arange(26), np.array(counts.probabilities)
    close([law.sum(), law @ k, law @ (k - counts.mean) ** 2], [1, counts.mean, counts.variance], 1e-4)


def test_formulas_lie_within_monte_carlo_error(model):
    recovery = {"type": "beta", "p": 0.8, "q": 1.2}
    run = pc.simulate_defaults(model, 5, recovery=recovery, paths=30_000, steps=2, seed=3, valuation_date=TODAY)
    expected = survival(model, run.times).survival
    within_error(run.survival.value, run.survival.standard_error, expected)
    within_error(run.mean_exp_hazard.value, run.mean_exp_hazard.standard_error, expected, 2e-6)
    prices = pc.compare_recovery(model, recovery, run.times[1:], valuation_date=TODAY)
    for convention in CONVENTIONS:
        estimate = getattr(run.bonds, convention)
        within_error(estimate.value[1:], estimate.standard_error[1:], getattr(prices, convention).price)
