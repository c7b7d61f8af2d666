"""Index options: against plain quadrature over `convert_cds`, parity, limits and finite differences."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import pricing_core as pc
from pricing_core.numerics.quadrature import panel_rule
from tests.support import CIR, CURVE, FLAT, QUOTES, TODAY, TRADE, ZERO_RATES, close, codes, quote_curve, refused

INDEX = {"maturity": "2031-12-20", "coupon": 0.01, "quoted_spread": 0.012}
PAYER = {"type": "payer", "expiry": "2027-06-16", "notional": 1e7, "strike_spread": 0.014}
YEARS = 183 / 365


def price(index=INDEX, option=PAYER, rates=FLAT, today=TODAY, **given):
    return pc.price_index_option(rates, 0.4, index, option, valuation_date=today, **given or {"spread_volatility": 0.6})


def upfront_at_expiry(spread):
    trade = TRADE | {"maturity": INDEX["maturity"]}
    return pc.convert_cds(FLAT, 0.4, trade, valuation_date=PAYER["expiry"], quoted_spread=spread).upfront


def test_the_premium_is_the_mean_payoff_over_converted_spreads():
    found, deviation = price(), 0.6 * YEARS**0.5

    def mean(median, low):
        shocks, weights = (values.ravel() for values in panel_rule(np.linspace(low, 8, 4), 16))
        return (weights * norm.pdf(shocks)) @ [upfront_at_expiry(median * np.exp(deviation * z)) for z in shocks]

    median = brentq(lambda m: mean(m, -8) - (1 - found.forward_price / 100), 0.011, 0.014, xtol=1e-13)
    kink = np.log(0.014 / median) / deviation
    expected = mean(median, kink) - norm.sf(kink) * upfront_at_expiry(0.014)
    # The cash date, 21 June 2027, is three business days after expiry.
    close(found.premium, expected * np.exp(-0.04 * 188 / 365), 0, 1e-9)
    close(upfront_at_expiry(found.forward_spread), 1 - found.forward_price / 100)


@pytest.mark.parametrize("given", [{"spread_volatility": 0.6}, {"spread_volatility": 10}, {"price_volatility": 0.05}])
@pytest.mark.parametrize("strike", [0, 30, 98, 104, 120])
def test_a_payer_less_a_receiver_is_the_forward(given, strike):
    option = PAYER | {"strike_spread": None, "strike_price": strike}
    payer, receiver = (price(option=option | {"type": kind}, **given) for kind in ("payer", "receiver"))
    close(payer.premium - receiver.premium, np.exp(-0.04 * 188 / 365) * (strike - payer.forward_price) / 100)
    assert min(payer.premium, receiver.premium) >= 0


@pytest.mark.parametrize("volatility", [0.05, 0.6, 4])
def test_each_volatility_is_implied_by_the_premium(volatility):
    first = price(spread_volatility=volatility)
    implied = price(premium=first.premium)
    close([implied.spread_volatility, implied.price_volatility], [volatility, first.price_volatility], 1e-7)
    close(price(price_volatility=first.price_volatility).premium, first.premium, 1e-9)


def test_at_expiry_it_is_the_index_less_its_strike():
    found = price(option=PAYER | {"expiry": TODAY, "strike_spread": 0.01}, spread_volatility=0.5, risk=True)
    index = pc.convert_cds(FLAT, 0.4, TRADE, valuation_date=TODAY, quoted_spread=0.012)
    close([found.premium, found.risk.delta], [index.upfront * np.exp(-0.04 * 3 / 365), 1], 1e-8)
    assert (found.price_volatility, found.risk.theta) == (None, None)


def test_a_default_since_the_trade_only_moves_the_strike():
    option = PAYER | {"strike_spread": None, "strike_price": 99, "factor_at_trade": 1, "realized_loss": 0.006}
    seasoned = price(INDEX | {"factor": 0.99}, option)
    fresh = price(INDEX | {"factor": 0.99}, PAYER | {"strike_spread": None, "strike_price": 100 - 0.4 / 0.99})
    close(seasoned.pv, fresh.pv)


@pytest.mark.parametrize("rates", [ZERO_RATES, CIR])
@pytest.mark.parametrize("held", [{"spread_volatility": 0.6}, {"price_volatility": 0.03}])
@pytest.mark.parametrize("has_curve", [False, True])
def test_each_risk_is_a_difference_of_prices(rates, held, has_curve):
    option, ((name, volatility),) = PAYER | {"side": "sell"}, held.items()

    def curve(move):
        return quote_curve(Y1=0.005 + move, Y5=0.012 + move) if has_curve else quote_curve(Y5=0.012 + move)

    def at(move=0.0, **more):
        level = {"quoted_spread": None, "curve": curve(move)} if has_curve else {"quoted_spread": 0.012 + move}
        return price(INDEX | level | {"factor": 0.98}, option, rates, **held | more)

    found, (down, up) = at(risk=True), (at(move, risk=True) for move in (-2e-5, 2e-5))
    index = pc.price_cds({"rates": rates, "intensity": curve(0)}, TRADE, valuation_date=TODAY, risk=True)
    close([found.risk.cs01, found.risk.gamma], np.array([up.pv - down.pv, up.risk.delta - down.risk.delta]) / 0.4, 1e-4)
    close(found.risk.delta, found.risk.cs01 / (0.98 * index.risk.cs01), 1e-6)
    close(found.risk.vega, (at(**{name: volatility + 1e-4}).pv - at(**{name: volatility - 1e-4}).pv) * 50, 1e-5)
    close(found.risk.theta, at(today="2026-12-16").pv - found.pv)


def test_theta_keeps_its_contracts_over_a_roll():
    index = INDEX | {"maturity": "5Y", "quoted_spread": None, "curve": QUOTES}
    eve, before = (
        price(index, today=day, spread_volatility=0.6, risk=True).risk.theta for day in ("2027-03-19", "2027-03-17")
    )
    close(eve, before, 0.05)


def test_a_hazard_curve_has_no_cs01():
    found = price(INDEX | {"quoted_spread": None, "curve": CURVE}, spread_volatility=0.5, risk=True)
    assert (codes(found), found.risk.cs01, found.risk.vega > 0) == (["no_cs01"], None, True)


@pytest.mark.parametrize(
    ("arguments", "pointer", "code", "saying"),
    [
        ({"option": PAYER | {"expiry": "2031-12-20"}}, "/option/expiry", "invalid_input", "from 2026-12-15"),
        ({"option": PAYER | {"factor_at_trade": 0.9}}, "/option/factor_at_trade", "invalid_input", "from 1 to 1"),
        (
            {"index": INDEX | {"factor": 0.9}, "option": PAYER | {"factor_at_trade": 1}},
            "/option/realized_loss",
            "invalid_input",
            "0 to 0.1",
        ),
        ({"premium": 5}, "/premium", "no_solution", "Premiums from 0 to"),
        ({"index": INDEX | {"quoted_spread": 0}}, "/index", "no_solution", "forward price"),
        (
            {"index": INDEX | {"quoted_spread": None, "clean_price": 20}},
            "/index/clean_price",
            "no_solution",
            "would fit",
        ),
    ],
)
def test_bad_terms_are_refused_with_what_would_work(arguments, pointer, code, saying):
    with refused(pointer, code, saying):
        price(**arguments)
