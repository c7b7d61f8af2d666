"""Dated tranches: against the names' own CDS, finite differences, Monte Carlo and limits."""

from copy import deepcopy

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

import pricing_core as pc
from benchmarks.portfolio import HAWKES, LONGSTAFF_RAJAN
from pricing_core.portfolio.copula_loss import CopulaLossDistribution
from tests.support import CIR, FLAT, TODAY, TRADE, ZERO_RATES, close, codes, flat, quote_curve, refused, within_error

NAMES = [
    {"intensity": quote_curve(Y1=0.004, Y3=0.009, Y5=0.012), "count": 9},
    {"intensity": quote_curve(0.25, Y2=0.09, Y5=0.07), "count": 2},
    {"intensity": flat(0.3), "recovery": 0.1, "defaulted": True},
    {"intensity": quote_curve(Y5=0.02), "notional": 2},
    *({"intensity": quote_curve(Y5=spread)} for spread in (0.003, 0.01, 0.015, 0.03, 0.05)),
]
POINTS = [(0, 0.071), (0.071, 0.153), (0.153, 0.4), (0.4, 0.77), (0.77, 1)]
STACK = [TRADE | {"attachment": a, "detachment": d} for a, d in POINTS]
BASE = {"base_correlation": {"detachments": [0.071, 0.4], "correlations": [0.25, 0.55]}}
COPULAS = {
    "plain": {"correlation": 0.35},
    "base": BASE,
    "double t": {"correlation": 0.35, "degrees_of_freedom": 4},
    "random recovery": {"correlation": 0.35, "recovery_floor": 0.05},
}
INDEX = {"maturity": "5Y", "coupon": 0.01, "recovery": 0.4, "quoted_spread": 0.02}


def price(copula, names=NAMES, tranches=STACK, rates=ZERO_RATES, **options):
    model = {"type": "gaussian_copula", "names": names} | copula
    return pc.price_tranches(rates, model, tranches, valuation_date=TODAY, **options)


def pvs(*arguments, **options):
    return np.array([tranche.pv for tranche in price(*arguments, **options).tranches])


@pytest.fixture(params=COPULAS)
def copula(request):
    return COPULAS[request.param]


@pytest.mark.parametrize("rates", [ZERO_RATES, CIR])
def test_a_whole_stack_is_the_names_own_cds(copula, rates):
    found, widths = price(copula, rates=rates, risk=True).tranches, np.diff(POINTS)[:, 0]
    living = [name for name in NAMES if "defaulted" not in name]
    own = [
        pc.price_cds({"rates": rates, "intensity": n["intensity"]}, TRADE, valuation_date=TODAY, risk=True)
        for n in living
    ]
    shares = np.array([name.get("count", 1) * name.get("notional", 1) for name in living]) / 19
    for field in ("pv", "accrued", "cash_amount"):
        close(widths @ [getattr(one, field) for one in found], shares @ [getattr(one, field) for one in own], 0, 2)
    for field in ("cs01", "ir01", "recovery01"):
        close(
            widths @ [getattr(one.risk, field) for one in found],
            shares @ [getattr(one.risk, field) for one in own],
            1e-4,
            0.02,
        )
    close(widths @ [one.risk.jump_to_default[3] for one in found], own[2].risk.jump_to_default * 2 / 19, 1e-5)


def moved(entries, spread=0.0, recovery=0.0):
    names = deepcopy(NAMES)
    for curve in (names[entry]["intensity"] for entry in entries if entry != 2):
        curve["recovery"] += recovery
        for quote in curve["quotes"]:
            quote["par_spread"] += spread
    return names


def test_each_risk_is_a_difference_of_prices(copula):
    risks, everyone = [tranche.risk for tranche in price(copula, risk=True).tranches], range(len(NAMES))

    def slope(reprice, step):
        return (reprice(step) - reprice(-step)) / (2 * step)

    def check(field, expected, entry=None):
        found = [getattr(risk, field) for risk in risks]
        close(found if entry is None else [one[entry] for one in found], expected, 0, 3e-3 * np.abs(expected).max())

    check("cs01", 1e-4 * slope(lambda step: pvs(copula, moved(everyone, step)), 1e-4))
    for entry in (0, 1, 3, 4):
        check("cs01_by_name", 1e-4 * slope(lambda step, e=entry: pvs(copula, moved([e], step)), 1e-4), entry)
    check("recovery01", 0.01 * slope(lambda step: pvs(copula, moved(everyone, recovery=step)), 5e-4))
    shifted = lambda step: ZERO_RATES | {"rates": [rate + step for rate in ZERO_RATES["rates"]]}  # noqa: E731
    check("ir01", 1e-4 * slope(lambda step: pvs(copula, rates=shifted(step)), 1e-3))

    def correlated(step):
        if "correlation" in copula:
            return copula | {"correlation": 0.35 + step}
        return {"base_correlation": BASE["base_correlation"] | {"correlations": [0.25 + step, 0.55 + step]}}

    check("correlation01", 0.01 * slope(lambda step: pvs(correlated(step)), 0.01))


def test_a_jump_to_default_is_the_pool_after_it(copula):
    tranches = STACK[1:]
    before = price(copula, tranches=tranches, risk=True).tranches
    after = price(copula, [name | {"defaulted": at in (2, 1 + 4)} for at, name in enumerate(NAMES)], tranches).tranches
    lost = 1e7 * np.array([(1.5 / 19 - 0.071) / 0.082, 0, 0, 0])
    gains = [b.pv - a.pv - (a.accrued - b.accrued) for a, b in zip(before, after, strict=True)]
    close([tranche.risk.jump_to_default[5] for tranche in before], lost + gains, 0, 300)
    assert before[0].risk.jump_to_default[2] == 0


def test_the_scale_matches_the_index_and_delta_moves_it():
    whole = TRADE | {"attachment": 0, "detachment": 1}
    found = price(BASE, tranches=[*STACK, whole], index=INDEX, risk=True).tranches
    index = pc.convert_cds(ZERO_RATES, 0.4, TRADE, valuation_date=TODAY, quoted_spread=0.02, risk=True)
    close(found[-1].upfront, index.upfront, 0, 2e-7)
    up, down = (pvs(BASE, index=INDEX | {"quoted_spread": 0.02 + step}) for step in (1e-4, -1e-4))
    close([tranche.risk.delta for tranche in found[:-1]], (up - down) / 2 / index.risk.cs01, 1e-3)


@pytest.mark.parametrize("hazard", [0, 1e-5, 0.4, 30])
@pytest.mark.parametrize("maturity", ["2026-12-17", "30Y"])
def test_an_equity_tranche_of_independent_names_is_a_cds_on_the_first_default(hazard, maturity):
    trade = TRADE | {"maturity": maturity}
    curve = {"type": "piecewise", "times": [0.3, 2, 3], "rates": [hazard / 4, 0, hazard]}
    found = price(
        {"correlation": 0},
        [{"intensity": curve, "recovery": 0.4, "count": 20}],
        [trade | {"attachment": 0, "detachment": 0.03}],
    )
    first = {"rates": ZERO_RATES, "intensity": curve | {"rates": [20 * rate for rate in curve["rates"]]}}
    close(found.tranches[0].pv, pc.price_cds(first, trade, recovery=0, valuation_date=TODAY).pv, 0, 100)
    assert "tolerance_not_reached" not in codes(found)


def simulated_losses(degrees, floor, correlation=0.4, paths=200_000):
    """Of 30 names at 3% and 10 at 25%, with a recovery of 40%."""
    random, chances = np.random.default_rng(4), np.array([0.03, 0.25])
    law = stats.t(degrees, scale=(1 - 2 / degrees) ** 0.5) if degrees else stats.norm()
    nodes = law.ppf((np.arange(20_000) + 0.5) / 20_000)

    def given(chance, factor):
        def conditional(threshold, y):
            return law.cdf((threshold - correlation**0.5 * y) / (1 - correlation) ** 0.5)

        return conditional(brentq(lambda threshold: conditional(threshold, nodes).mean() - chance, -9, 9), factor)

    factor, losses = law.rvs(paths, random_state=random), 0.0
    for count, chance in zip((30, 10), chances, strict=True):
        own = given(chance, factor)
        each = 0.6 if floor is None else (1 - floor) * given(chance * 0.6 / (1 - floor), factor) / own
        losses += random.binomial(count, own) * each / 40
    return losses


@pytest.mark.parametrize(("degrees", "floor"), [(3, None), (7.5, None), (None, 0.0), (5, 0.1)])
def test_double_t_and_random_recovery_lie_within_monte_carlo_error(degrees, floor):
    names = [{"intensity": flat(-np.log1p(-p)), "recovery": 0.4, "count": n} for p, n in ((0.03, 30), (0.25, 10))]
    model = {
        "type": "gaussian_copula",
        "names": names,
        "correlation": 0.4,
        "degrees_of_freedom": degrees,
        "recovery_floor": floor,
    }
    points = [(0, 0.03), (0.03, 0.1), (0.1, 0.3), (0.3, 1)]
    found = pc.tranche_spreads(
        FLAT, model, 1, [{"attachment": a, "detachment": d} for a, d in points], frequency="annual"
    )
    losses = simulated_losses(degrees, floor)
    for (a, d), tranche in zip(points, found.tranches, strict=True):
        own = np.clip((losses - a) / (d - a), 0, 1)
        within_error(own.mean(), own.std() / own.size**0.5, tranche.expected_loss)
    law = pc.loss_distribution(model, [1], max_points=100_000)
    close(np.dot(law.losses[0], law.probabilities[0]), 0.6 * (30 * 0.03 + 10 * 0.25) / 40, 1e-7)


def test_their_limits_are_the_plain_copula():
    alike = [NAMES[0] | {"count": 40}]
    close(pvs({"correlation": 0.35, "degrees_of_freedom": 1_000}), pvs(COPULAS["plain"]), 0, 2_000)
    close(pvs({"correlation": 0.35, "recovery_floor": 0.4}, alike), pvs(COPULAS["plain"], alike), 0, 100)
    for correlation, near in ((0, 1e-9), (1, 1 - 1e-7)):
        close(
            pvs({"correlation": near, "degrees_of_freedom": 3}, alike),
            pvs({"correlation": correlation}, alike),
            0,
            2_000,
        )


@pytest.mark.parametrize("model", [HAWKES, LONGSTAFF_RAJAN])
def test_any_loss_model_is_near_its_price_in_year_fractions(model):
    tranche = {"attachment": 0.03, "detachment": 0.07}
    dated = pc.price_tranches(FLAT, model, [TRADE | tranche], valuation_date=TODAY, risk=True)
    plain = pc.tranche_spreads(
        FLAT, model, "2031-12-20", [tranche], valuation_date=TODAY, frequency="continuous", day_count="ACT/360"
    )
    close(dated.tranches[0].par_spread, plain.tranches[0].fair_spread, 6e-3)
    assert "no_cs01" in codes(dated)
    with refused("/index", "unsupported_model"):
        pc.price_tranches(FLAT, model, [TRADE | tranche], valuation_date=TODAY, index=INDEX)


@pytest.mark.parametrize("more", [{}, {"recovery_floor": 0.0}, {"degrees_of_freedom": 5}])
def test_implied_correlations_reprice_dated_quotes(more):
    names, tranches = NAMES[:3], [TRADE | {"attachment": a, "detachment": d} for a, d in ((0, 0.1), (0.1, 0.4))]
    base = {"detachments": [0.1, 0.4], "correlations": [0.25, 0.55]}
    found = price({"base_correlation": base} | more, names, tranches, index=INDEX).tranches
    quotes = [
        {"attachment": t.attachment, "detachment": t.detachment, "upfront": t.upfront, "coupon": 0.01, "maturity": "5Y"}
        for t in found
    ]
    implied = pc.implied_correlation(ZERO_RATES, names, quotes=quotes, index=INDEX, valuation_date=TODAY, **more)
    close(implied.base_correlation.correlations, base["correlations"], 0, 1e-4)


def test_bad_terms_are_refused_at_their_field():
    with refused("/tranches/1", saying="left nothing"):
        price(BASE, tranches=[STACK[0], TRADE | {"attachment": 0.998, "detachment": 1}])
    with refused("/loss_model/recovery_floor", saying="from 0 to 0.25"):
        price(BASE | {"recovery_floor": 0.3})
    with refused("/index", "no_solution", "Clean prices from"):
        price(BASE, index=INDEX | {"recovery": 0, "quoted_spread": 3})


def stepped(*hazards):
    return {"type": "piecewise", "times": [0.5, 1, 3, 5], "rates": list(hazards)}


@pytest.mark.parametrize("maturity", ["5Y", "30Y"])
@pytest.mark.parametrize(
    "curves",
    [
        [stepped(0.01, 0.02, 0.05, 0.04), stepped(0.3, 0.2, 0.1, 0.1)],
        [stepped(3, 0.001, 0.001, 0.001), stepped(0, 0, 0.002, 0.1)],
    ],
)
def test_names_whose_hazards_jump_apart_keep_the_accuracy_in_time(curves, maturity):
    """Two independent names without recovery: the senior half is their two CDS less the first to default."""
    trade, both = TRADE | {"maturity": maturity}, stepped(*np.add(*(curve["rates"] for curve in curves)).tolist())
    halves = [trade | {"attachment": a, "detachment": a + 0.5} for a in (0, 0.5)]
    found = price({"correlation": 0}, [{"intensity": curve, "recovery": 0} for curve in curves], halves)
    one, other, first = (
        pc.price_cds({"rates": ZERO_RATES, "intensity": curve}, trade, recovery=0, valuation_date=TODAY).pv
        for curve in (*curves, both)
    )
    close([tranche.pv for tranche in found.tranches], [first, one + other - first], 0, 50)
    assert not found.warnings


def test_implied_correlations_hold_where_hazards_jump_apart():
    curves = stepped(0.5, 0.01, 0.01, 0.01), stepped(0, 0, 0.02, 0.1)
    names, terms = [{"intensity": c, "recovery": 0.4, "count": 10} for c in curves], {"maturity": "5Y", "coupon": 0.01}
    (found,) = price({"correlation": 0.3}, names, STACK[:1]).tranches
    quote = terms | {"attachment": 0, "detachment": 0.071, "upfront": found.upfront}
    implied = pc.implied_correlation(ZERO_RATES, names, quotes=[quote], valuation_date=TODAY)
    close(implied.base_correlation.correlations, [0.3], 0, 2e-5)


def test_a_double_t_has_risk_at_a_correlation_of_one_and_with_a_random_recovery():
    plain, double_t = (
        [tranche.risk.cs01 for tranche in price({"correlation": 1} | more, risk=True).tranches]
        for more in ({}, {"degrees_of_freedom": 3})
    )
    close(double_t, plain, 1e-9)
    both, names = COPULAS["double t"] | {"recovery_floor": 0.05}, [NAMES[4] | {"count": 10}, NAMES[7]]
    up, down = (pvs(both, [names[0], {"intensity": quote_curve(Y5=0.03 + step)}], STACK[:1]) for step in (1e-3, -1e-3))
    close(price(both, names, STACK[:1], risk=True).tranches[0].risk.cs01_by_name[1], (up - down) / 20, 3e-3)


def test_a_loss_above_the_notional_is_warned_of():
    steep = {"base_correlation": {"detachments": [0.1, 0.101], "correlations": [0.99, 0.01]}}
    thin = {"attachment": 0.1, "detachment": 0.101}
    assert "tranche_loss_above_notional" in codes(price(steep, tranches=[TRADE | thin]))
    model = {"type": "gaussian_copula", "names": NAMES} | steep
    assert "tranche_loss_above_notional" in codes(pc.tranche_spreads(FLAT, model, 5, [thin], valuation_date=TODAY))
    assert "tranche_loss_above_notional" not in codes(price(BASE))


@pytest.mark.parametrize("more", [{}, {"recovery_floor": 0.05}])
def test_a_correlation_a_hair_below_one_is_refused_before_it_takes_the_memory(more):
    with refused("/loss_model", "limit_exceeded", "exactly 1"):
        price({"correlation": 1 - 1e-15} | more)


def test_skipping_recoveries_that_are_out_of_reach_changes_no_price(monkeypatch):
    names = [{"intensity": flat(0.1), "recovery": 0.5, "count": 125}]
    found = pvs(BASE | {"recovery_floor": 0.2}, names)
    monkeypatch.setattr(CopulaLossDistribution, "_can_reach", lambda self, marginals, room, correlation: room > 0)
    close(found, pvs(BASE | {"recovery_floor": 0.2}, names), 0, 0.1)
