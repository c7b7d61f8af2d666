"""P&L explained: against two valuations and the cash between them."""

import numpy as np
import pytest

import pricing_core as pc
from tests.core.book.mixed import BASE, EUR, NAMES, ON_THE_INDEX, POSITIONS, USD, alike, book, market
from tests.support import TODAY, close, codes, quote_curve


def explained(day, end, start=None, positions=POSITIONS):
    days = {
        "start": {"valuation_date": TODAY, "market": start or market()},
        "end": {"valuation_date": day, "market": end},
    }
    return pc.explain_book(positions=positions, reporting_currency="USD", **days)


def valued(**fields):
    return pc.value_book(**book(**fields)).positions


@pytest.mark.parametrize(
    ("part", "end"),
    [
        ("rates", market(rates={"USD": EUR, "EUR": USD})),
        ("credit", market(curves={"N5": quote_curve(Y5=0.05) | {"currency": "USD"}})),
        ("credit", market(curves={"N5": NAMES["N5"] | {"defaulted": True}})),
        ("volatility", market({"spread_volatility": 0.7})),
        ("correlation", market({"base_correlation": BASE | {"correlations": [0.3, 0.6]}})),
        ("fx", market(fx={"EUR": 1.3})),
    ],
)
def test_each_change_falls_into_its_own_part(part, end):
    # A bond's price would fix another spread on each market.
    positions = [position for position in POSITIONS if "clean_price" not in position]
    found = explained(TODAY, end, positions=positions)
    pairs = zip(valued(positions=positions), valued(market=end, positions=positions), strict=True)
    changes = [after.reporting_pv - before.reporting_pv for before, after in pairs]
    assert any(changes)
    close([getattr(one.parts, part) for one in found.positions], changes, 1e-9, 1e-6)
    close([one.pnl for one in found.positions], changes, 1e-9, 1e-6)
    assert all(one.pnl == sum(dict(one.parts).values()) for one in [*found.positions, found.totals])


def test_carry_is_the_coupon_for_the_days_that_pass():
    found = explained("2027-03-25", market())
    days = (np.datetime64("2027-03-25") - np.datetime64(TODAY)).astype(int)
    coupon, bond_coupon = 1e5 * days / 360, 0.06 * 100 / 360
    expected = [-1.2 * coupon, coupon, 4e6 * bond_coupon, -2.4e6 * bond_coupon, 0, -coupon]
    close([one.parts.carry for one in found.positions], expected)


def test_what_matures_leaves_only_its_cash():
    found = explained("2032-01-05", {"rates": {}, "fx": {"EUR": 1.2}}, positions=POSITIONS[:3]).positions
    opening = valued()
    coupons = 1e5 * (np.datetime64("2031-12-21") - np.datetime64("2026-09-21")).astype(int) / 360
    cash = [-1.2 * coupons, coupons, 4e6 * (1 + 9 * 0.03)]
    close([one.pnl for one in found], [paid - one.reporting_pv for paid, one in zip(cash, opening, strict=False)])


def test_a_settled_default_costs_what_a_pending_one_does_but_for_a_tranches_accrued():
    defaulted = {"N0": NAMES["N0"] | {"defaulted": True}}
    pending, settled = (explained(TODAY, market({"factor": factor}, defaulted)).positions for factor in (1, 5 / 6))
    opening = valued()
    gaps = [one.pnl - other.pnl for one, other in zip(settled, pending, strict=True)]
    close(gaps, [0, 0, 0, 0, 0, opening[5].accrued * 0.03 / 0.23], 1e-9, 1e-5)


def test_an_option_that_expires_counts_as_exercised():
    deep = POSITIONS[4] | {"strike_spread": 0.005}
    found = explained("2027-06-18", market(), positions=[deep])
    (then,) = valued(valuation_date="2027-06-18", positions=[deep | {"expiry": "2027-06-18", "maturity": "2031-12-20"}])
    close(found.totals.pnl, then.pv - valued(positions=[deep])[0].pv)
    assert "option_expired" in codes(found)


def test_points_and_quotes_that_have_passed_do_not_stop_it():
    rates = {"USD": {"type": "zero_rates", "times": ["2026-12-17", "2030-01-01"], "rates": [0.03, 0.03]}}
    quotes = [{"maturity": "2026-12-20", "par_spread": 0.02}, {"maturity": "2031-12-20", "par_spread": 0.02}]
    start = market(curves={"N5": NAMES["N5"] | {"quotes": quotes}}, rates=rates)
    end = market(curves={"N5": NAMES["N5"] | {"quotes": quotes[1:]}}, rates={"USD": {"type": "flat", "rate": 0.03}})
    parts = explained("2026-12-28", end, start, POSITIONS[2:3]).positions[0].parts
    close([parts.rates, parts.credit], [0, 0], 0, 1e-6)


def test_a_factor_that_rises_fails_its_positions():
    found = explained(TODAY, market(), market({"factor": 0.9}))
    assert [one.error.pointer for one in found.positions if one.error] == ["/end/market/indices/IG/factor"] * 3


def test_a_new_default_in_a_seasoned_index_is_not_taken_for_the_old_one():
    found = explained(TODAY, alike(124, 0.992, defaulted=1), alike(124, 0.992), ON_THE_INDEX)
    default = {"name": "X0", "shocks": [{"type": "default", "curves": ["X0"], "recovery": 0.1}]}
    shocked = pc.book_scenarios(
        **book(market=alike(124, 0.992), positions=ON_THE_INDEX, scenarios=[default], group_by=["id"])
    )
    close([one.pnl for one in found.positions[1:]], shocked.scenarios[0].groups[1:])
    (index,) = valued(market=alike(124, 0.992), positions=ON_THE_INDEX[:1])
    close(found.positions[0].pnl, (-1e7 * 0.992 * 0.9 + index.accrued - index.pv) / 124)
    assert "defaults_beside_factor" in codes(found)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (alike(121, 0.98), alike(121, 0.98, recovery=0.3)),
        (alike(125, 0.992, defaulted=1), alike(124, 0.992, first=1)),
        (alike(75, 0.987, defaulted=1, settled=True), alike(74, 0.987, first=1)),
        (alike(125, 1, defaulted=1), alike(124, 0.992, first=1)),
    ],
)
def test_a_past_loss_is_not_restated(start, end):
    found = explained(TODAY, end, start, [ON_THE_INDEX[2] | {"coupon": 0}])
    close(found.positions[0].pnl, 0, 0, 1e-3)


def test_a_tranches_loss_that_is_due_is_paid_by_maturity():
    short = [ON_THE_INDEX[2] | {"maturity": "2026-12-20", "coupon": 0, "side": "buy"}]
    pending = alike(125, 1, defaulted=1)
    (tranche,), (opening,) = (
        explained("2026-12-21", pending, pending, short).positions,
        valued(market=pending, positions=short),
    )
    close([tranche.pnl, tranche.parts.carry], [1e7 * 0.9 / 125 / 0.03 - opening.pv, 0])


def test_a_tenor_may_catch_up_with_a_dated_quote():
    quotes = [{"maturity": "5Y", "par_spread": 0.02}, {"maturity": "2032-06-20", "par_spread": 0.02}]
    start, end = (market(curves={"N5": NAMES["N5"] | {"quotes": own}}) for own in (quotes, quotes[:1]))
    close(explained("2027-03-22", end, start, POSITIONS[2:3]).positions[0].parts.credit, 0)
