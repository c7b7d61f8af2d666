from datetime import date, timedelta

import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.stats import norm

import pricing_core as pc
from pricing_core.base.validation import validated
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.day_counts import year_fraction
from pricing_core.instruments.bonds.credit_exercise import value_with_options
from pricing_core.instruments.bonds.daily_flows import DailyFlows
from pricing_core.single_name.given import Given, calendar_at
from pricing_core.single_name.recovery import BetaRecovery, PiecewiseRecovery, resolved
from tests.support import CIR, DATES, FLAT, LOADED, MODELS, TODAY, VASICEK, close, flat, refused

SETTLEMENT, MATURITY, COUPON = date.fromisoformat(TODAY), date(2034, 6, 15), 0.0775
# 0.002 on 100.
ACCURACY = 2e-5
TENORS = {"3M": 0.0385, "1Y": 0.036, "2Y": 0.0345, "5Y": 0.0355, "10Y": 0.038, "30Y": 0.04}
RATES = {"type": "rate_quotes", "quotes": [{"tenor": tenor, "rate": rate} for tenor, rate in TENORS.items()]}
HIGH_YIELD = {"type": "cir", "initial": 0.05, "kappa": 0.4, "theta": 0.04, "sigma": 0.15}
MODEL = {"rates": RATES, "intensity": HIGH_YIELD}
CALLS = {date(2029, 6, 15): 1.03875, date(2030, 6, 15): 1.01938, date(2031, 6, 15): 1.0}
PUTS = {date(2030, 12, 15): 1.0}
STEPS = PiecewiseRecovery(times=[1, 3.3, 20], values=[0.7, 0.1, 0.5])
REFUSED_AT = {
    "affine": "intensity",
    "loaded affine": "intensity",
    "shared factors": "intensity",
    "announcements": "announcements",
    "lognormal rates": "rates",
    "loaded on a cir rate": "rates",
    "correlated hull-white": "rates",
    "quadratic gaussian pair": "rates",
}
SUPPORTED = {name: model for name, model in MODELS.items() if name not in REFUSED_AT} | {
    "rate loading": {"rates": RATES, "intensity": CIR, "rate_loading": 0.5},
    "default on a coupon date": MODEL | {"default_dates": [{"time": "2028-06-15", "probability": 0.3}]},
    "certain default": MODEL | {"default_dates": [{"time": 4, "probability": 1}]},
}


def daily_flows(calls=None, puts=None, *, american=True, settlement=SETTLEMENT, maturity=MATURITY, redemptions=None):
    """A 30/360 bond that pays on 15 June and 15 December."""
    calls, puts, redemptions = calls or {}, puts or {}, redemptions or {}
    coupon_dates = {date(year, month, 15) for year in range(2026, maturity.year + 1) for month in (6, 12)}
    last_coupon, face, call, rows = max(day for day in coupon_dates if day <= settlement), 1.0, np.inf, []
    for elapsed in range(1, (maturity - settlement).days + 1):
        day, outstanding, payment = settlement + timedelta(elapsed), face, 0.0
        if day in coupon_dates:
            repaid = face if day == maturity else redemptions.get(day, 0.0)
            payment, last_coupon, face = face * COUPON / 2 + repaid, day, face - repaid
        call = calls.get(day, call if american else np.inf)
        accrued = COUPON * year_fraction(last_coupon, day, "30/360")
        strikes = (face * (call + accrued), face * (puts.get(day, -np.inf) + accrued)) if face else (np.inf, -np.inf)
        rows.append((elapsed / 365, payment, outstanding, *strikes))
    return DailyFlows(*np.array([(0, 0, 1, np.inf, -np.inf), *rows]).T)


def priced(model, daily, recovery=0.4, convention="par", *, settlement=SETTLEMENT, given=None):
    given = given and Given(**given)
    calendar = calendar_at(given, settlement, None) if given else Calendar(settlement, None)
    with np.errstate(all="ignore"), pc.limited():
        credit = validated(pc.CreditModel, model).build(calendar, given=given)
        return value_with_options(credit, daily, resolved(recovery, calendar), convention)


def price(*arguments, **options):
    value, warnings = priced(*arguments, **options)
    assert not warnings
    return value


def straight_price(model, recovery=0.4, convention="par", maturity=MATURITY, **options):
    bond = {"maturity": maturity, "coupon": COUPON}
    return pc.coupon_bond(model, recovery, convention, bond, valuation_date=TODAY, **options).dirty_price


def worthless_options(**terms):
    """A call and a put that nobody uses. With both, the price is the grid's own, and not held to a bound."""
    return daily_flows({date(2030, 6, 15): 100.0}, {date(2030, 12, 15): -1.0}, american=False, **terms)


@pytest.mark.parametrize(("intensity", "expected"), [(flat(0.04), 1.0639825), (HIGH_YIELD, 1.0453225)])
def test_an_american_callable_has_its_reference_price(intensity, expected):
    close(price({"rates": RATES, "intensity": intensity}, daily_flows(CALLS)), expected, abs=1e-6)


@pytest.mark.parametrize("name", SUPPORTED)
@pytest.mark.parametrize(
    ("recovery", "convention"), [(0.4, "par"), (0.4, "zero"), (STEPS, "par"), (BetaRecovery(p=2, q=5), "par")]
)
def test_without_options_of_any_worth_it_is_the_straight_bond(name, recovery, convention):
    model = SUPPORTED[name]
    expected = straight_price(model, recovery, convention)
    close(price(model, daily_flows(), recovery, convention), expected, rel=1e-9)
    close(price(model, worthless_options(), recovery, convention), expected, abs=5e-6)


def test_it_is_seen_from_a_given_state():
    model = MODEL | {"intensity": HIGH_YIELD | {"fit_to": flat(0.06)}, "default_dates": LOADED}
    given = {"time": "2028-02-01", "state": 0.09}
    daily = worthless_options(settlement=date(2028, 2, 1))
    close(price(model, daily, STEPS, given=given), straight_price(model, STEPS, given=given), abs=2e-6)


@pytest.mark.parametrize("intensity", [flat(0.04), HIGH_YIELD])
def test_recovery_is_on_the_face_outstanding(intensity):
    model, early = {"rates": RATES, "intensity": intensity, "default_dates": DATES}, date(2029, 6, 15)
    two_bullets = 0.3 * straight_price(model, maturity=early) + 0.7 * straight_price(model)
    close(price(model, worthless_options(redemptions={early: 0.3})), two_bullets, abs=1e-6)


@pytest.mark.parametrize("process", [CIR, VASICEK])
@pytest.mark.parametrize(("sigma", "gap"), [(0, 1e-12), (1e-7, 1e-7)])
def test_without_volatility_it_is_the_curve(process, sigma, gap):
    curve = {"type": "piecewise", "times": [3, 10], "rates": [0.02, 0.09]}
    daily, model = daily_flows(CALLS, PUTS, redemptions={date(2028, 6, 15): 0.2}), MODEL | {"default_dates": DATES}
    fitted = process | {"sigma": sigma, "fit_to": curve}
    on_the_curve = price(model | {"intensity": curve}, daily, STEPS)
    close(price(model | {"intensity": fitted}, daily, STEPS), on_the_curve, abs=gap)


@pytest.mark.parametrize("name", SUPPORTED)
def test_a_call_never_raises_a_price_and_a_put_never_lowers_it(name):
    model = SUPPORTED[name]
    straight = price(model, daily_flows())
    for strike in (1.0, 3.0):
        assert price(model, daily_flows(dict.fromkeys(CALLS, strike), american=False)) <= straight
        assert price(model, daily_flows(puts=dict.fromkeys(PUTS, 1 / strike**2))) >= straight


def test_more_call_days_lower_the_price_and_a_put_raises_it():
    american = price(MODEL, daily_flows(CALLS))
    assert american < price(MODEL, daily_flows(CALLS, american=False))
    assert american < price(MODEL, daily_flows(CALLS, PUTS))


@pytest.mark.parametrize("intensity", [flat(0.04), HIGH_YIELD])
def test_on_one_date_the_put_comes_last(intensity):
    model, day = MODEL | {"intensity": intensity}, date(2029, 6, 15)
    daily = daily_flows({day: 0.9}, {day: 1.0}, american=False)
    close(price(model, daily), straight_price(model, maturity=day), abs=1e-6)


def by_quadrature(daily, rate, recovery, initial, kappa, theta, sigma):
    """A Bermudan under a Vasicek intensity, from coupon to coupon by the risky forward measure's normal density."""
    x = theta + np.linspace(-0.25, 0.25, 2001)

    def moments(t):
        """The risky discount factor over t, and the mean and variance of the intensity under its forward measure."""
        b = -np.expm1(-kappa * t) / kappa
        log = (theta - sigma**2 / (2 * kappa**2)) * (b - t) - sigma**2 * b**2 / (4 * kappa) - b * x - rate * t
        mean = theta + (x - theta) * np.exp(-kappa * t) - (sigma * b) ** 2 / 2
        return np.exp(log), mean, -(sigma**2) * np.expm1(-2 * kappa * t) / (2 * kappa)

    days, values = np.flatnonzero(daily.payments), np.zeros(x.size)
    for day, gap in zip(days[::-1], np.diff(daily.times[days], prepend=0)[::-1], strict=True):
        values = np.maximum(np.minimum(values, daily.calls[day]), daily.puts[day]) + daily.payments[day]
        discount, mean, variance = moments(gap)
        density = norm.pdf(x, mean[:, None], np.sqrt(variance))
        at_default = quad_vec(lambda t: np.prod(moments(t)[:2], axis=0), 0, gap)[0]
        values = discount * (density @ values) / density.sum(axis=1) + recovery * at_default
    return np.interp(initial, x, values)


def test_a_bermudan_agrees_with_quadrature():
    process = {"initial": 0.05, "kappa": 0.3, "theta": 0.06, "sigma": 0.02}
    daily = daily_flows(CALLS, {date(2030, 12, 15): 0.98}, american=False)
    model = {"rates": flat(0.04), "intensity": {"type": "vasicek"} | process}
    close(price(model, daily), by_quadrature(daily, 0.04, 0.4, **process), abs=1e-6)


def test_the_price_is_smooth_in_the_call_date():
    days = [date(2029, 7, 5) + timedelta(elapsed) for elapsed in range(12)]
    prices = [price(MODEL, daily_flows({day: 1.0}, american=False)) for day in days]
    assert np.abs(np.diff(prices, 2)).max() < 1e-7


def test_a_75_year_american_fits_the_default_budget():
    long_bond = price(MODEL, daily_flows(CALLS, maturity=date(2101, 12, 15)))
    assert 0.9 < long_bond < straight_price(MODEL, maturity=date(2101, 12, 15))


@pytest.mark.parametrize("intensity", [flat(0.04), HIGH_YIELD])
def test_the_work_is_booked(intensity):
    credit = validated(pc.CreditModel, {"rates": FLAT, "intensity": intensity}).build(Calendar(SETTLEMENT, None))
    with refused("", "limit_exceeded"), pc.limited(pc.Limits(work=1_000)):
        value_with_options(credit, daily_flows(CALLS), 0.4, "par")


@pytest.mark.parametrize("convention", ["treasury", "market_value"])
def test_other_conventions_are_refused(convention):
    with refused("/recovery_convention", "unsupported_model", "`par` or `zero`"):
        price(MODEL, daily_flows(CALLS), 0.4, convention)


@pytest.mark.parametrize(("name", "field"), REFUSED_AT.items())
def test_a_second_factor_is_refused(name, field):
    with refused(f"/model/{field}", "unsupported_model", "leave out the bond's calls and puts"):
        price(MODELS[name], daily_flows(CALLS))


def test_a_price_that_does_not_settle_has_a_warning():
    wild = {"type": "ho_lee", "initial": 0.02, "drift": 0, "sigma": 0.3}
    _, warnings = priced(MODEL | {"intensity": wild}, daily_flows(puts=PUTS))
    assert [warning.code for warning in warnings] == ["tolerance_not_reached"]
