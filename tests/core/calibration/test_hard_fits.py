"""Fits whose prices are blurred, or that cannot match their quotes."""

import numpy as np

import pricing_core as pc
from tests.core.processes.samples import lognormal
from tests.support import TODAY, close, flat

RATES = flat(0.03)


EQUITY = {"attachment": 0, "detachment": 0.03}


def test_correlations_are_implied_from_names_whose_losses_share_no_unit():
    random = np.random.default_rng(1)
    pairs = zip(random.uniform(0.003, 0.03, 125), random.uniform(0.25, 0.5, 125).round(4), strict=True)
    names = [{"intensity": flat(hazard), "recovery": recovery} for hazard, recovery in pairs]
    stack = [EQUITY | {"coupon": 0.05}, {"attachment": 0.03, "detachment": 0.15, "coupon": 0.01}]
    base = {"detachments": [0.03, 0.15], "correlations": [0.2, 0.42]}
    priced = pc.tranche_spreads(RATES, {"type": "gaussian_copula", "names": names, "base_correlation": base}, 7, stack)
    quotes = [tranche | {"upfront": price.upfront} for tranche, price in zip(stack, priced.tranches, strict=True)]
    close(pc.implied_correlation(RATES, names, 7, quotes).base_correlation.correlations, [0.2, 0.42], 1e-7)


def test_a_fit_that_cannot_match_stops_when_it_stops_improving():
    spreads = {"1Y": 0.05, "3Y": 0.04, "5Y": 0.02, "7Y": 0.02, "10Y": 0.03}
    quotes = [{"maturity": tenor, "par_spread": spread} for tenor, spread in spreads.items()]
    model = {"rates": RATES, "intensity": lognormal(kappa=0.3, sigma=0.6)}
    # Without a clock each checkpoint counts, so this bounds the work that is done as well as its estimate.
    with pc.limited(pc.Limits(work=3_000_000)):
        fit = pc.calibrate_intensity(
            model, ["initial", "kappa", "theta", "sigma"], cds_quotes=quotes, recovery=0.4, valuation_date=TODAY
        )
    assert fit.converged
    assert fit.evaluations < 800
