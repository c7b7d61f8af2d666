"""Pools that are very safe, very large or exhausted, against closed forms and plain second methods."""

import numpy as np
import pytest
from scipy import stats

import pricing_core as pc
from tests.support import close, flat, refused

RATES = flat(0.03)


EQUITY = {"attachment": 0, "detachment": 0.03}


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
