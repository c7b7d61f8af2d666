"""Bonds on their prices: on a curve, as an issuer's, riskless and in default. Zero bonds give closed forms."""

from math import exp, log

import pytest

import pricing_core as pc
from tests.support import TODAY, close, codes, flat, quote_curve, refused

FACE = 1e6
# Five years of 365 days from TODAY.
ZERO = {"maturity": "2031-12-14", "coupon": 0, "face": 1000}
HELD = {"type": "bond", "bond": ZERO, "notional": FACE, "side": "buy"}
ISSUERS = HELD | {"id": "issuer", "issuer": "ELM", "currency": "USD", "security": "E1", "recovery": 0.3}
TREASURY = HELD | {"id": "treasury", "riskless": True, "currency": "USD", "security": "T1"}
ON_CURVE = HELD | {"id": "curve", "curve": "ALDER", "security": "A1"}
PRICES = {"E1": 70, "T1": 82, "A1": 75}


def market(prices=PRICES, rate=0.04, **curves):
    return {"rates": {"USD": flat(rate)}, "curves": {"ALDER": quote_curve(Y5=0.01)} | curves, "prices": prices}


def valued(*positions, on=None, **options):
    return pc.value_book(on or market(), list(positions), valuation_date=TODAY, **options)


def gains(*shocks, positions=(ISSUERS, TREASURY, ON_CURVE), on=None):
    scenarios = [{"name": "shock", "shocks": list(shocks)}]
    reply = pc.book_scenarios(on or market(), list(positions), scenarios, valuation_date=TODAY, group_by=["id"])
    return reply.scenarios[0].groups


def explained(end, *positions, start=None, day=TODAY):
    days = {"valuation_date": TODAY, "market": start or market()}, {"valuation_date": day, "market": end}
    return pc.explain_book(*days, list(positions))


def test_a_price_in_points_fixes_the_value_and_the_spread_whatever_the_face():
    issuers, treasury, on_curve = valued(ISSUERS, TREASURY, ON_CURVE).positions
    close([issuers.pv, treasury.pv, on_curve.pv, issuers.clean_price], [7e5, 8.2e5, 7.5e5, 700])
    close([issuers.oas, treasury.oas], [-log(0.7) / 5 - 0.04, -log(0.82) / 5 - 0.04])
    assert (issuers.spread, on_curve.oas) == (None, None)
    close(on_curve.spread, valued(ON_CURVE | {"security": None, "clean_price": 750}).positions[0].spread)


@pytest.mark.parametrize("frequency", ["annual", "monthly"])
@pytest.mark.parametrize("price", [0.5, 20, 98.5, 290])
def test_an_issuers_spread_is_the_z_spread(frequency, price):
    bond = {"maturity": "2056-03-31", "coupon": 0.07, "frequency": frequency, "face": 100}
    rates = {"type": "zero_rates", "times": [1, 4, 12], "rates": [0.01, 0.03, 0.045]}
    basis = pc.bond_basis(rates, bond, price, 0, valuation_date=TODAY)
    (position,) = valued(ISSUERS | {"bond": bond}, on={"rates": {"USD": rates}, "prices": {"E1": price}}).positions
    close(position.oas, basis.z_spread)


def test_each_kind_of_credit_has_its_own_risk():
    without_recovery = ISSUERS | {"recovery": None}
    issuers, unknown, treasury = (
        bond.risk for bond in valued(ISSUERS, without_recovery, TREASURY, risk=True).positions
    )
    close([issuers.cs01, issuers.ir01, issuers.recovery01, issuers.jump_to_default], [-350, -350, 0, -4e5], 1e-8)
    close([treasury.cs01, treasury.ir01, treasury.recovery01], [0, -410, 0], 1e-8)
    assert (unknown.jump_to_default, treasury.jump_to_default, treasury.cs01_buckets) == (None, None, None)


def test_a_riskless_bond_needs_no_price():
    close(valued(TREASURY, on=market({})).totals.pv, FACE * exp(-0.2))


@pytest.mark.parametrize(
    ("position", "prices", "pointer"),
    [
        (ISSUERS, {}, "/positions/0/security"),
        (ISSUERS | {"clean_price": 700}, PRICES, "/positions/0/clean_price"),
        (ISSUERS, {"E1": 7000}, "/market/prices/E1"),
        (ISSUERS | {"currency": "EUR"}, PRICES, "/market/rates"),
        (ISSUERS | {"defaulted": True, "recovery": None}, {}, "/positions/0/recovery"),
        (ON_CURVE | {"currency": "EUR"}, PRICES, "/positions/0/currency"),
    ],
)
def test_a_bond_fails_alone(position, prices, pointer):
    failed, other = valued(position, TREASURY, on=market(prices), risk=True).positions
    assert (failed.error.pointer, other.error) == (pointer, None)


@pytest.mark.parametrize(
    ("position", "field"),
    [
        (ISSUERS | {"curve": "ALDER"}, "issuer"),
        (HELD | {"id": 1}, "curve"),
        (TREASURY | {"currency": None}, "currency"),
        (ON_CURVE | {"recovery": 0.3}, "recovery"),
        (TREASURY | {"defaulted": True}, "defaulted"),
    ],
)
def test_terms_that_contradict_each_other_are_refused(position, field):
    with refused(f"/positions/0/{field}"):
        valued(position)


def test_a_spread_shock_moves_issuers_and_named_securities_once():
    issuers, treasury, _ = gains({"type": "spread", "absolute": 0.01})
    close([issuers, treasury], [7e5 * (exp(-0.05) - 1), 0])
    both = {"type": "spread", "curves": ["ELM"], "securities": ["E1", "T1"], "absolute": 0.01}
    close(gains(both), [issuers, 8.2e5 * (exp(-0.05) - 1), 0])
    close(gains({"type": "spread", "securities": ["E1"], "relative": -1}), [FACE * exp(-0.2) - 7e5, 0, 0])
    close(gains({"type": "spread", "absolute": [0.01]})[:2], [0, 0])


def test_a_default_pays_the_shocks_recovery_or_else_the_bonds_own():
    default, lower = {"type": "default", "curves": ["ELM"]}, {"type": "recovery", "absolute": -0.1}
    shocks = [default], [default | {"recovery": 0.1}], [default, lower]
    close([gains(*scenario)[0] for scenario in shocks], [-4e5, -6e5, -5e5])
    on_the_name = ISSUERS | {"issuer": "ALDER"}, ON_CURVE
    close(gains(default | {"curves": ["ALDER"]}, positions=on_the_name), [-4e5, -3.5e5])


@pytest.mark.parametrize(
    ("shock", "field"),
    [
        ({"type": "default", "curves": ["ELM"]}, "recovery"),
        ({"type": "spread", "curves": ["ELM"], "absolute": [0.01]}, "curves/0"),
        ({"type": "spread", "securities": ["E1", "TYPO"], "absolute": 0.01}, "securities/1"),
        ({"type": "spread", "securities": ["E1"], "absolute": [0.01]}, "absolute"),
    ],
)
def test_a_shock_that_cannot_be_honoured_is_refused(shock, field):
    with refused(f"/scenarios/0/shocks/0/{field}"):
        gains(shock, positions=[ISSUERS | {"recovery": None}])


def test_a_bond_in_default_trades_flat_and_does_not_mature():
    overdue = ISSUERS | {"defaulted": True, "bond": {"maturity": "2025-06-15", "coupon": 0.08}}
    priced, unpriced = valued(overdue, overdue | {"security": None}, risk=True).positions
    close([priced.pv, priced.accrued, priced.risk.cs01, priced.risk.ir01, priced.risk.recovery01], [7e5, 0, 0, 0, 0])
    close([unpriced.pv, unpriced.risk.recovery01, unpriced.risk.jump_to_default], [3e5, 1e4, 0], 1e-9)
    parts = explained(market({"E1": 60}), overdue, day="2027-06-30").totals.parts
    close(list(dict(parts).values()), [0, 0, 0, -1e5, 0, 0, 0, 0, 0])


def test_the_ends_prices_reach_the_pnl():
    reply = explained(market({"E1": 60, "T1": 81, "A1": 65}), ISSUERS, TREASURY, ON_CURVE)
    close([[bond.parts.credit, bond.parts.basis] for bond in reply.positions], [[-1e5, 0], [0, -1e4], [0, -1e5]], 1e-9)
    assert codes(reply) == []


def test_pnl_is_the_change_in_the_marks_whatever_else_moves():
    end = market({"E1": 60, "T1": 81, "A1": 65}, rate=0.05, ALDER=quote_curve(Y5=0.02))
    reply = explained(end, ISSUERS, TREASURY, ON_CURVE, day="2027-03-25")
    close([bond.pnl for bond in reply.positions], [-1e5, -1e4, -1e5], 1e-9)


def test_without_a_price_at_the_end_the_spread_is_held_and_the_reply_says_so():
    reply = explained(market({}, rate=0.05), ISSUERS)
    close([reply.totals.pnl, reply.totals.parts.rates], [7e5 * (exp(-0.05) - 1)] * 2)
    assert codes(reply) == ["price_held"]


def test_an_issuer_defaults_with_the_curve_of_its_name():
    end = market({}, ALDER={"recovery": 0.1, "defaulted": True, "default_date": TODAY})
    bonds = ISSUERS | {"issuer": "ALDER"}, ISSUERS | {"issuer": "ALDER", "recovery": None}
    close([bond.parts.credit for bond in explained(end, *bonds).positions], [-4e5, -6e5])


def test_a_bond_that_has_failed_does_not_stop_its_issuers_default():
    unpriced = ISSUERS | {"id": "unpriced", "security": None, "recovery": None}
    close(gains({"type": "default", "curves": ["ELM"]}, positions=[ISSUERS, unpriced]), [-4e5, 0])


def test_a_bond_in_default_needs_no_hazard_curve():
    unfit, in_default = market(ALDER=quote_curve(Y3=0.5, Y5=0.01)), ON_CURVE | {"defaulted": True}
    close(valued(in_default, on=unfit, risk=True).totals.pv, 7.5e5)
    close(gains({"type": "spread", "absolute": -0.5}, positions=[in_default]), [0])
