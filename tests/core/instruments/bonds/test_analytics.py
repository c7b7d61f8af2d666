"""Yields, spreads and risk of bonds as they are issued."""

import csv
import io
import json
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import pricing_core as pc
from pricing_core.base.pricer import pricer_of
from tests.core.instruments.bonds.drawn_bonds import analytics, at, drawn_bond, figures
from tests.support import CIR, TODAY, ZERO_RATES, close, codes, flat, refused

BULLET = {"maturity": "2031-03-10", "coupon": 0.05}
SINKING = [{"date": "2027-03-10", "amount": 0.2}, {"date": "2028-09-10", "amount": 0.3}]
FLOATER = {"maturity": "2030-10-20", "floating": {"margin": 0.01, "fixing": 0.04}}
GOVERNMENT = {"type": "par_yields", "quotes": [{"tenor": "1Y", "rate": 0.03}, {"tenor": "10Y", "rate": 0.03}]}


@pytest.mark.parametrize(
    ("terms", "quantlibs"),
    [
        (
            {"coupon": 0.04, "coupon_steps": [{"date": "2028-03-10", "coupon": 0.055}]},
            [1.05555555556, 0.05831514917, 3.73789046311, 16.65744445751, 0.01748455403],
        ),
        (
            {"coupon": 0.06, "redemptions": [SINKING[1] | {"date": "2028-03-10"}, SINKING[0] | {"date": "2026-09-10"}]},
            [1.58333333333, 0.07111102537, 2.66912077813, 10.54087920982, 0.02988469548],
        ),
        (
            {"maturity": "2030-11-25", "last_coupon_date": "2030-09-10", "day_count": "ACT/ACT"},
            [1.32596685083, 0.05862293211, 3.47293609646, 14.55460053659, 0.01773186009],
        ),
    ],
    ids=["step-up", "sinker", "odd last coupon"],
)
def test_the_measures_are_those_recorded_from_quantlib_1_44(terms, quantlibs):
    bond = figures(BULLET | terms, flat(0.04), clean_price=97)
    ours = [bond.accrued, bond.yield_to_maturity, bond.modified_duration, bond.convexity, bond.z_spread]
    close(ours, quantlibs, abs=1e-11)


@pytest.mark.parametrize("compounding", ["continuous", "bond"])
def test_any_quote_gives_back_the_price_that_it_came_from(compounding):
    bonds = [drawn_bond(seed, with_options=seed % 2 == 0) for seed in range(30)]
    prices = np.random.default_rng(1).uniform(70, 104, len(bonds))
    options = {"rate_model": {"kappa": 0.05, "sigma": 0.01}, "spread_compounding": compounding}
    first = analytics([{"bond": b, "clean_price": price} for b, price in zip(bonds, prices, strict=True)], **options)
    assert (first.failed, first.warnings) == (0, [])
    for quote in ("yield_to_maturity", "yield_to_worst", "z_spread", "discount_margin", "oas"):
        quoted = [number for number, row in enumerate(first.bonds) if getattr(row, quote) is not None]
        assert len(quoted) >= 6
        rows = [{"bond": bonds[number], quote: getattr(first.bonds[number], quote)} for number in quoted]
        close([row.clean_price for row in analytics(rows, **options).bonds], prices[quoted], 1e-10)


def test_a_bond_has_the_same_figures_alone_and_among_others():
    rows = [{"bond": drawn_bond(seed), "clean_price": 95} for seed in range(10)]
    for row, among_others in zip(rows, analytics(rows).bonds, strict=True):
        assert analytics([row | {"id": among_others.id}]).bonds == [among_others]


@pytest.mark.parametrize("floating", [{"in_arrears": True}, {"fixing": np.expm1(0.04 * 90 / 365) * 4}])
def test_a_floater_at_its_own_margin_is_worth_par_on_a_reset_date(floating):
    terms = {"maturity": "2031-12-15", "floating": {"margin": 0.02} | floating}
    redeemed = terms | {"redemptions": [{"date": "2028-06-15", "amount": 0.4}]}
    close([figures(bond, flat(0.04), discount_margin=0.02).clean_price for bond in (terms, redeemed)], 100)


def test_a_floaters_rate_risk_ends_at_its_next_reset():
    bond = figures(FLOATER | {"floating": {"margin": 0, "fixing": 0.04}}, z_spread=0)
    close(bond.effective_duration, 36 / 365, 1e-8)
    assert bond.spread_duration > 3.4


def test_a_floor_of_minus_the_margin_keeps_the_coupon_from_going_below_zero():
    def interest(**floor):
        terms = FLOATER | {"floating": {"margin": 0.002, "fixing": -0.01} | floor}
        return figures(terms, flat(-0.01), options={"cash_flows": True}, clean_price=100).cash_flows.interest

    assert max(interest()) < 0
    assert set(interest(floor=-0.002)) == {0}


def test_coupons_in_kind_compound_into_a_zero_coupon_bond():
    terms = BULLET | {"issue_date": "2025-03-10", "paid_in_kind_until": "2031-03-10"}
    bond = figures(terms, options={"cash_flows": True}, yield_to_maturity=0.05)
    close(bond.factor, 1.025**3)
    close(bond.cash_flows.principal, [0] * 8 + [100 * 1.025**9])
    close(bond.dirty_price, 100 * 1.025 ** (95 / 180))


def test_the_yield_to_a_call_is_that_of_a_bond_that_matures_then():
    terms = BULLET | {"calls": at(100, "2029-03-10", "2030-06-25"), "call_style": "bermudan"}
    bond = figures(terms, options={"workouts": True}, clean_price=103)
    shorter = [{"maturity": "2029-03-10"}, {"maturity": "2030-06-25", "last_coupon_date": "2030-03-10"}, {}]
    expected = [figures(BULLET | end, clean_price=103) for end in shorter]
    close(bond.workouts.yields, [other.yield_to_maturity for other in expected])
    assert bond.workout_date == bond.workouts.dates[0] == date(2029, 3, 10)
    close([bond.z_spread_to_worst, bond.convexity], [expected[0].z_spread, expected[0].convexity])


def test_a_bond_that_is_callable_now_is_worked_out_after_its_notice():
    bond = figures(BULLET | {"calls": at(101, "2026-03-10")}, clean_price=102)
    assert (bond.workout_date, bond.workout_price) == (date(2027, 1, 14), 101)
    close(bond.yield_to_worst, ((101 + 5 * 124 / 360) / (102 + 5 * 95 / 360) - 1) * 360 / 29)


def test_a_make_whole_pays_the_price_at_the_governments_yield_plus_its_spread():
    terms, options = BULLET | {"make_whole_spread": 0.002}, {"government_rates": GOVERNMENT}
    bond = figures(terms, options=options, clean_price=99)
    close(bond.make_whole_price, figures(BULLET, yield_to_maturity=0.032).clean_price)
    close(bond.g_spread, bond.yield_to_worst - 0.03)
    assert figures(terms | {"coupon": 0.01}, options=options, clean_price=99).make_whole_price == 100
    assert figures(terms | {"calls": at(100, TODAY)}, options=options, clean_price=99).make_whole_price is None


def test_dates_leave_the_month_end_only_on_request():
    def dates(**switch):
        terms = {"maturity": "2028-04-30", "coupon": 0.05} | switch
        return [day.day for day in figures(terms, options={"cash_flows": True}, oas=0).cash_flows.payment_dates]

    assert (dates(), dates(end_of_month=False)) == ([30, 31, 30], [30, 30, 30])


def test_a_perpetuals_coupons_keep_the_day_of_its_first_call():
    bond = figures({"perpetual": True, "coupon": 0.05, "calls": at(100, "2028-02-28")}, clean_price=90)
    close(bond.accrued, 5 * 107 / 360)


def test_negative_coupons_still_have_a_yield_and_a_spread():
    terms = {"maturity": "2056-12-15", "floating": {"margin": -0.045, "fixing": 0.04}}
    price = figures(terms, flat(0.04), z_spread=0.05).clean_price
    bond = figures(terms, flat(0.04), clean_price=price)
    close(
        [bond.z_spread, figures(terms, flat(0.04), yield_to_maturity=bond.yield_to_maturity).clean_price], [0.05, price]
    )


FAULTS = [
    ({"bond": BULLET | {"maturity": TODAY}}, "/bond/maturity"),
    ({"bond": BULLET | {"maturity": 5}}, "/bond/maturity"),
    ({"bond": BULLET | {"maturity": "2200-01-01"}}, "/bond/maturity"),
    ({"bond": {"maturity": "2031-03-10"}}, "/bond/coupon"),
    ({"bond": {"perpetual": True, "coupon": 0.05}}, "/bond/perpetual"),
    ({"bond": BULLET | {"perpetual": True, "calls": at(100, TODAY)}}, "/bond/perpetual"),
    ({"bond": BULLET | {"calls": at(100, "2029-03-10", "2029-03-10")}}, "/bond/calls/1/date"),
    ({"bond": BULLET | {"puts": at(100, "2032-03-10")}}, "/bond/puts/0/date"),
    ({"bond": BULLET | {"redemptions": [{"date": "2020-03-11", "amount": 0.1}]}}, "/bond/redemptions/0/date"),
    ({"bond": BULLET | {"redemptions": [*SINKING, {"date": "2029-03-10", "amount": 0.6}]}}, "/bond/redemptions"),
    ({"bond": BULLET | {"redemptions": [{"date": "2026-09-10", "amount": 1}]}}, "/bond/redemptions"),
    ({"bond": BULLET | {"paid_in_kind_until": "2028-03-10"}}, "/bond/paid_in_kind_until"),
    ({"bond": BULLET | {"last_coupon_date": "2031-03-10"}}, "/bond/last_coupon_date"),
    ({"bond": BULLET | {"issue_date": "2027-01-05"}}, "/bond/issue_date"),
    ({"bond": BULLET | {"issue_date": "2026-01-05", "first_coupon_date": "2026-09-11"}}, "/bond/first_coupon_date"),
    ({"bond": BULLET | {"issue_date": "2026-01-05", "first_coupon_date": "2033-09-10"}}, "/bond/first_coupon_date"),
    ({"bond": BULLET | {"redemptions": [{"date": "2029-09-10", "amount": 1}]}}, "/bond/redemptions"),
    ({"bond": {"perpetual": True, "coupon": 0.05, "calls": at(1, "2056-12-15")}}, "/bond/perpetual"),
    ({"bond": FLOATER | {"coupon": 0.05}}, "/bond/coupon"),
    ({"bond": FLOATER | {"frequency": "monthly"}}, "/bond/frequency"),
    ({"bond": FLOATER | {"floating": {"margin": 0.01}}}, "/bond/floating/fixing"),
    ({"bond": FLOATER | {"floating": {"margin": 0, "floor": 0.02, "cap": 0.01}}}, "/bond/floating/cap"),
    ({"bond": FLOATER | {"calls": at(100, "2028-11-01")}}, "/bond/calls/0/date"),
    ({"bond": BULLET, "settlement_date": "2026-12-14"}, "/settlement_date"),
    ({"bond": BULLET, "oas": 0.01}, "/oas"),
    ({"bond": BULLET, "clean_price": None, "discount_margin": 0.01}, "/discount_margin"),
    ({"bond": BULLET, "clean_price": None, "yield_to_maturity": -3}, "/yield_to_maturity"),
    ({"bond": BULLET, "clean_price": 98}, "/clean_price"),
    ({"bond": BULLET, "id": None}, "/id"),
]


@pytest.mark.parametrize(("row", "pointer"), FAULTS)
def test_a_bad_row_fails_alone_at_its_field(row, pointer):
    good, bad = {"bond": BULLET, "clean_price": 0.98}, {"clean_price": 0.98} | row
    reply = analytics([good, bad, good], cash_flows=True, workouts=True)
    assert (reply.failed, reply.bonds[1].error.pointer, reply.bonds[1].oas) == (1, f"/bonds/1{pointer}", None)
    assert reply.bonds[2].oas == analytics([good]).bonds[0].oas
    assert analytics([bad]).failed == 1


def test_a_frame_goes_in_and_every_format_comes_out():
    frame = pd.DataFrame({"id": ["A", "B"], "bond.maturity": ["2031-03-10", TODAY], "bond.coupon": 0.05, "oas": 0.01})
    table = pc.bond_analytics(flat(0.04), frame, valuation_date=TODAY).to_pandas()
    close(table["z_spread"][0], 0.01)
    rows = [{"id": "A", "bond": BULLET, "oas": 0.01}, {"id": "B"}]
    request = {"rates": flat(0.04), "bonds": rows, "valuation_date": TODAY, "cash_flows": True, "workouts": True}
    report = pricer_of(pc.bond_analytics).run_for_export(request)
    text, stream, workbook = (b"".join(report.written(form)) for form in ("csv", "arrow", "xlsx"))
    first, second = csv.DictReader(io.StringIO(text.decode("utf-8-sig")))
    assert (first["workout_date"], bool(second["error"])) == ("2031-03-10", True)
    arrow, sheet = pa.ipc.open_stream(stream).read_all().to_pylist(), pd.read_excel(io.BytesIO(workbook))
    close([float(first["dv01"]), arrow[0]["dv01"], sheet["dv01"][0]], table["dv01"][0])
    assert arrow[0]["payment_dates"][-1] == date(2031, 3, 10)


def test_suspect_units_are_warned_of():
    for row in ({"bond": BULLET | {"calls": at(100, "2029-03-10")}, "oas": 0.01}, {"bond": BULLET, "z_spread": 1.5}):
        assert "check_units" in codes(analytics([row]))


def test_the_example_of_each_kind_of_bond_runs():
    request = json.loads((Path(__file__).parents[4] / "examples/bonds.json").read_text())
    reply = pc.bond_analytics(**request)
    assert (reply.failed, reply.warnings) == (0, [])


@pytest.mark.parametrize("convention", ["zero", "par", "treasury", "market_value"])
def test_a_sinker_is_worth_its_bullets_under_a_model(convention):
    def price(terms):
        model = {"rates": ZERO_RATES, "intensity": CIR}
        return pc.coupon_bond(model, 0.4, convention, BULLET | terms, valuation_date=TODAY).dirty_price

    bullets = [price({"maturity": day}) for day in ("2027-03-10", "2028-09-10", "2031-03-10")]
    close(price({"redemptions": SINKING}), np.dot([0.2, 0.3, 0.5], bullets))


@pytest.mark.parametrize("seed", range(10))
def test_the_three_routes_agree_on_a_bond_under_a_flat_hazard(seed):
    bond = drawn_bond(seed, with_options=False)
    priced = pc.coupon_bond({"rates": ZERO_RATES, "intensity": flat(0.03)}, 0.4, "par", bond, valuation_date=TODAY)
    basis = pc.bond_basis(ZERO_RATES, bond, priced.clean_price, 0.4, valuation_date=TODAY)
    measured = figures(bond, clean_price=priced.clean_price)
    close(basis.implied_hazard, 0.03)
    for field in ("accrued", "yield_to_maturity", "modified_duration", "z_spread"):
        close([getattr(priced, field), getattr(basis, field)], getattr(measured, field))
    close(measured.oas, measured.z_spread)


def test_a_callable_under_a_flat_hazard_without_recovery_is_worth_its_price_at_that_spread():
    bond = BULLET | {"face": 100, "coupon": 0.07, "calls": at(101, "2028-05-02")}
    priced = pc.coupon_bond({"rates": ZERO_RATES, "intensity": flat(0.02)}, 0, "zero", bond, valuation_date=TODAY)
    measured = figures(bond, rate_model=None, oas=0.02)
    close([priced.clean_price, priced.option_value], [measured.clean_price, measured.option_value], 1e-9)
    assert priced.option_value > 1


def test_a_route_that_cannot_honour_a_term_refuses_it_or_warns():
    callable_bond = BULLET | {"calls": at(1, "2029-03-10")}
    assert codes(pc.bond_basis(flat(0.04), callable_bond, 0.98, 0.4, valuation_date=TODAY)) == ["options_ignored"]
    with refused("/bonds/0/calls"):
        pc.implied_survival(flat(0.04), [callable_bond | {"clean_price": 0.98}], 0.4, "par", valuation_date=TODAY)
    with refused("/model/rates", "unsupported_model"):
        pc.coupon_bond({"rates": CIR, "intensity": CIR}, 0.4, "par", FLOATER, valuation_date=TODAY)
