"""Historical scenarios: a day's change, made again on the market that it started from, gives the next day's values."""

import pytest

import pricing_core as pc
from tests.core.book.mixed import BASE, INDEX_QUOTES, POSITIONS, WIDE, book, market
from tests.support import TODAY, close, codes, flat, quote_curve, refused

FIRST, SECOND = "2026-12-11", "2026-12-14"
SWAP = {"id": 1, "type": "cds", "curve": "A", "maturity": "5Y", "coupon": 0.01, "notional": 1e7, "side": "buy"}
TREASURY = {"id": 2, "type": "bond", "riskless": True, "currency": "USD", "notional": 1e8, "side": "buy"}
TREASURY |= {"bond": {"maturity": "2055-06-15", "coupon": 0.045}}


def replayed(today, *past, positions, **options):
    days = [{"valuation_date": day, "market": inputs} for day, inputs in zip((FIRST, SECOND), past, strict=False)]
    return pc.book_scenarios(**book(market=today, positions=positions, history=days[::-1], group_by=["id"], **options))


def pvs(inputs, positions):
    return [position.reporting_pv for position in pc.value_book(**book(market=inputs, positions=positions)).positions]


def on_one_name(rates=None, **spreads):
    return {"rates": {"USD": rates or flat(0.04)}, "curves": {"A": quote_curve(**spreads)}}


@pytest.mark.parametrize("spread_changes", ["absolute", "relative"])
def test_every_factor_moves_as_it_did(spread_changes):
    def on(rates, wider):
        index = {
            "spread_volatility": 0.5 * wider,
            "base_correlation": BASE | {"correlations": [0.25 + wider / 10, 0.5 + wider / 10]},
        }
        index["quotes"] = [quote | {"quoted_spread": quote["quoted_spread"] * wider} for quote in INDEX_QUOTES]
        curves = {"WIDE": quote_curve(Y5=0.06 * wider, Y2=0.05) | {"currency": "EUR"}}
        usd = {"type": "zero_rates", "times": [1, 5, 30], "rates": rates}
        return market(index, curves, rates={"USD": usd, "EUR": flat(0.02 * wider)}, fx={"EUR": wider})

    calm, stressed = on([0.04, 0.04, 0.04], 1), on([0.03, 0.045, 0.05], 1.2)
    positions = [TREASURY, *(position for position in POSITIONS if "clean_price" not in position)]
    reply = replayed(calm, calm, stressed, positions=positions, spread_changes=spread_changes)
    assert ([scenario.name for scenario in reply.scenarios], codes(reply)) == ([SECOND, TODAY], [])
    changes = [after - before for before, after in zip(pvs(calm, positions), pvs(stressed, positions), strict=True)]
    close(reply.scenarios[0].groups, changes, 1e-8)


def test_a_twist_of_swap_rates_moves_a_long_bond():
    def on(long_rate):
        quotes = [{"tenor": tenor, "rate": rate} for tenor, rate in (("1Y", 0.04), ("5Y", 0.04), ("30Y", long_rate))]
        return {"rates": {"USD": {"type": "rate_quotes", "quotes": quotes}}}

    scenario, _ = replayed(on(0.04), on(0.04), on(0.045), positions=[TREASURY]).scenarios
    # The swaps' dates move with the day, so the curves of two days differ a little.
    close(scenario.pnl, pvs(on(0.045), [TREASURY])[0] - pvs(on(0.04), [TREASURY])[0], 1e-3)


def test_an_upfront_moves_as_its_quoted_spread_did_on_its_day():
    def on(upfront):
        curve = WIDE | {"currency": "USD", "quotes": [{"maturity": "5Y", "upfront": upfront, "coupon": 0.05}]}
        return {"rates": {"USD": flat(0.04)}, "curves": {"A": curve}}

    before, after = (
        pc.convert_cds(
            flat(0.04),
            0.25,
            {"maturity": "5Y", "coupon": 0.05, "notional": 1, "side": "buy"},
            upfront=upfront,
            valuation_date=day,
        ).quoted_spread
        for day, upfront in ((FIRST, 0.05), (SECOND, 0.12))
    )
    shock = {"name": "wider", "shocks": [{"type": "spread", "absolute": after - before}]}
    (expected,) = pc.book_scenarios(on(0.09), [SWAP], [shock], valuation_date=TODAY).scenarios
    close(replayed(on(0.09), on(0.05), on(0.12), positions=[SWAP]).scenarios[0].pnl, expected.pnl, 1e-8)


@pytest.mark.parametrize("credit", [{"issuer": "ELM", "riskless": False}, {"curve": "A", "riskless": False}, {}])
def test_a_priced_bonds_spread_moves_by_its_own_change(credit):
    bond = TREASURY | credit | {"security": "B1"}

    def on(price):
        return on_one_name(Y5=0.01) | {"prices": {"B1": price}}

    def spread(day, price):
        (position,) = pc.value_book(on(price), [bond], valuation_date=day).positions
        return position.oas or position.spread

    change = {"type": "spread", "securities": ["B1"], "absolute": spread(SECOND, 90) - spread(FIRST, 96)}
    (expected,) = pc.book_scenarios(
        on(95), [bond], [{"name": "B1", "shocks": [change]}], valuation_date=TODAY
    ).scenarios
    close(replayed(on(95), on(96), on(90), positions=[bond]).scenarios[0].pnl, expected.pnl)
    assert codes(replayed(on(95), on_one_name(Y5=0.01), positions=[bond])) == ["no_history"]


def test_a_missing_tenor_moves_as_the_nearest_and_a_missing_day_not_at_all():
    today, whole = on_one_name(Y1=0.01, Y3=0.02, Y5=0.03), on_one_name(Y1=0.009, Y3=0.018, Y5=0.028)
    with_gap = replayed(today, on_one_name(Y1=0.009, Y3=0.018), positions=[SWAP])
    close(with_gap.scenarios[0].pnl, replayed(today, whole, positions=[SWAP]).scenarios[0].pnl)
    skipped = replayed(today, whole, today | {"curves": {}}, positions=[SWAP])
    close([scenario.pnl for scenario in skipped.scenarios], [0, with_gap.scenarios[0].pnl])
    assert codes(with_gap) == codes(skipped) == ["history_has_gaps"]


def test_one_name_that_tightened_does_not_remove_the_value_at_risk():
    days = on_one_name(Y5=0.008), on_one_name(Y5=0.05), on_one_name(Y5=0.007)
    limited, unlimited = (replayed(*days, positions=[SWAP], confidence=0.5, limit_moves=flag) for flag in (None, False))
    at_zero = pvs(on_one_name(Y5=0), [SWAP])[0] - pvs(days[0], [SWAP])[0]
    close(limited.value_at_risk, -at_zero, 0.011)
    assert (codes(limited), unlimited.value_at_risk) == (["moves_limited"], None)


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({}, "/scenarios"),
        ({"history": [FIRST], "scenarios": [{"name": "none", "shocks": []}]}, "/history"),
        ({"scenarios": [{"name": "none", "shocks": []}], "spread_changes": "relative"}, "/spread_changes"),
        ({"history": [FIRST, TODAY]}, "/history/1/valuation_date"),
        ({"history": [FIRST, SECOND, FIRST]}, "/history/2/valuation_date"),
    ],
)
def test_a_history_that_is_unclear_is_refused(fields, pointer):
    days = {"history": [{"valuation_date": day, "market": market()} for day in fields.get("history", ())] or None}
    with refused(pointer):
        pc.book_scenarios(**book(**fields | days))


@pytest.mark.parametrize("missing", ["2Y", "10Y", "30Y"])
def test_a_rate_that_is_missing_on_one_day_invents_no_great_move(missing):
    quotes = [{"tenor": tenor, "rate": rate} for tenor, rate in (("2Y", 0.03), ("10Y", 0.04), ("30Y", 0.035))]
    whole, short = (
        {"rates": {"USD": {"type": "rate_quotes", "quotes": [quote for quote in quotes if quote["tenor"] != gone]}}}
        for gone in (None, missing)
    )
    reply = replayed(whole, whole, short, positions=[TREASURY])
    assert codes(reply) == ["history_has_gaps"]
    # The rolling swap dates move a zero rate by a fraction of a basis point, and a missing quote moves the longer
    # zero rates by a few. Read off the short curve, the missing rate would move by some seventy.
    a_basis_point = abs(
        pvs({"rates": {"USD": flat(0.0351)}}, [TREASURY])[0] - pvs({"rates": {"USD": flat(0.035)}}, [TREASURY])[0]
    )
    moves_in_bp = [abs(scenario.pnl) / a_basis_point for scenario in reply.scenarios]
    assert max(moves_in_bp) < (0.25 if missing == "30Y" else 10)


def test_a_flat_curve_twists_as_the_past_curves_did():
    def on(long_rate):
        return {"rates": {"USD": {"type": "zero_rates", "times": [5, 30], "rates": [0.04, long_rate]}}}

    scenario, _ = replayed({"rates": {"USD": flat(0.04)}}, on(0.035), on(0.04), positions=[TREASURY]).scenarios
    close(scenario.pnl, pvs(on(0.045), [TREASURY])[0] - pvs(on(0.04), [TREASURY])[0])


def test_past_prices_count_whichever_way_todays_is_given():
    def on(**prices):
        return on_one_name(Y5=0.01) | {"prices": prices}

    bond = TREASURY | {"security": "B1"}
    listed = replayed(on(B1=95), on(B1=99), on(B1=97), positions=[bond])
    stated = replayed(on(), on(B1=99), on(B1=97), positions=[bond | {"clean_price": 0.95}])
    close(*([scenario.pnl for scenario in reply.scenarios] for reply in (stated, listed)))
    in_default = bond | {"riskless": False, "issuer": "ELM", "defaulted": True}
    assert codes(replayed(on(B1=30), on(B1=50), positions=[in_default])) == ["price_held"]


@pytest.mark.parametrize("prices", [{}, {"B1": 99}])
def test_each_day_of_a_history_is_checked(prices):
    past = on_one_name(Y5=0.01) | {"prices": prices}
    past["curves"]["Z"] = {"recovery": 0.1, "defaulted": True, "default_date": TODAY}
    with refused("/history/0/market/curves/Z/default_date"):
        replayed(on_one_name(Y5=0.01), past, positions=[SWAP])
