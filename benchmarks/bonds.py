"""Bond analytics, over HTTP against QuantLib in process"""

import json
from datetime import date, timedelta

import numpy as np
import QuantLib as ql

from benchmarks.market import RATE_DATES, RATE_FACTORS, RATES, TODAY
from benchmarks.service import post, serving
from benchmarks.timing import medians, report, speed_up
from pricing_core.dates.tenors import add_months

KAPPA, SIGMA, TREE_STEPS = 0.05, 0.01, 200
# QuantLib takes about the same time for each callable, so it runs a few, and its time is scaled up.
PEERS_CALLABLES = 20
DAY_COUNT = ql.Thirty360(ql.Thirty360.USA)
START = date.fromisoformat(TODAY)


def fixed_bonds(count, shortest_years=1, longest_years=30):
    random, rows = np.random.default_rng(5), []
    for number in range(count):
        maturity = START + timedelta(int(random.integers(365 * shortest_years, 365 * longest_years)))
        maturity, coupon = maturity.replace(day=min(maturity.day, 27)), round(random.uniform(0.02, 0.08), 5)
        bond = {"maturity": str(maturity), "coupon": coupon, "face": 100}
        rows.append({"id": number, "bond": bond, "clean_price": round(random.uniform(90, 104), 3)})
    return rows


def callable_bonds(count, style):
    """Of 5 to 10 years, callable on each of the coupon dates in their last four years, at falling prices."""
    rows = fixed_bonds(count, 5, 10)
    for row in rows:
        maturity = date.fromisoformat(row["bond"]["maturity"])
        calls = [
            {"date": str(add_months(maturity, -6 * left)), "price": 100 + max(left - 4, 0)} for left in range(1, 9)
        ]
        row["bond"] |= {"calls": calls[::-1], "call_style": style}
    return rows


def peers_curve():
    ql.Settings.instance().evaluationDate = today = ql.DateParser.parseISO(TODAY)
    dates = [today, *(ql.DateParser.parseISO(day) for day in RATE_DATES)]
    curve = ql.DiscountCurve(dates, [1.0, *RATE_FACTORS], ql.Actual365Fixed())
    curve.enableExtrapolation()
    return curve


def peers_schedule(bond):
    maturity = ql.DateParser.parseISO(bond["maturity"])
    start = maturity - ql.Period(maturity.year() - START.year + 1, ql.Years)
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    return ql.Schedule(start, maturity, ql.Period(ql.Semiannual), *rules)


def peers_measures(rows):
    curve, measures = peers_curve(), []
    for row in rows:
        bond = ql.FixedRateBond(0, 100, peers_schedule(row["bond"]), [row["bond"]["coupon"]], DAY_COUNT, ql.Unadjusted)
        price = ql.BondPrice(row["clean_price"], ql.BondPrice.Clean)
        rate = bond.bondYield(price, DAY_COUNT, ql.Compounded, ql.Semiannual)
        at_yield = ql.InterestRate(rate, DAY_COUNT, ql.Compounded, ql.Semiannual)
        z_spread = ql.BondFunctions.zSpread(bond, price, curve, ql.Actual365Fixed(), ql.Continuous, ql.Annual)
        risk = ql.BondFunctions.duration(bond, at_yield), ql.BondFunctions.convexity(bond, at_yield)
        measures.append((rate, *risk, z_spread))
    return measures


def peers_oas(rows):
    curve, spreads = ql.YieldTermStructureHandle(peers_curve()), []
    engine = ql.TreeCallableFixedRateBondEngine(ql.HullWhite(curve, KAPPA, SIGMA), TREE_STEPS)
    for row in rows:
        calls, schedule = ql.CallabilitySchedule(), peers_schedule(row["bond"])
        for call in row["bond"]["calls"]:
            price = ql.BondPrice(call["price"], ql.BondPrice.Clean)
            calls.append(ql.Callability(price, ql.Callability.Call, ql.DateParser.parseISO(call["date"])))
        terms = [row["bond"]["coupon"]], DAY_COUNT, ql.Unadjusted, 100, schedule[0], calls
        bond = ql.CallableFixedRateBond(0, 100, schedule, *terms)
        bond.setPricingEngine(engine)
        spreads.append(bond.OAS(row["clean_price"], curve, ql.Actual365Fixed(), ql.Continuous, ql.NoFrequency))
    return spreads


def run():
    replies, request = (
        {},
        {"valuation_date": TODAY, "rates": RATES, "rate_model": {"kappa": KAPPA, "sigma": SIGMA}},
    )
    fixed, bermudans = fixed_bonds(5_000), callable_bonds(200, "bermudan")

    def peer(name, work, rows):
        return lambda: replies.update({name: work(rows)})

    def ours(name, rows):
        body = json.dumps(request | {"bonds": rows}).encode()

        def call():
            # A connection that waited for QuantLib may have been closed.
            status, replies[name] = post(service.connect(), "/v1/bonds/analytics", body, "application/json")
            assert status == 200, replies[name][:300]

        return call

    def figures(name, *fields):
        return np.array([[bond[field] for field in fields] for bond in json.loads(replies[name])["bonds"]])

    with serving() as service:
        theirs, few, many = medians(
            peer("peer", peers_measures, fixed), ours("fixed", fixed), ours("many", fixed_bonds(50_000))
        )
        speed_up("5,000 fixed bonds: yield, risk and z-spread", few, theirs, 5)
        report("ten times the bonds, in time", many / few, at_most=12)
        ours_fixed = figures("fixed", "yield_to_maturity", "modified_duration", "convexity", "z_spread")
        gaps = ", ".join(f"{gap:.1g}" for gap in np.abs(ours_fixed - replies["peer"]).max(axis=0))
        print(f"  largest differences in yield, duration, convexity and z-spread: {gaps}")

        theirs, bermudan, american = medians(
            peer("peer", peers_oas, bermudans[:PEERS_CALLABLES]),
            ours("bermudan", bermudans),
            ours("american", callable_bonds(200, "american")),
        )
    theirs *= len(bermudans) / PEERS_CALLABLES
    speed_up("OAS and durations of 200 Bermudan callables", bermudan, theirs, 40)
    speed_up("the same as American calls", american, theirs, 40, ", which are Bermudan")
    gap = np.abs(figures("bermudan", "oas")[:PEERS_CALLABLES, 0] - replies["peer"]).max()
    print(f"  largest difference from the OAS of QuantLib's tree: {1e4 * gap:.2f} bp")
