"""One suite for every model: identities that hold whatever it is, and Monte Carlo as a second opinion."""

from datetime import date
from itertools import combinations_with_replacement
from typing import get_args

import numpy as np
import pytest
from scipy.integrate import simpson

import pricing_core as pc
from pricing_core.dates.calendar import Calendar
from pricing_core.processes.catalog import Intensity
from pricing_core.simulation.paths import PathSimulator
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
    model = model | {"rates": flat(0), "correlation": 0}
    model["intensity"] = {key: value for key, value in model["intensity"].items() if key != "rate_weights"}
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


def simulated_states(credit, time, paths):
    """The states at `time` as `given` takes them, and each path's discount and survival until then."""
    steps = list(PathSimulator(credit, np.array([0, time]), None).steps(paths, np.random.default_rng(8)))
    exponent = sum(step.interest + step.hazard + (0 if step.date_jump is None else step.date_jump) for step in steps)
    announced = credit.announcements.hazard(np.array(time))[0] if credit.announcements else 0
    return steps[-1].states, np.exp(-exponent - announced)


def test_the_mean_of_a_later_price_is_todays(model):
    """The tower law. The later price is a smooth function of the state, so a few states fix it for all paths."""
    time, paths = 1.7, 40_000
    credit = pc.CreditModel(**model).build(Calendar(date.fromisoformat(TODAY)))
    (rate_states, states), weights = simulated_states(credit, time, paths)
    columns = {
        field: drawn.reshape(paths, -1)[:, : np.size(spec["initial"])]
        for field, drawn, spec in (("state", states, model["intensity"]), ("rate_state", rate_states, model["rates"]))
        if "initial" in spec
    }

    def later_price(path):
        given = {"time": time}
        for field, drawn in columns.items():
            spec = model["intensity" if field == "state" else "rates"]
            state = np.exp(drawn[path]) if spec["type"] == "lognormal" else drawn[path]
            given[field] = state.tolist() if spec["type"] == "affine" else state.item()
        return pc.zero_bonds(model, 0, "zero", [4], given=given, valuation_date=TODAY).price[0]

    features = np.column_stack([np.ones(paths), *(c / (c.std(axis=0) + 1e-9) for c in columns.values())])
    known = np.unique([*range(30), *features.argmin(axis=0), *features.argmax(axis=0)])
    powers = [np.prod(terms, axis=0) for terms in combinations_with_replacement(features.T, 3)]
    fitted = np.linalg.lstsq(np.transpose(powers)[known], np.log([later_price(path) for path in known]))[0]
    values = weights * np.exp(fitted @ powers)
    today = pc.zero_bonds(model, 0, "zero", [4], valuation_date=TODAY).price[0]
    within_error(values.mean(), values.std() / paths**0.5, today)


def test_seen_from_today_a_model_is_itself(model):
    given = {"time": 0, "state": model["intensity"].get("initial"), "rate_state": model["rates"].get("initial")}
    later, today = (pc.cds_spreads(model, TIMES, recovery=0.4, given=g, valuation_date=TODAY) for g in (given, None))
    close([later.fair_spread, later.annuity], [today.fair_spread, today.annuity], accuracy(model))
