"""Seeded bonds with any mix of terms, and a short way to their analytics."""

from datetime import date, timedelta

import numpy as np

import pricing_core as pc
from pricing_core.dates.tenors import add_months
from tests.support import TODAY, ZERO_RATES

HULL_WHITE = {"kappa": 0.05, "sigma": 0.01}
START = date.fromisoformat(TODAY)


def analytics(rows, rates=ZERO_RATES, **options):
    rows = [{"id": number} | row for number, row in enumerate(rows)]
    return pc.bond_analytics(rates, rows, **{"valuation_date": TODAY} | options)


def figures(bond, rates=ZERO_RATES, *, rate_model=HULL_WHITE, options=None, **quote):
    (result,) = analytics([{"bond": {"face": 100} | bond} | quote], rates, rate_model=rate_model, **options or {}).bonds
    assert result.error is None, result.error
    return result


def at(price, *days):
    return [{"date": str(day), "price": price} for day in days]


def drawn_bond(seed, *, with_options=True):
    random = np.random.default_rng(seed)
    maturity = START + timedelta(int(random.integers(800, 4000)))

    def coupon_date(years_before_maturity):
        return str(add_months(maturity, -12 * years_before_maturity, keep_month_end=True))

    bond = {"maturity": str(maturity), "coupon": random.uniform(0, 0.1), "face": 100}
    bond["day_count"] = str(random.choice(["30/360", "ACT/ACT", "ACT/360", "30E/360"]))
    match seed % 5:
        case 0:
            bond["coupon_steps"] = [{"date": coupon_date(2), "coupon": random.uniform(0, 0.1)}]
        case 1:
            bond["redemptions"] = [{"date": coupon_date(years), "amount": 0.2} for years in (12, 2, 1)]
        case 2:
            bond |= {"issue_date": "2025-03-07", "paid_in_kind_until": coupon_date(1)}
        case 3:
            bond["floating"] = {"start": coupon_date(2), "margin": random.uniform(0, 0.04)}
        case 4:
            floating = {"margin": random.uniform(0, 0.04), "fixing": 0.04, "in_arrears": bool(random.integers(2))}
            bond = {"maturity": str(maturity), "face": 100, "floating": floating}
    if with_options:
        bond["calls"] = at(102, coupon_date(2)) + at(100, coupon_date(1))
        bond["call_style"] = str(random.choice(["american", "bermudan"]))
    return bond
