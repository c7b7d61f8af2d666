import gc
from itertools import pairwise, product

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import pricing_core as pc
from benchmarks import plain_methods
from benchmarks.portfolio import HAWKES, LONGSTAFF_RAJAN, POINTS
from tests.support import CIR, CURVE, FLAT, QUOTES, TODAY, close, codes, flat, refused, within_error

TRANCHES = [{"attachment": a, "detachment": d} for a, d in POINTS]


def name(hazard, recovery=0.4, **fields):
    return {"intensity": flat(hazard), "recovery": recovery, **fields}


def copula(names, correlation=0.3):
    return {"type": "gaussian_copula", "names": names, "correlation": correlation}


MIXED = [name(0.01, count=40), {"intensity": CIR, "recovery": 0.25, "count": 10, "notional": 2}, {"intensity": QUOTES}]
POOLS = {
    "longstaff_rajan": LONGSTAFF_RAJAN,
    "seasoned longstaff_rajan": LONGSTAFF_RAJAN | {"realized_loss": 0.02},
    "hawkes": HAWKES,
    "hawkes with diffusion": HAWKES | {"sigma": 1.2, "loss_sizes": [0.24, 0.96], "loss_probabilities": [0.6, 0.4]},
    "critical hawkes": HAWKES | {"kappa": 0.7},
    "explosive seasoned hawkes": HAWKES | {"kappa": 0, "delta": 0.5, "realized_loss": 0.01, "defaults": 2},
    "copula": copula(MIXED),
    "seasoned copula": copula([*MIXED, name(0.1, 0.1, defaulted=True)], 0.9),
    "copula without a common unit": copula([name(0.02, 0.4 + 0.0137 * k**0.5, notional=1 + k / 7) for k in range(30)]),
    "comonotone copula": copula(MIXED, 1),
}


def spreads(model, tranches=TRANCHES, maturity=5, rates=FLAT, **options):
    return pc.tranche_spreads(rates, model, maturity, tranches, valuation_date=TODAY, **options)


def losses(model, tranches=TRANCHES):
    return [tranche.expected_loss for tranche in spreads(model, tranches).tranches]


@pytest.mark.parametrize("model", POOLS.values(), ids=POOLS)
class TestEveryLossModel:
    def test_tranche_losses_lie_within_monte_carlo_error(self, model):
        run = pc.simulate_losses(model, 5, tranches=TRANCHES, paths=30_000, steps=2, rates=FLAT, valuation_date=TODAY)
        for tranche, expected in zip(run.tranches, losses(model), strict=True):
            within_error(tranche.expected_loss[-1], tranche.standard_error[-1], expected, 2e-5)
        assert np.shape(run.loss_paths) == np.shape(run.intensity_paths) == (5, 3)

    @pytest.mark.parametrize("frequency", ["quarterly", "continuous"])
    def test_a_full_stack_protects_the_index(self, model, frequency):
        result = spreads(model, frequency=frequency)
        stack = sum(t.protection_leg * (t.detachment - t.attachment) for t in result.tranches)
        close(stack, result.index.protection_leg, 1e-4 if model["type"] == "hawkes" else 1e-9)

    def test_the_law_has_its_mean_and_shortfall(self, model):
        law = pc.loss_distribution(model, [5, 0], levels=[0.9], max_points=100_000, rates=FLAT, valuation_date=TODAY)
        values, chances = np.array(law.losses[0]), np.array(law.probabilities[0])
        assert chances.min() >= 0
        close([chances.sum(), chances @ values], [1, law.mean[0]], 2e-6)
        worst = np.diff(np.maximum(chances.cumsum(), 0.9), prepend=0.9)
        close(law.expected_shortfall[0], worst @ values / 0.1, 1e-5)
        close(law.quantiles[0], values[worst > 1e-11][0])
        close(law.quantiles[1], law.mean[1])
        assert (law.count_probabilities is None) == (model["type"] == "longstaff_rajan")


def test_longstaff_rajan_counts_agree_with_the_papers_recursion():
    t = np.array([0.25, 5.0])
    for factor in LONGSTAFF_RAJAN["factors"]:
        close(
            pc.LossFactor(**factor).count_distribution(t)[:, :9],
            plain_methods.longstaff_rajan_counts(factor, t, 8),
            1e-7,
            1e-12,
        )


def test_a_heavy_tailed_count_is_cut_by_its_mass():
    law = pc.LossFactor(jump=0.001, initial=5, kappa=0, theta=0, sigma=2).count_distribution(np.array([10.0]))[0]
    k = np.arange(law.size)
    close([law @ k, law @ (k - 50) ** 2], [50, 50 + 5 * 4 * 1000 / 3], 1e-7)


def test_five_poisson_factors_against_the_full_sum():
    jumps, rates = np.array([0.004, 0.01, 0.05, 0.11, 0.4]), np.array([0.3, 0.1, 0.04, 0.01, 0.002])
    factors = [{"jump": j, "initial": x, "kappa": 0, "theta": 0, "sigma": 0} for j, x in zip(jumps, rates, strict=True)]
    counts = np.array(list(product(range(16), range(12), range(9), range(7), range(5))))
    chance, loss = stats.poisson.pmf(counts, 5 * rates).prod(axis=1), -np.expm1(-counts @ jumps)
    result = spreads({"type": "longstaff_rajan", "factors": factors})
    close(
        [t.expected_loss for t in result.tranches],
        [chance @ np.clip((loss - a) / (d - a), 0, 1) for a, d in POINTS],
        1e-8,
    )
    close(result.index.factor_shares, rates * np.expm1(-jumps) / (rates @ np.expm1(-jumps)))


def test_hawkes_agrees_with_a_plain_inversion():
    close(losses(HAWKES), plain_methods.hawkes_losses(HAWKES, np.array([5.0]), POINTS, 2048)[0], 1e-6, 1e-9)


def test_a_birth_process_is_negative_binomial():
    model = HAWKES | {"kappa": 0, "delta": 1.6, "loss_sizes": [0.5]}
    law = pc.loss_distribution(model, [5])
    close(law.count_probabilities[0][:400], stats.nbinom.pmf(range(400), 0.5 / 0.8, np.exp(-4)), 1e-6, 1e-11)
    assert codes(law) == ["pool_exhausted"]


def brute_force(hazards, sizes, correlation, point, time=5):
    outcomes = np.array(list(product((0, 1), repeat=len(hazards))))
    payoff, thresholds = (
        np.clip((outcomes @ sizes - point[0]) / np.ptp(point), 0, 1),
        stats.norm.ppf(-np.expm1(-time * hazards)),
    )

    def given(y):
        p = stats.norm.cdf((thresholds - correlation**0.5 * y) / (1 - correlation) ** 0.5)
        return np.where(outcomes, p, 1 - p).prod(axis=1) @ payoff * np.exp(-y * y / 2) / (2 * np.pi) ** 0.5

    return quad(given, -8, 8, points=thresholds, epsabs=1e-11)[0]


@pytest.mark.parametrize("correlation", [0, 0.3, 0.999])
@pytest.mark.parametrize(("count", "step", "accuracy"), [(6, 0.05, 1e-6), (6, 0.0371291, 1e-6), (14, 0.0371291, 1e-4)])
def test_the_copula_agrees_with_every_outcome_listed(correlation, count, step, accuracy):
    hazards, recoveries = np.geomspace(0.005, 0.1, count), 0.2 + step * np.arange(count)
    model, points = copula(list(map(name, hazards, recoveries)), correlation), [(0, 0.1), (0.2, 0.3)]
    result = spreads(model, [{"attachment": a, "detachment": d} for a, d in points])
    close(
        [t.expected_loss for t in result.tranches],
        [brute_force(hazards, (1 - recoveries) / count, correlation, p) for p in points],
        accuracy,
    )
    assert codes(result) == ["losses_on_lattice"] * (accuracy > 1e-6)


def test_the_textbook_tranche_and_basket():
    # Hull, Options, Futures, and Other Derivatives: 348 bp and 153 bp.
    mezzanine = spreads(copula([name(0.008297, count=125)], 0.15), TRANCHES[1:2], rates=flat(0.035)).tranches[0]
    basket = pc.basket_spreads(flat(0.05), copula([name(0.02, count=10)]), 5, [3], frequency="annual")
    close([mezzanine.fair_spread, basket.fair_spread[0]], [0.0348, 0.0153], 0, 1e-4)


def test_a_continuous_premium_on_one_name_is_its_cds():
    result = spreads(copula([{"intensity": CURVE, "recovery": 0.4}]), frequency="continuous")
    close(
        result.index.fair_spread,
        pc.cds_spreads({"rates": FLAT, "intensity": CURVE}, [5], recovery=0.4, frequency="continuous").fair_spread[0],
    )


def test_independent_first_to_default_pays_each_names_own_loss():
    basket = pc.basket_spreads(FLAT, copula([name(0.01, 0.1), name(0.05, 0.7)], 0), 5, [1], frequency="continuous")
    close(basket.fair_spread, 0.01 * 0.9 + 0.05 * 0.3, 1e-5)


@pytest.mark.parametrize("correlation", [0.5, 0.95, 1])
def test_all_ranks_together_pay_every_default(correlation):
    model = copula(
        [name(0.01, 0.1), name(0.05, 0.7), name(0.03, 0.4, notional=2), name(0.2, defaulted=True)], correlation
    )
    baskets = pc.basket_spreads(FLAT, model, 5, [2, 3, 4])
    close(sum(baskets.protection_leg) * 4 / 3, 5 * spreads(model, TRANCHES[-1:]).index.protection_leg, 3e-5)


def test_a_hawkes_first_default_knows_nothing_of_feedback():
    close(pc.basket_spreads(FLAT, HAWKES | {"initial": 1}, 5, [1], frequency="continuous").fair_spread, 0.7, 1e-7)


def test_base_correlation_is_a_difference_of_equity_tranches():
    names, curve = [name(0.01, count=50)], {"detachments": [0.09, 0.03], "correlations": [0.4, 0.2]}
    (mezzanine,) = losses({"type": "gaussian_copula", "names": names, "base_correlation": curve}, TRANCHES[1:2])
    lower, upper = (
        losses(copula(names, rho), [{"attachment": 0, "detachment": d}])[0] * d for rho, d in ((0.2, 0.03), (0.3, 0.06))
    )
    close(mezzanine, (upper - lower) / 0.03)
    steep = {"type": "gaussian_copula", "names": names, "base_correlation": curve | {"correlations": [0.99, 0]}}
    assert codes(spreads(steep)) == ["negative_tranche_loss"]


def test_implied_correlations_reprice_their_quotes():
    names, curve = [name(0.01, count=50)], {"detachments": [0.03, 0.07, 0.15], "correlations": [0.2, 0.3, 0.45]}
    stack = [{"attachment": a, "detachment": d, "coupon": 0.01} for a, d in pairwise((0, 0.03, 0.07, 0.15, 1))]
    priced = spreads({"type": "gaussian_copula", "names": names, "base_correlation": curve}, stack).tranches
    quotes = [tranche | {"upfront": price.upfront} for tranche, price in zip(stack, priced, strict=True)][::-1]
    implied = pc.implied_correlation(FLAT, names, 5, quotes)
    close(implied.base_correlation.correlations, curve["correlations"], 1e-7)
    assert all(implied.compound_correlation)
    for quote, tranche, roots in zip(quotes, stack[::-1], implied.compound_correlation, strict=True):
        for root in roots:
            close(spreads(copula(names, root), [tranche]).tranches[0].upfront, quote["upfront"], 1e-6)
    with refused("/quotes/0", "no_solution", "would fit"):
        pc.implied_correlation(FLAT, names, 5, [stack[0] | {"upfront": 0.95}])
    with refused("/quotes/1/attachment", saying="overlaps"):
        pc.implied_correlation(FLAT, names, 5, [quotes[3], quotes[2] | {"attachment": 0.02}])


def test_two_compound_correlations_close_to_the_peak_are_both_found():
    names, stack = [name(0.004, count=50)], [{"attachment": a, "detachment": d, "coupon": 0.01} for a, d in POINTS[:2]]
    peak = max(spreads(copula(names, rho), stack).tranches[1].upfront for rho in np.linspace(0.2, 0.7, 51))
    equity = spreads(copula(names, 0.4), stack).tranches[0].upfront
    implied = pc.implied_correlation(
        FLAT, names, 5, [stack[0] | {"upfront": equity}, stack[1] | {"upfront": peak - 1e-7}]
    )
    assert len(implied.compound_correlation[1]) == 2


@pytest.mark.parametrize(
    ("model", "pointer", "code"),
    [
        (HAWKES | {"loss_probabilities": [0.3] * 4}, "/loss_model/loss_probabilities", "invalid_input"),
        (HAWKES | {"loss_sizes": [0.333]}, "/loss_model/loss_sizes/0", "invalid_input"),
        (HAWKES | {"name_count": 10**6}, "/loss_model/name_count", "limit_exceeded"),
        (HAWKES | {"realized_loss": 0.04}, "/tranches/0", "invalid_input"),
        (copula([name(0.01)] * 1001), "/loss_model/names", "limit_exceeded"),
        (copula([name(0.01), name(-1)]), "/loss_model/names/1/intensity/rate", "invalid_input"),
    ],
)
def test_bad_pools(model, pointer, code):
    with refused(pointer, code):
        spreads(model)


def test_what_has_no_method_or_no_room():
    with refused("/loss_model/type", "unsupported_model"):
        pc.basket_spreads(FLAT, LONGSTAFF_RAJAN, 5, [1])
    with refused("/loss_model", "limit_exceeded", "lattice"):
        pc.loss_distribution(HAWKES | {"delta": 6}, [10])


@pytest.mark.parametrize(("correlation", "protection"), [(1, 0.019372), (0.999, 0.037352), (0.99, 0.053494)])
def test_the_first_default_of_close_names_at_high_correlation(correlation, protection):
    # The figures integrate over each name's own default time.
    model = copula([name(0.02, 0.1), name(0.021, 0.4), name(0.022, 0.8)], correlation)
    close(pc.basket_spreads(flat(0.03), model, 5, [1]).protection_leg, protection, 1e-4)


def test_a_hawkes_price_leaves_no_arrays_for_the_garbage_collector():
    spreads(HAWKES)
    gc.collect()
    spreads(HAWKES)
    assert gc.collect() == 0


def test_joint_law_of_count_and_loss():
    model = {"type": "hawkes", "name_count": 100, "initial": 0.5, "kappa": 1, "theta": 1, "delta": 1}
    found = pc.loss_distribution(model | {"loss_sizes": [0.4, 0.6, 0.8, 1]}, [5, 0], joint=True)
    counts, losses, chances = map(np.array, dict(found.joint[0]).values())
    close(chances[(counts == 2) & np.isin(losses.round(9), [0.008, 0.02])], [0.00431133, 0.00211457], abs=5e-9)
    close(np.bincount(counts, chances)[:60], found.count_probabilities[0][:60], abs=1e-9)
    close(chances @ losses, found.mean[0], 1e-7)
    assert dict(found.joint[1]) == {"counts": [0], "losses": [0], "probabilities": [1]}


@pytest.mark.parametrize("sizes", [[0.6], [0.25, 0.75]])
def test_without_feedback_the_joint_law_is_poisson_and_binomial(sizes):
    model = {"type": "hawkes", "name_count": 50, "initial": 2, "kappa": 0, "theta": 0, "delta": 0, "loss_sizes": sizes}
    found = pc.loss_distribution(model | {"defaults": 3, "realized_loss": 0.04}, [2], joint=True).joint[0]
    further = np.array(found.counts) - 3
    large = np.rint((50 * (np.array(found.losses) - 0.04) - further * sizes[0]) / 0.5)
    close(
        found.probabilities,
        stats.poisson.pmf(further, 4) * stats.binom.pmf(large, further, 0.5 * (len(sizes) - 1)),
        abs=1e-10,
    )
    close(sum(found.probabilities), 1, 1e-9)


def test_a_joint_law_that_is_too_large_is_refused_before_it_is_solved():
    model = {"type": "hawkes", "name_count": 100, "initial": 0.5, "kappa": 1, "theta": 1, "delta": 2}
    with refused("/joint", "limit_exceeded"):
        pc.loss_distribution(model | {"loss_sizes": [0.4, 0.6, 0.8, 1]}, [5], joint=True)


@pytest.mark.parametrize(("day", "expected"), [("2010-01-15", ["tenors_on_todays_roll"]), ("2010-04-15", [])])
def test_a_pools_names_warn_of_the_former_roll_as_a_single_name_does(day, expected):
    pool = copula([{"intensity": QUOTES}])
    assert codes(pc.tranche_spreads(FLAT, pool, 5, TRANCHES[:1], valuation_date=day)) == expected
