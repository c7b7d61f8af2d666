"""Rate shocks by tenor, limited moves, contributions to value at risk, and shocks that are read in columns."""

from math import exp

import numpy as np
import pytest

import pricing_core as pc
from pricing_core.book.progress import following
from tests.core.book.mixed import POSITIONS, USD, book
from tests.support import TODAY, close, codes, flat, quote_curve, refused

SWAP = {"type": "cds", "maturity": "5Y", "coupon": 0.01, "notional": 1e7, "side": "sell"}
TWIST = {"type": "rates", "tenors": ["10Y", "2Y"], "absolute": [0.03, -0.01]}


def run(market, positions, *scenarios, **options):
    named = [{"name": str(number), "shocks": shocks} for number, shocks in enumerate(scenarios)]
    return pc.book_scenarios(market, positions, named, valuation_date=TODAY, **options)


def zero_bond(years):
    terms = {"maturity": years, "coupon": 0}
    return {"id": 1, "type": "bond", "riskless": True, "currency": "USD", "bond": terms, "notional": 1, "side": "buy"}


# At 6.5 years, ln P falls by the mean of its falls at 6 and at 7 years.
@pytest.mark.parametrize(
    ("years", "fall"), [(0.25, -0.0025), (2, -0.02), (6, 0.06), (6.5, (0.06 + 0.105) / 2), (10, 0.3), (40, 1.2)]
)
@pytest.mark.parametrize("rates", [flat(0.04), {"type": "zero_rates", "times": [1, 12], "rates": [0.04, 0.04]}])
def test_a_twist_is_linear_in_the_zero_rate_between_its_tenors_and_flat_outside(rates, years, fall):
    (scenario,) = run({"rates": {"USD": rates}}, [zero_bond(years)], [TWIST]).scenarios
    close(scenario.pnl, exp(-0.04 * years) * (exp(-fall) - 1))


def test_a_twist_is_exact_at_the_curves_last_point():
    rates = {"type": "zero_rates", "times": [1, 6.5], "rates": [0.04, 0.04]}
    (scenario,) = run({"rates": {"USD": rates}}, [zero_bond(6.5)], [TWIST]).scenarios
    close(scenario.pnl, exp(-0.26) * (exp(-0.0125 * 6.5) - 1))


def test_equal_shifts_by_tenor_are_a_parallel_shift_of_every_kind_of_position():
    shocks = TWIST | {"absolute": [0.01, 0.01]}, {"type": "rates", "absolute": 0.01}
    scenarios = [{"name": "rates", "shocks": [shock]} for shock in shocks]
    by_tenor, parallel = pc.book_scenarios(**book(scenarios=scenarios, group_by=["id"])).scenarios
    close(by_tenor.groups[:5], parallel.groups[:5], 1e-9)
    # A tranche's legs are sampled on a grid that follows the knots.
    close(by_tenor.groups[5], parallel.groups[5], 0, 2e-5 * 1e7)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"tenors": None}, "tenors"),
        ({"absolute": 0.01}, "absolute"),
        ({"absolute": [0.01]}, "absolute"),
        ({"tenors": ["12M", "1Y"]}, "tenors/1"),
        ({"tenors": ["2Y", "500Y"]}, "tenors/1"),
    ],
)
def test_a_twist_that_is_unclear_is_refused(changes, field):
    with refused(f"/scenarios/0/shocks/0/{field}"):
        run({"rates": {"USD": USD}}, [], [TWIST | changes])


TWO_NAMES = {"rates": {"USD": flat(0.04)}, "curves": {"A": quote_curve(Y3=0.01, Y5=0.01), "B": quote_curve(Y5=0.05)}}
SWAPS = [SWAP | {"id": name, "curve": name} for name in "AB"]


@pytest.mark.parametrize("others", [[], [{"type": "rates", "absolute": 0.01}]])
@pytest.mark.parametrize("size", [-0.04, -0.0101])
def test_a_limited_curve_takes_nearly_all_that_it_can_and_the_others_their_whole_move(size, others):
    def gains(size_of_a, **options):
        moves = [
            {"type": "spread", "curves": [name], "absolute": move} for name, move in (("A", size_of_a), ("B", size))
        ]
        return run(TWO_NAMES, SWAPS, moves + others, group_by=["id"], **options)

    limited = gains(size, limit_moves=True)
    (limited_a, limited_b), (least_a, whole_b), (most_a, _) = (
        reply.scenarios[0].groups for reply in (limited, gains(-0.0099), gains(-0.01))
    )
    assert least_a <= limited_a <= most_a
    close(limited_b, whole_b)
    assert [(notice.code, "`A`" in notice.message, "`B`" in notice.message) for notice in limited.warnings] == [
        ("moves_limited", True, False)
    ]
    assert codes(gains(size)) == ["scenarios_failed"]


def test_a_move_that_inverts_a_curve_is_limited_too():
    inverting = [{"type": "spread", "curves": ["A"], "absolute": [0.05, 0]}]
    assert run(TWO_NAMES, SWAPS, inverting).scenarios[0].error.pointer == "/market/curves/A/quotes/1"
    assert codes(run(TWO_NAMES, SWAPS, inverting, limit_moves=True)) == ["moves_limited"]


def test_contributions_are_the_groups_losses_in_the_books_worst_scenarios():
    moves = np.random.default_rng(1).normal(0, 0.1, (20, 2)).tolist()
    scenarios = [
        [{"type": "spread", "curves": [name], "relative": move} for name, move in zip("AB", day, strict=True)]
        for day in moves
    ]
    reply = run(TWO_NAMES, SWAPS, *scenarios, group_by=["curve"], confidence=0.85)
    worst = np.array([scenario.groups for scenario in sorted(reply.scenarios, key=lambda scenario: scenario.pnl)[:3]])
    assert [part.key for part in reply.contributions] == [{"curve": "A"}, {"curve": "B"}]
    close(
        [[part.value_at_risk, part.expected_shortfall] for part in reply.contributions], -np.c_[worst[2], worst.mean(0)]
    )
    close(sum(part.value_at_risk for part in reply.contributions), reply.value_at_risk)


def test_of_equal_losses_the_earlier_scenario_is_the_worse():
    twins = [SWAP | {"id": name, "curve": name} for name in "AC"]
    market = TWO_NAMES | {"curves": dict.fromkeys("AC", quote_curve(Y5=0.01))}
    defaults = ([{"type": "default", "curves": [name]}] for name in "CA")
    first, second = run(market, twins, *defaults, group_by=["id"], confidence=0.5).contributions
    assert first.value_at_risk == 0 < second.value_at_risk


MANY = {f"C{number}": quote_curve(Y5=0.02, Y3=0.015) for number in range(20)}
ISSUERS_BOND = zero_bond(5) | {"id": "bond", "riskless": False, "issuer": "C3", "clean_price": 0.7}


def a_shock_for_each(field, size_of):
    return [{"type": "spread", "curves": [name], field: size_of(number)} for number, name in enumerate(MANY)]


def on_many_curves(shocks):
    swaps = [SWAP | {"id": name, "curve": name} for name in list(MANY)[:-1]]
    return run({"rates": {"USD": flat(0.04)}, "curves": MANY}, [*swaps, ISSUERS_BOND], shocks, group_by=["id"])


@pytest.mark.parametrize("field", ["absolute", "relative"])
@pytest.mark.parametrize(
    "size_of", [lambda k: k / 1000, lambda k: [k / 500, k / 1000], lambda k: [0.01, 0] if k % 2 else 0.1]
)
@pytest.mark.parametrize("repeats", [1, 2])
def test_many_plain_shocks_give_what_their_models_give(field, size_of, repeats):
    shocks = a_shock_for_each(field, size_of) * repeats
    assert on_many_curves(shocks) == on_many_curves([pc.SpreadShock(**shock) for shock in shocks])


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"curves": ["TYPO"]}, "curves/0"),
        ({"absolute": [0.01] * 3}, "absolute"),
        ({"absolute": True}, "absolute"),
        ({"absolute": None}, "absolute"),
        ({"absolute": 6}, "absolute"),
        ({"relative": 0.1}, "relative"),
        ({"curves": []}, "curves"),
        ({"size": 1}, "size"),
    ],
)
def test_a_fault_among_many_plain_shocks_is_named(changes, field):
    shocks = [{"type": "rates", "absolute": 0.01}, *a_shock_for_each("absolute", lambda number: 0.01)]
    shocks[8] |= changes
    with refused(f"/scenarios/0/shocks/8/{field}"):
        on_many_curves(shocks)


def test_a_run_that_cannot_fit_is_refused_before_its_first_scenario():
    scenarios, done = [{"name": "wider", "shocks": [{"type": "spread", "relative": 0.1}]}] * 50_000, []
    with following(lambda number, count: done.append(number)), refused("/scenarios", "limit_exceeded"):
        pc.book_scenarios(**book(positions=POSITIONS, scenarios=scenarios))
    assert done == []


def test_two_twists_add_up_in_either_order():
    first = {"type": "rates", "tenors": ["10Y", "18M"], "absolute": [0.01, -0.005]}
    second = {"type": "rates", "tenors": ["3M", "30M"], "absolute": [0.02, 0]}
    reply = run({"rates": {"USD": flat(0)}}, [zero_bond(1.2)], [first], [second], [first, second], [second, first])
    by_first, by_second, *by_both = (1 + scenario.pnl for scenario in reply.scenarios)
    close(by_both, [by_first * by_second] * 2)


@pytest.mark.parametrize("is_listed", [False, True])
def test_a_default_pays_its_whole_move_in_recovery_although_its_curve_is_limited(is_listed):
    index = {"indices": {"IX": quote_curve(Y5=0.01) | {"constituents": [{"curve": "A"}, {"curve": "B"}]}}}
    positions = [SWAPS[0], *[SWAP | {"id": "index", "type": "index", "index": "IX"}] * is_listed]
    lower = [{"type": "recovery", "curves": ["A"], "absolute": -0.2}, {"type": "default", "curves": ["A"]}]
    through_zero = [{"type": "spread", "curves": ["A"], "absolute": -0.02}, *lower]
    reply = run(TWO_NAMES | index, positions, lower, through_zero, limit_moves=True, group_by=["id"])
    close(*(scenario.groups[0] for scenario in reply.scenarios))
    assert codes(reply) == ["moves_limited"] * is_listed


def test_a_limited_move_does_not_depend_on_the_other_curves():
    market = TWO_NAMES | {"curves": TWO_NAMES["curves"] | {"B": quote_curve(Y5=0.0002)}}
    alone, beside = (
        run(market, swaps, [{"type": "spread", "absolute": -0.023}], limit_moves=True, group_by=["id"])
        for swaps in (SWAPS[:1], SWAPS)
    )
    close(alone.scenarios[0].groups[0], beside.scenarios[0].groups[0])


@pytest.mark.parametrize(
    "shock", [{"type": "fx", "relative": 0.1}, {"type": "rates", "currencies": ["EUR"], "absolute": 0.01}]
)
def test_a_shock_is_charged_only_for_what_it_can_touch(shock):
    with pc.limited(pc.Limits(work=100_000)):
        reply = pc.book_scenarios(**book(scenarios=[{"name": "light", "shocks": [shock]}] * 100))
    assert reply.scenarios[-1].pnl
