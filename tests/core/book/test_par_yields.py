"""Par yields as a book's risk factors."""

import pytest

import pricing_core as pc
from tests.core.book.mixed import EUR, POSITIONS, book, market
from tests.support import TODAY, TREASURY_YIELDS, close, codes, par_yields, refused

TENORS = ["4W", "6M", "18M", "5Y", "10Y", "30Y"]
TREASURY = {"id": "treasury", "type": "bond", "riskless": True, "currency": "USD", "notional": 1e7, "side": "buy"}
TREASURY |= {"bond": {"maturity": "2055-06-15", "coupon": 0.045}}
HELD = [TREASURY, *POSITIONS[1:3]]
TWISTED = TREASURY_YIELDS | {"6M": 0.03, "30Y": 0.05}


def market_on(yields):
    return market(rates={"USD": par_yields(yields), "EUR": EUR})


def valued(inputs, **options):
    return pc.value_book(**book(market=inputs, positions=HELD, **options))


def pv(inputs):
    return valued(inputs).totals.pv


def test_buckets_are_the_changes_for_each_yield():
    reply = valued(market_on(TREASURY_YIELDS), risk=True)
    assert reply.rate_tenors == {"USD": TENORS}
    for place, tenor in enumerate(TENORS):
        up, down = (
            valued(market_on(TREASURY_YIELDS | {tenor: TREASURY_YIELDS[tenor] + bump})).positions
            for bump in (1e-6, -1e-6)
        )
        expected = [50 * (high.pv - low.pv) for high, low in zip(up, down, strict=True)]
        close([position.risk.ir01_buckets[place] for position in reply.positions], expected, 1e-6, 1e-5)


@pytest.mark.parametrize("shock", [{"absolute": 0.01}, {"absolute": [-0.01, 0.02], "tenors": ["2Y", "10Y"]}])
def test_ir01_and_shocks_move_the_zero_rates(shock):
    inputs = market_on(TREASURY_YIELDS)
    built = market(rates={"USD": pc.rate_curve(inputs["rates"]["USD"]).curve, "EUR": EUR})
    scenarios = [{"name": "rates", "shocks": [{"type": "rates", **shock}]}]
    on_yields, on_forwards = (
        pc.book_scenarios(**book(market=sent, positions=HELD, scenarios=scenarios)).scenarios[0].pnl
        for sent in (inputs, built)
    )
    assert on_yields == on_forwards != 0
    close(*([position.risk.ir01 for position in valued(sent, risk=True).positions] for sent in (inputs, built)))


def test_a_history_replays_a_twist():
    calm, twisted = market_on(TREASURY_YIELDS), market_on(TWISTED)
    history = [{"valuation_date": "2026-12-11", "market": calm}, {"valuation_date": "2026-12-14", "market": twisted}]
    reply = pc.book_scenarios(**book(market=calm, positions=HELD, history=history))
    assert codes(reply) == []
    close(reply.scenarios[0].pnl, pv(twisted) - pv(calm), 1e-9)


@pytest.mark.parametrize("yields", [TREASURY_YIELDS, TWISTED])
def test_an_explain_rolls_the_tenors_and_puts_their_changes_in_rates(yields):
    later, unchanged = "2027-02-01", market_on(TREASURY_YIELDS)
    start, end = {"valuation_date": TODAY, "market": unchanged}, {"valuation_date": later, "market": market_on(yields)}
    parts = pc.explain_book(start, end, HELD, reporting_currency="USD").totals.parts
    before, after = (valued(inputs, valuation_date=later).totals.pv for inputs in (unchanged, end["market"]))
    close([parts.rates, parts.credit], [after - before, 0], 1e-9, 1e-6)


def test_yields_without_a_curve_fail_their_currency_alone():
    reply = pc.value_book(**book(market=market_on({"10Y": 0.01, "11Y": 0.5}), positions=POSITIONS[:2]))
    in_euros, in_dollars = reply.positions
    assert in_euros.pv
    assert (in_dollars.error.code, in_dollars.error.pointer) == ("no_solution", "/market/rates/USD/quotes/1")


def test_a_tenor_given_twice_is_named():
    with refused("/market/rates/USD/quotes/1/tenor", saying="twice"):
        valued(market_on({"1Y": 0.04, "12M": 0.04}))
