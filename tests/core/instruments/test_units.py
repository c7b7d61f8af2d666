"""Every route that takes a coupon, a spread, a strike or a bond's price warns of one in the wrong unit."""

import pytest

import pricing_core as pc
from pricing_core.base.notices import check_price_units, check_units
from tests.support import FLAT, TODAY, TRADE, codes, flat, quote_curve

MODEL = {"rates": FLAT, "intensity": flat(0.02)}
RISKY_MODEL = {"rates": FLAT, "intensity": {"type": "cir", "initial": 0.02, "kappa": 0.5, "theta": 0.03, "sigma": 0.1}}
BOND = {"maturity": "2028-12-15", "coupon": 0.05, "face": 100}
POOL = {
    "type": "gaussian_copula",
    "correlation": 0.3,
    "names": [{"intensity": flat(0.02), "recovery": 0.4, "count": 5}],
}
EQUITY = {"attachment": 0, "detachment": 0.1}
POOL_INDEX = {"maturity": "1Y", "coupon": 0.01, "recovery": 0.4, "quoted_spread": 0.012}
INDEX = {"maturity": "5Y", "coupon": 0.01, "quoted_spread": 0.012}
INDEX_OPTION = {"type": "payer", "expiry": "2027-03-17", "notional": 1, "strike_spread": 0.012}
TODAYS = {"valuation_date": TODAY}


def fit(**quotes):
    return pc.calibrate_intensity(RISKY_MODEL, ["initial"], recovery=0, recovery_convention="par", **quotes, **TODAYS)


def index_option(index=None, option=None):
    terms = INDEX | (index or {}), INDEX_OPTION | (option or {})
    return pc.price_index_option(FLAT, 0.4, *terms, spread_volatility=0.5, **TODAYS)


def fit_of_tranche(coupon):
    quote = EQUITY | {"upfront": 0, "coupon": coupon}
    return pc.calibrate_loss_model(
        FLAT,
        {"type": "longstaff_rajan", "factors": [{"jump": 0.05, "kappa": 0.5, "theta": 0.5, "sigma": 0.2}]},
        1,
        [quote],
        parameters=["initial"],
    )


def correlation_with_index(coupon):
    index, tranche = POOL_INDEX | {"coupon": coupon}, TRADE | EQUITY | {"maturity": "1Y"}
    upfront = pc.price_tranches(FLAT, POOL, [tranche], index=index, **TODAYS).tranches[0].upfront
    quote = EQUITY | {"upfront": upfront, "coupon": TRADE["coupon"]}
    return pc.implied_correlation(FLAT, POOL["names"], "1Y", [quote], index=index, **TODAYS)


BY_SPREAD = {
    "cds coupon": lambda x: pc.price_cds(MODEL, TRADE | {"coupon": x}, recovery=0.4, **TODAYS),
    "curve quote": lambda x: pc.survival_curve({"rates": FLAT, "intensity": quote_curve(Y1=x)}, [1], **TODAYS),
    "bond coupon": lambda x: pc.coupon_bond(MODEL, 0.4, "par", BOND | {"coupon": x}, **TODAYS),
    "basis coupon": lambda x: pc.bond_basis(FLAT, BOND | {"coupon": x}, 99, 0.4, **TODAYS),
    "bootstrap coupon": lambda x: pc.implied_survival(
        FLAT, [BOND | {"coupon": x, "clean_price": 99}], 0.4, "par", **TODAYS
    ),
    "fitted quote": lambda x: fit(cds_quotes=[{"maturity": "1Y", "par_spread": x}]),
    "fitted spread": lambda x: fit(cds_spreads=[{"maturity": 1, "spread": x}]),
    "fitted bond": lambda x: fit(bonds=[BOND | {"coupon": x, "clean_price": 99}]),
    "fitted tranche": fit_of_tranche,
    "index option coupon": lambda x: index_option(index={"coupon": x}),
    "index option level": lambda x: index_option(index={"quoted_spread": x}),
    "index option strike": lambda x: index_option(option={"strike_spread": x}),
    "tranches' index": lambda x: pc.price_tranches(
        FLAT, POOL, [TRADE | EQUITY], index=POOL_INDEX | {"quoted_spread": x}, **TODAYS
    ),
    "correlations' index": correlation_with_index,
}
BY_PRICE = {
    "basis": lambda price: pc.bond_basis(FLAT, BOND, price, 0, **TODAYS),
    "bootstrap": lambda price: pc.implied_survival(FLAT, [BOND | {"clean_price": price}], 0, "par", **TODAYS),
    "calibration": lambda price: fit(bonds=[BOND | {"dirty_price": price}]),
}


@pytest.mark.parametrize("price_with", BY_SPREAD.values(), ids=BY_SPREAD)
def test_a_coupon_or_spread_of_one_is_questioned(price_with):
    assert ["check_units" in codes(price_with(spread)) for spread in (0.05, 1)] == [False, True]


@pytest.mark.parametrize("price_with", BY_PRICE.values(), ids=BY_PRICE)
def test_a_price_per_unit_of_a_face_of_100_is_questioned(price_with):
    assert ["check_units" in codes(price_with(price)) for price in (97.5, 0.975)] == [False, True]


def test_the_bounds_of_the_usual():
    assert check_units(0.999) + check_price_units(0.05, 3) == []
    assert "4.9% of its face" in check_price_units(0.049, 1)[0].message
    assert "301% of its face" in check_price_units(1, 3.01)[0].message
