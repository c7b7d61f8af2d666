"""Defaults with their dates: claims against premium counted by hand, and P&L against values and cash."""

from itertools import pairwise

import numpy as np
import pytest

import pricing_core as pc
from tests.support import close, codes, flat, quote_curve, refused

ALIVE = {"TIGHT": quote_curve(Y5=0.005), "WIDE": quote_curve(Y3=0.12, Y5=0.1)}
CDS = {"id": "cds", "type": "cds", "curve": "WIDE", "maturity": "2031-12-20", "coupon": 0.05}
CDS |= {"notional": 1e7, "side": "buy"}
INDEX = {name: value for name, value in CDS.items() if name != "curve"} | {"id": "ix", "type": "index", "index": "IX"}
BOND = {"id": "bond", "type": "bond", "curve": "WIDE", "notional": 1e6, "side": "buy"}
BOND |= {"bond": {"maturity": "2030-06-15", "coupon": 0.06}}
PREMIUM_A_DAY = 1e7 * 0.05 / 360


def market(default_date=None, is_defaulted=False, factor=1, settled=None, **index):
    """WIDE is a tenth of the index, and recovers 10% once it has defaulted."""
    defaulted = {"recovery": 0.1, "defaulted": True, "default_date": default_date}
    names = [{"curve": "TIGHT", "weight": 9}, {"curve": "WIDE", "weight": 1, "settled": settled}]
    return {
        "rates": {"USD": flat(0.04)},
        "curves": ALIVE | ({"WIDE": defaulted} if default_date or is_defaulted else {}),
        "indices": {"IX": quote_curve(Y5=0.012) | {"constituents": names, "factor": factor} | index},
    }


def valued(day, own_market, *positions, **options):
    return pc.value_book(own_market, list(positions), valuation_date=day, **options)


def explained(start_day, start, end_day, end, *positions):
    days = {"valuation_date": start_day, "market": start}, {"valuation_date": end_day, "market": end}
    return pc.explain_book(*days, list(positions))


def maturing(position, day):
    return position | ({"bond": position["bond"] | {"maturity": day}} if "bond" in position else {"maturity": day})


# Premium accrues from 21 September 2026. The coupon of 21 December is for 91 days.
@pytest.mark.parametrize(("today", "days_paid"), [("2026-12-10", 0), ("2026-12-18", 0), ("2027-01-15", 91)])
def test_premium_stops_at_the_default_and_later_coupons_come_back(today, days_paid):
    reply = valued(today, market("2026-12-10"), CDS)
    close(reply.totals.pv, 9e6 + PREMIUM_A_DAY * (days_paid - 81))
    assert codes(reply) == []


def test_a_default_without_a_date_counts_as_of_today_and_says_so():
    undated, dated = (
        valued("2026-12-15", own, CDS, INDEX) for own in (market(is_defaulted=True), market("2026-12-15"))
    )
    assert (undated.totals, codes(undated)) == (dated.totals, ["no_default_date"])


@pytest.mark.parametrize(
    ("position", "claim"), [(CDS, 9e6 + 10 * PREMIUM_A_DAY), (INDEX, 9e5 + PREMIUM_A_DAY), (BOND, 1e5)]
)
def test_a_claim_outlives_maturity_unless_that_came_first(position, claim):
    positions = maturing(position, "2026-12-20"), maturing(position, "2026-12-09")
    with_claim, matured = valued("2027-01-15", market("2026-12-10"), *positions, risk=True).positions
    close([with_claim.pv, with_claim.risk.cs01], [claim, 0])
    close(abs(with_claim.risk.recovery01), 1e5 if position is CDS else 1e4, 1e-9)
    assert matured.error.pointer.endswith("/maturity")


def test_a_contract_that_matures_after_a_default_in_the_period_gains_its_claim():
    short = maturing(CDS, "2026-12-20")
    (pnl,) = explained("2026-12-01", market(), "2026-12-31", market("2026-12-10"), short).positions
    close(pnl.pnl, 9e6 - 81 * PREMIUM_A_DAY - valued("2026-12-01", market(), short).totals.pv)
    close([pnl.parts.carry, pnl.parts.roll_down, pnl.parts.rates], [-9 * PREMIUM_A_DAY, 0, 0])


@pytest.mark.parametrize("position", [CDS, INDEX, BOND])
def test_a_maturity_in_the_period_needs_the_default_date(position):
    reply = explained("2026-12-01", market(), "2026-12-31", market(is_defaulted=True), maturing(position, "2026-12-20"))
    assert reply.positions[0].error.pointer == "/end/market/curves/WIDE/default_date"


@pytest.mark.parametrize(
    ("default_date", "ex_dividend_days", "coupon"),
    [("2026-12-15", None, 0), ("2026-12-16", None, 30_000), ("2026-12-14", 7, 0)],
)
def test_a_bond_pays_nothing_from_the_default_date_on(default_date, ex_dividend_days, coupon):
    bond = BOND | {"bond": BOND["bond"] | {"ex_dividend_days": ex_dividend_days}}
    (pnl,) = explained("2026-12-01", market(), "2026-12-31", market(default_date), bond).positions
    close(pnl.pnl, 1e5 + coupon - valued("2026-12-01", market(), bond).totals.pv)
    close(pnl.parts.carry, 6e4 * (int(default_date[-2:]) - 1) / 360)


def test_a_bond_that_matures_has_no_carry_of_its_principal():
    bond = maturing(BOND, "2026-12-15") | {"curve": "TIGHT"}
    parts = explained("2026-12-14", market(), "2026-12-15", market(), bond).totals.parts
    close(parts.carry, 6e4 / 360)
    assert abs(parts.roll_down) < 100


def test_the_days_of_a_default_and_its_auction_add_up_to_the_month():
    def market_on(day):
        if day < "2026-12-10":
            return market()
        return market("2026-12-10", factor=0.9, settled=True) if day == "2026-12-31" else market("2026-12-10")

    gilt = BOND | {"bond": BOND["bond"] | {"ex_dividend_days": 7}}
    positions = [CDS, INDEX, BOND, gilt, *(maturing(position, "2026-12-20") for position in (CDS, INDEX, BOND))]

    def pnl_and_carry(start, end):
        reply = explained(start, market_on(start), end, market_on(end), *positions)
        return np.array([[position.pnl, position.parts.carry] for position in reply.positions])

    days = [f"2026-12-{day:02}" for day in range(1, 32)]
    close(sum(pnl_and_carry(*pair) for pair in pairwise(days)), pnl_and_carry(days[0], days[-1]), 1e-10, 1e-6)


@pytest.mark.parametrize(
    "settled", [market("2026-12-10", factor=0.9), market("2026-12-10", factor=0.9, constituents=[{"curve": "TIGHT"}])]
)
def test_an_index_is_paid_the_auctions_price_so_settlement_is_no_pnl(settled):
    reply = explained("2026-12-28", market("2026-12-10"), "2026-12-28", settled, INDEX)
    close([reply.totals.valued, reply.totals.pnl], [1, 0], 0, 1e-6)


def test_the_rest_of_a_fall_is_paid_at_the_recovery_of_the_index():
    start, end = market(constituents=None), market(factor=0.9, constituents=None)
    reply = explained("2026-12-28", start, "2026-12-28", end, INDEX)
    close(reply.totals.pnl, 1e6 * 0.6 - valued("2026-12-28", start, INDEX).totals.pv / 10)


@pytest.mark.parametrize(
    ("end", "pointer"),
    [
        (market("2026-12-10", constituents=[{"curve": "TIGHT"}]), "/end/market/indices/IX/factor"),
        (market(), "/end/market/indices/IX/constituents"),
        (market("2026-12-10") | {"indices": {}}, "/end/market/indices"),
    ],
)
def test_a_claim_never_vanishes_unpaid(end, pointer):
    reply = explained("2026-12-15", market("2026-12-10"), "2026-12-28", end, maturing(INDEX, "2026-12-20"))
    assert reply.positions[0].error.pointer == pointer


@pytest.mark.parametrize(
    "shocks",
    [
        [],
        [{"type": "spread", "relative": 0.5}, {"type": "rates", "absolute": 0.01}],
        [{"type": "recovery", "absolute": -0.1}],
    ],
)
def test_a_default_adds_nothing_to_an_index_against_its_replica(shocks):
    replica = [
        CDS | {"curve": name, "notional": size, "side": "sell"} for name, size in (("TIGHT", 9e6), ("WIDE", 1e6))
    ]
    default = {"type": "default", "curves": ["WIDE"], "recovery": 0.15}
    scenarios = [{"name": "a", "shocks": own} for own in (shocks, [*shocks, default], [default, *shocks])]
    without, *with_default = pc.book_scenarios(
        market(), [INDEX, *replica], scenarios, valuation_date="2026-12-15"
    ).scenarios
    close([scenario.pnl for scenario in with_default], [without.pnl] * 2, 0, 1e-6)
    index, *names = valued("2026-12-15", market(), INDEX, *replica, risk=True).positions
    close(index.risk.jump_to_default_by_name, [-name.risk.jump_to_default for name in names])


def test_an_index_keeps_its_other_risk_when_a_name_has_no_curve():
    unfit = market() | {"curves": ALIVE | {"WIDE": quote_curve(Y1=0.2, Y3=0.01)}}
    reply = valued("2026-12-15", unfit, INDEX, risk=True)
    assert (reply.positions[0].risk.jump_to_default_by_name, codes(reply)) == (None, ["no_jump_to_default"])
    scenarios = [{"name": "default", "shocks": [{"type": "default", "curves": ["WIDE"]}]}]
    (scenario,) = pc.book_scenarios(unfit, [INDEX], scenarios, valuation_date="2026-12-15").scenarios
    assert scenario.error.pointer == "/market/curves/WIDE/quotes/1"


@pytest.mark.parametrize(
    "own_market",
    [market("2026-12-16"), market() | {"curves": {"WIDE": ALIVE["WIDE"] | {"default_date": "2026-12-01"}}}],
)
def test_a_default_date_in_the_future_or_of_a_live_name_is_refused(own_market):
    with refused("/market/curves/WIDE/default_date"):
        valued("2026-12-15", own_market, CDS)


@pytest.mark.parametrize(
    ("position", "is_doubted"),
    [
        (CDS | {"coupon": 1}, True),
        (BOND | {"bond": BOND["bond"] | {"face": 100}, "clean_price": 0.985}, True),
        (BOND | {"clean_price": 98.5}, True),
        (BOND | {"clean_price": 0.985}, False),
    ],
)
def test_a_coupon_or_a_price_in_the_wrong_unit_is_warned_of(position, is_doubted):
    assert ("check_units" in codes(valued("2026-12-15", market(), position))) == is_doubted


def test_the_memory_of_long_bonds_is_booked():
    booked = []
    bonds = [BOND | {"bond": {"maturity": "2125-06-15", "coupon": k / 100, "frequency": "monthly"}} for k in range(20)]
    allowance = pc.limited()
    allowance.grant_memory = booked.append
    with allowance:
        valued("2026-12-15", market(), *bonds)
    assert max(booked) >= 20 * 1_180 * 16


def test_a_name_that_was_settled_is_not_paid_again_at_the_next_default():
    def with_a_third_name(curve, settled):
        names = [{"curve": "TIGHT", "weight": 8}, {"curve": "WIDE", "settled": settled}, {"curve": "NEXT"}]
        inputs = market("2026-06-10", factor=0.9, constituents=names)
        return inputs | {"curves": inputs["curves"] | {"NEXT": curve}}

    def pnl(settled_before, settled_after):
        start = with_a_third_name(ALIVE["TIGHT"], settled_before)
        end = with_a_third_name({"recovery": 0.1, "defaulted": True, "default_date": "2026-12-02"}, settled_after)
        return explained("2026-12-01", start, "2026-12-02", end, INDEX).positions[0]

    assert pnl(None, None) == pnl(True, True)
    assert pnl(True, False).error.pointer == "/end/market/indices/IX/constituents"


@pytest.mark.parametrize("position", [INDEX, maturing(INDEX, "2026-12-20")])
@pytest.mark.parametrize(
    "end", [market("2026-12-10", factor=0.9, settled=False), market("2026-12-10", factor=0.81, settled=True)]
)
def test_names_that_only_the_end_lists_count_as_if_the_start_did_too(end, position):
    listed, unlisted = (
        explained("2026-12-01", market(factor=0.9, **index), "2026-12-31", end, position).positions[0]
        for index in ({}, {"constituents": None})
    )
    close(list(dict(unlisted.parts).values()), list(dict(listed.parts).values()), 1e-10, 1e-6)


def test_a_date_that_only_the_end_gives_is_credit():
    start, short = market(is_defaulted=True), maturing(CDS, "2026-12-20")
    parts = explained("2026-12-15", start, "2026-12-31", market("2026-12-10"), short).totals.parts
    close([parts.carry, parts.roll_down, parts.credit], [0, 0, 5 * PREMIUM_A_DAY], 1e-10, 1e-6)
    (contradicted,) = explained("2026-12-15", start, "2026-12-31", market("2026-12-25"), short).positions
    assert contradicted.error.pointer == "/end/market/curves/WIDE/default_date"


@pytest.mark.parametrize("default_date", ["2026-12-09", "2026-12-11"])
def test_a_coupon_that_had_gone_ex_dividend_is_lost_too(default_date):
    gilt = BOND | {"bond": BOND["bond"] | {"ex_dividend_days": 7}}
    pnl = explained("2026-12-10", market(), "2026-12-31", market(default_date), gilt).totals.pnl
    close(pnl, 1e5 - 30_000 - valued("2026-12-10", market(), gilt).totals.pv)


def test_a_series_claim_outlives_its_last_quote():
    series = market("2026-12-10", family="CDX.NA.HY", series=37)
    close(valued("2026-12-22", series, INDEX | {"maturity": "5Y"}, risk=True).totals.pv, 9e5 + PREMIUM_A_DAY)


def test_a_series_goes_on_when_a_short_tenor_has_passed():
    both, longer = (
        market(family="CDX.NA.IG", series=41, **quote_curve(**spreads))
        for spreads in ({"Y3": 0.01, "Y5": 0.012}, {"Y5": 0.012})
    )
    position = INDEX | {"maturity": "5Y"}
    assert valued("2026-12-31", both, position) == valued("2026-12-31", longer, position)
    assert explained("2026-12-01", both, "2026-12-31", both, position).totals.failed == 0


def test_a_settled_name_may_trade_again():
    end = market(factor=0.9, constituents=[{"curve": "TIGHT"}])
    reply = explained("2026-12-15", market("2026-06-10", factor=0.9), "2026-12-15", end, INDEX)
    close([reply.totals.valued, reply.totals.pnl], [1, 0], 0, 1e-6)
