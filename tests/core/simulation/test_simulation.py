import tracemalloc

import numpy as np
import pytest
from scipy import stats

import pricing_core as pc
from pricing_core.dates.calendar import Calendar
from pricing_core.simulation.forward_curve import ForwardDynamics, VolatilityFactor
from tests.support import CIR, DATES, FLAT, HO_LEE, close, codes, flat, refused, within_error

MODEL = {
    "rates": FLAT,
    "intensity": flat(0.03),
    "default_dates": DATES[::-1],
    "announcements": {"rate": 0.6, "mean_delay": 1.5, "probability": 0.2},
}
VOLATILITIES = [{"sigma": 0.04, "decay": 0.3, "date_sigmas": [0.15, 0.02]}, {"sigma": -0.02, "date_sigmas": [0.1, 0]}]


def test_a_seed_fixes_the_reply():
    first, again, other = (pc.simulate_defaults({"intensity": CIR}, 3, paths=500, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_memory_does_not_grow_with_the_paths():
    peaks = []
    for paths in (20_000, 200_000):
        tracemalloc.start()
        pc.simulate_defaults({"intensity": flat(0.1)}, 1, paths=paths)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.6 * peaks[0]


def test_default_times_are_exponential_and_can_fall_on_a_date():
    def times(model):
        runs = (
            pc.simulate_defaults(model, 4, paths=100, steps=1, steps_per_year=1, sample_paths=100, seed=s)
            for s in range(5)
        )
        return [path.default_time for run in runs for path in run.sample_paths]

    assert stats.kstest(times({"intensity": flat(5)}), stats.expon(scale=0.2).cdf).pvalue > 0.01
    assert set(times({"intensity": flat(0), "default_dates": DATES})) == {1, 2.6, None}


def test_a_negative_intensity_still_matches_in_the_mean_of_exp_hazard():
    model = {"intensity": HO_LEE | {"initial": 0.01, "sigma": 0.03}}
    run = pc.simulate_defaults(model, 8, steps=2)
    expected = pc.survival_curve(model, run.times).survival
    within_error(run.mean_exp_hazard.value, run.mean_exp_hazard.standard_error, expected)
    assert run.survival.value[-1] < expected[-1] - 0.05
    assert codes(run) == ["negative_intensity", "default_times_biased"]


def test_too_many_paths_times_steps_are_refused_before_the_work():
    with refused("/paths", "limit_exceeded"):
        pc.simulate_defaults({"intensity": CIR}, 30, paths=10**6, steps_per_year=365)


def test_discounted_bonds_are_martingales_with_announcements_and_defaults():
    run = pc.merton_scenarios(MODEL, 2, [8, 2.5, 2.6], VOLATILITIES, paths=300_000, steps=10)
    within_error(run.martingale_error, run.martingale_standard_error, 0)
    # The test has power: without their drifts these volatilities would move the long bond by 8%.
    assert run.martingale_standard_error[0] < 0.004 * run.price_today[0]
    assert np.all(np.diff([band.spread for band in run.bands], axis=0) > 0)


def test_without_volatility_the_curve_rolls_down_to_its_forwards():
    run = pc.merton_scenarios(MODEL | {"announcements": None}, 2, [2.5, 5], [{"sigma": 0}])
    close(run.bands[0].price, np.exp([-0.07 * 0.5, -0.07 * 3 - 0.2]))
    close(run.bands[-1].spread, [0.03, 0.03 + 0.2 / 3])
    within_error(run.survival, 0.003, 0.95 * np.exp(-0.06))


@pytest.mark.parametrize("maturity", [0.7, 2, 6])
def test_the_drifts_integrate_to_the_no_arbitrage_condition(maturity):
    credit = pc.CreditModel(**MODEL).build(Calendar())
    dynamics = ForwardDynamics(credit, [VolatilityFactor(**factor) for factor in VOLATILITIES])
    edges = np.linspace(0, maturity, round(2_000 * maturity) + 1)
    drifts = dynamics.drifts((edges[1:] + edges[:-1]) / 2)
    passed = np.array([2.6, 1]) <= maturity
    bars = [0.04 * -np.expm1(-0.3 * maturity) / 0.3 + passed @ [0.15, 0.02], -0.02 * maturity + passed @ [0.1, 0]]
    condition = np.square(bars).sum() / 2 - 0.2 * 0.6 * -np.expm1(-maturity / 1.5)
    close(np.sum(drifts.forward) / 2_000 + passed @ drifts.dates, condition, 1e-6)


def test_given_drifts_are_measured_against_the_condition():
    required = pc.merton_scenarios(MODEL, 1, [3], VOLATILITIES, paths=10).drifts
    given = {"forward": [required.forward[0] + 0.01], "dates": required.dates}
    check = pc.merton_scenarios(MODEL, 1, [3], VOLATILITIES, paths=10, drifts=given).drift_check
    close([check.largest_gap, *check.gaps.dates], [0.01, 0, 0])


@pytest.mark.parametrize(("decay", "steps"), [(1, 1), (5, 50)])
def test_the_bands_have_the_width_of_the_gaussian_law(decay, steps):
    model, factor = {"rates": FLAT, "intensity": flat(0.05)}, {"sigma": 0.01, "decay": decay}
    low, *_, high = pc.merton_scenarios(model, 5, [6], [factor], steps=steps, paths=30_000).bands
    deviation = 0.01 * -np.expm1(-decay) / decay * (-np.expm1(-10 * decay) / (2 * decay)) ** 0.5
    close(high.spread[0] - low.spread[0], 2 * stats.norm.ppf(0.95) * deviation, 0.025)


def test_sample_paths_show_the_short_rate_and_the_events():
    model = {"rates": CIR, "intensity": {"type": "flat", "rate": 0.5}, "rate_loading": 2}
    run = pc.simulate_defaults(model, 4, paths=100, sample_paths=100)
    for path in run.sample_paths:
        close(path.intensity, 0.5 + 2 * np.array(path.short_rate))
        assert [count > 0 for count in path.event_count] == [t >= (path.default_time or 9) for t in run.times]
    counts = np.array([path.event_count[-1] for path in run.sample_paths])
    within_error(counts.mean(), counts.std() / 10, pc.default_counts(model, 4, 0).mean)
    assert pc.simulate_defaults({"intensity": CIR}, 1, paths=2).sample_paths[0].short_rate is None


@pytest.mark.parametrize(
    ("model", "loss_of"),
    [
        (
            {"type": "hawkes", "name_count": 50, "initial": 2, "kappa": 1, "theta": 1, "delta": 1, "loss_sizes": [0.5]},
            lambda n: n / 100,
        ),
        (
            {
                "type": "gaussian_copula",
                "correlation": 0.3,
                "names": [{"intensity": CIR, "recovery": 0.5, "count": 50}],
            },
            lambda n: n / 100,
        ),
        (
            {"type": "longstaff_rajan", "factors": [{"jump": 0.1, "initial": 1, "kappa": 1, "theta": 1, "sigma": 0.1}]},
            lambda n: -np.expm1(-n / 10),
        ),
    ],
)
def test_counts_go_with_the_paths_of_the_loss(model, loss_of):
    run = pc.simulate_losses(model, 5, paths=50)
    assert np.max(run.count_paths) > 1
    close(run.loss_paths, loss_of(np.array(run.count_paths)))
