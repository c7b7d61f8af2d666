"""Laws that hold for every valid input. `LAW_DRAWS=2000` runs each on that many draws; the seeds never change."""

import os
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import pricing_core as pc
from tests.laws.draws import Draw
from tests.support import TODAY, close, codes, flat

DRAWS = int(os.environ.get("LAW_DRAWS", "24"))
STACK = [{"attachment": a, "detachment": d} for a, d in pairwise((0, 0.03, 0.07, 0.15, 0.3, 1))]
# The chance that a normal draw is more than five deviations above its mean.
FIVE_ERRORS = stats.norm.sf(5)


@pytest.fixture(params=range(DRAWS))
def draw(request):
    return Draw([request.param, *request.function.__name__.encode()])


def accuracy(model):
    return 1e-6 if model["intensity"]["type"] == "lognormal" else 1e-8


def test_a_curve_does_not_depend_on_the_other_times_asked(draw):
    model, times = draw.model(), draw.times(4)
    at = int(draw.random.integers(len(times)))
    among, alone = pc.survival_curve(model, times), pc.survival_curve(model, [times[at]])
    for field in ("survival", "default_probability", "hazard_rate"):
        close(getattr(alone, field)[0], getattr(among, field)[at], accuracy(model), 1e-13)
    among, alone = (pc.cds_spreads(model, asked, recovery=0.4) for asked in (times, [times[at]]))
    close(alone.fair_spread[0], among.fair_spread[at], accuracy(model), 1e-12)


def test_a_tranche_does_not_depend_on_the_others_asked(draw):
    pool, rates, maturity = draw.choice(draw.copula, draw.longstaff_rajan, draw.hawkes)(), draw.rates(), draw.time()
    at = int(draw.random.integers(len(STACK)))
    among, alone = (pc.tranche_spreads(rates, pool, maturity, asked) for asked in (STACK, [STACK[at]]))
    close(
        alone.tranches[0].protection_leg,
        among.tranches[at].protection_leg,
        1e-6,
        1e-7 * among.index.expected_loss + 1e-13,
    )
    close(alone.index.fair_spread, among.index.fair_spread, 1e-13)


def test_survival_falls_within_zero_and_one(draw):
    model = draw.model()
    curve = pc.survival_curve(model, [0, *draw.times(12)])
    assert curve.survival[0] == 1
    assert np.all(np.diff(curve.survival) <= 1e-15)
    assert curve.survival[-1] >= 0
    assert min(curve.hazard_rate) >= -1e-13
    assert min(pc.cds_spreads(model, curve.times[1:], recovery=draw.recovery()).fair_spread) >= 0


def test_simulation_agrees_with_survival(draw):
    model, paths = draw.model(), 2_000
    run = pc.simulate_defaults(model, draw.time(), paths=paths, steps=1, sample_paths=0)
    exact = pc.survival_curve(model, run.times).survival[-1]
    # The count of survivors is binomial, which holds where a rare default has no path and the sample no spread.
    survivors = stats.binom(paths, exact)
    assert survivors.ppf(FIVE_ERRORS) <= round(run.survival.value[-1] * paths) <= survivors.isf(FIVE_ERRORS)
    assert "default_times_biased" not in codes(run)
    mean, error = run.mean_exp_hazard.value[-1], run.mean_exp_hazard.standard_error[-1]
    if "standard_error_understated" in codes(run):
        # No variable in [0, 1] varies more than a default does.
        error = max(error, (exact * (1 - exact) / paths) ** 0.5)
    assert abs(mean - exact) <= 5 * error + accuracy(model)


def test_simulation_agrees_with_a_pools_loss(draw):
    pool, maturity = draw.choice(draw.copula, draw.longstaff_rajan, lambda: draw.hawkes(0.1))(), draw.time()
    paths = 2_000
    run = pc.simulate_losses(pool, maturity, tranches=STACK, paths=paths, steps=1, sample_paths=0)
    exact = pc.tranche_spreads(draw.rates(), pool, maturity, STACK)
    for simulated, tranche in zip(run.tranches, exact.tranches, strict=True):
        # Hoeffding: the mean of variables in [0, 1] strays no more than a binomial's does.
        count = stats.binom(paths, tranche.expected_loss)
        assert count.ppf(FIVE_ERRORS) - 1 <= simulated.expected_loss[-1] * paths <= count.isf(FIVE_ERRORS) + 1


def test_tranches_add_up_to_the_pool_and_fall_with_seniority(draw):
    pool = draw.choice(draw.copula, draw.copula, draw.longstaff_rajan, draw.hawkes)()
    frequency = draw.choice("quarterly", "quarterly", "annual", "continuous")
    result = pc.tranche_spreads(draw.rates(), pool, draw.time(), STACK, frequency=frequency)
    spreads, index = np.array([tranche.fair_spread for tranche in result.tranches]), result.index
    assert min(*spreads, index.fair_spread, index.annuity, *(tranche.annuity for tranche in result.tranches)) >= 0
    assert np.all(np.diff(spreads) <= 1e-6 * spreads[:-1] + 1e-7 * index.fair_spread + 1e-11)
    stack = sum(tranche.expected_loss * (tranche.detachment - tranche.attachment) for tranche in result.tranches)
    if pool["type"] == "hawkes":
        # Its tranches take the defaults beyond the last name too, which the index does not.
        assert index.expected_loss <= np.mean(pool["loss_sizes"]) + 1e-12
        largest = max(pool["loss_sizes"]) < 1
        assert not largest or stack >= index.expected_loss * (1 - 1e-6) - 1e-13
    else:
        close(stack, index.expected_loss, 1e-9, 1e-14)


def test_expected_shortfall_lies_between_the_quantile_and_the_largest_loss(draw):
    pool = draw.choice(draw.copula, draw.copula, draw.longstaff_rajan, lambda: draw.hawkes(0.1))()
    largest = {"longstaff_rajan": 1, "hawkes": np.inf}.get(pool["type"]) or np.average(
        [1 - name["recovery"] for name in pool["names"]], weights=[name["count"] for name in pool["names"]]
    )
    law = pc.loss_distribution(pool, [draw.time()], levels=[1e-9, 0.5, 0.99, 0.999999])
    quantiles, shortfalls = np.array(law.quantiles[0]), np.array(law.expected_shortfall[0])
    assert np.all(quantiles <= shortfalls)
    assert max(*shortfalls, *law.losses[0]) <= largest * (1 + 1e-14)
    assert np.all(np.diff(shortfalls) >= -1e-9)
    # The worst of nearly all outcomes are all of them.
    close(shortfalls[0], law.mean[0], 1e-5, 1e-13)


def test_payer_less_receiver_is_the_forward_swap(draw):
    model = draw.model(("cir", "lognormal", "quadratic_gaussian"))
    model["intensity"]["sigma"] = model["intensity"]["sigma"] or 0.1
    expiry = draw.between(1 / 365, 10)
    option = {"type": "payer", "strike": 0.01, "exercise_times": [expiry], "maturity": expiry + draw.between(0.1, 20)}
    forward = pc.price_option(model, option, recovery=0.4, volatility=0.5).forward_spread
    option["strike"] = min(forward * draw.choice(draw.between(0.92, 1.1), draw.between(0.5, 2)), 5)
    payer, receiver = (
        pc.price_option(model, option | {"type": side}, recovery=0.4, tolerance=1e-3) for side in ("payer", "receiver")
    )
    swap = payer.annuity * (payer.forward_spread - option["strike"])
    assert abs(payer.price - receiver.price - swap) <= payer.error_estimate + receiver.error_estimate + 2e-9


def test_an_implied_curve_gives_its_bond_prices_back(draw):
    rates, recovery = draw.rates(), draw.recovery()
    convention = draw.choice("zero", "treasury", "par", "par", "market_value")
    bonds = [{"maturity": time, "coupon": draw.or_zero(0.005, 0.12)} for time in draw.times(3)]

    def prices(curve):
        return [
            pc.coupon_bond({"rates": rates, "intensity": curve}, recovery, convention, bond).dirty_price
            for bond in bonds
        ]

    market = prices(draw.curve() if len(bonds) < 2 else {
        "type": "piecewise", "times": [bond["maturity"] for bond in bonds], "rates": [draw.hazard() for _ in bonds]
    })  # fmt: skip
    quotes = [bond | {"dirty_price": price} for bond, price in zip(bonds, market, strict=True)]
    implied = pc.implied_survival(rates, quotes, recovery, convention)
    close(prices(implied.curve), market, 1e-8 if "quotes_not_matched" in codes(implied) else 1e-10, 0)


def test_implied_correlations_give_their_quotes_back(draw):
    rates, maturity, pool = draw.rates(), draw.between(0.5, 10), draw.copula()
    pool["names"] = [pool["names"][0] | {"intensity": flat(draw.between(0.002, 0.1)), "recovery": 0.4, "count": 50}]
    stack = [tranche | {"coupon": 0.01} for tranche in STACK[:-1]]

    def upfronts(**correlation):
        model = {"type": "gaussian_copula", "names": pool["names"], **correlation}
        return [tranche.upfront for tranche in pc.tranche_spreads(rates, model, maturity, stack).tranches]

    market = upfronts(correlation=pool["correlation"])
    quotes = [tranche | {"upfront": upfront} for tranche, upfront in zip(stack, market, strict=True)]
    implied = pc.implied_correlation(rates, pool["names"], maturity, quotes)
    close(upfronts(base_correlation=implied.base_correlation), market, 0, 1e-8)
    if "base_correlation_undetermined" not in codes(implied):
        close(implied.base_correlation.correlations, pool["correlation"], 0, 1e-3)


def test_a_bootstrapped_curve_gives_its_spreads_back(draw):
    rates, recovery, tenors = draw.rates(), draw.recovery(), ("6M", "2Y", "5Y", "10Y")
    trade = {"coupon": 0.01, "notional": 1, "side": "buy"}

    def spreads(curve):
        model = {"rates": rates, "intensity": curve}
        return [
            pc.price_cds(model, trade | {"maturity": tenor}, recovery=recovery, valuation_date=TODAY).par_spread
            for tenor in tenors
        ]

    ends = ["2027-06-20", "2028-12-20", "2031-12-20", "2036-12-20"]
    market = spreads({"type": "piecewise", "times": ends, "rates": [draw.hazard() for _ in ends]})
    quotes = [{"maturity": tenor, "par_spread": spread} for tenor, spread in zip(tenors, market, strict=True)]
    close(spreads({"type": "cds_quotes", "recovery": recovery, "quotes": quotes}), market, 1e-9, 1e-13)


def test_every_quote_of_a_conversion_can_be_sent_back(draw):
    trade = {
        "maturity": draw.choice("0M", "1Y", "5Y", "30Y"),
        "coupon": draw.choice(0, 0.01, 0.05),
        "notional": 1e7,
        "side": draw.choice("buy", "sell"),
    }
    terms = {"rates": draw.rates(), "recovery": draw.recovery(), "trade": trade, "valuation_date": TODAY}
    first = pc.convert_cds(**terms, quoted_spread=draw.or_zero(1e-6, 5))
    for field in ("quoted_spread", "upfront", "clean_price", "cash_amount"):
        again = pc.convert_cds(**terms, **{field: getattr(first, field)})
        close([again.upfront, again.cash_amount / 1e7], [first.upfront, first.cash_amount / 1e7], 0, 1e-11)
        assert 0 <= again.quoted_spread <= 5 or "cannot_be_sent_back" in codes(again)
