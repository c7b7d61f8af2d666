from datetime import date

import pytest

import pricing_core as pc
from pricing_core.dates.day_counts import year_fraction
from tests.support import CIR, QUOTES, TODAY, TRADE, VASICEK, close, refused

TENORS = ("1M", "2M", "3M", "6M", "1Y", "2Y")


def rates(currency=None, levels=(0.01,) * 6, **fields):
    quotes = [{"tenor": tenor, "rate": rate} for tenor, rate in zip(TENORS, levels, strict=True)]
    return {"type": "rate_quotes", "quotes": quotes, **({"currency": currency} if currency else {}), **fields}


# From the test grids of the ISDA standard model (cdsmodel.com): a coupon of 100 bp on 10 million.
@pytest.mark.parametrize(
    ("curve", "today", "maturity", "spread", "recovery", "field", "amount"),
    [
        (
            rates("GBP", (0.000494, 0.000494, 0.000494, 0.000496, 0.000541, 0.001096)),
            *("2021-04-26", "2022-06-20", 0.1, 0.4, "principal", 954_058.138),
        ),
        (
            rates("USD", (0.014901, 0.018366, 0.020059, 0.026083, 0.031705, 0.033876)),
            *("2022-06-21", "2023-06-20", 0.1, 0.4, "principal", 823_545.589),
        ),
        (
            rates("JPY", (0.001825, 0.002919, 0.003794, 0.005813, 0.0081, 0.005688), benchmark="ibor"),
            *("2009-09-08", "2010-09-20", 0.098, 0.2, "cash_amount", 839_344.044),
        ),
    ],
)
def test_a_currency_alone_gives_isdas_figure(curve, today, maturity, spread, recovery, field, amount):
    value = pc.convert_cds(curve, recovery, TRADE | {"maturity": maturity}, valuation_date=today, quoted_spread=spread)
    close(getattr(value, field), amount, 0, 0.005)


def conventions(**fields):
    curve = pc.RateQuoteCurve(**rates(**fields))
    return curve.swap_frequency, curve.swap_day_count, curve.deposit_day_count, curve.spot_lag


def test_a_given_field_wins_and_without_a_currency_nothing_changes():
    assert conventions() == conventions(benchmark="overnight") == ("annual", "ACT/360", "ACT/360", 2)
    assert conventions(currency="GBP", swap_day_count="ACT/360") == ("annual", "ACT/360", "ACT/ACT ISDA", 0)


def test_act_act_counts_each_day_in_its_own_year():
    close(year_fraction(date(2027, 11, 1), date(2029, 1, 2), "ACT/ACT ISDA"), 61 / 365 + 1 + 1 / 365)


@pytest.mark.parametrize("wrap", [lambda curve: curve, lambda curve: VASICEK | {"fit_to": curve}])
@pytest.mark.parametrize("intensity", [QUOTES, CIR | {"fit_to": QUOTES}])
def test_the_currencys_holidays_are_those_of_every_schedule(wrap, intensity):
    def value(curve, holidays):
        model, trade = {"rates": wrap(curve), "intensity": intensity}, TRADE | {"maturity": "2033-06-20"}
        return pc.price_cds(model, trade, valuation_date=TODAY, holidays=holidays, risk=True, schedule=True)

    dollars = value(rates("USD"), ["2026-12-16"])
    assert dollars == value(rates(), ["2026-12-16", "2033-06-20"]) != value(rates(), ["2026-12-16"])
    assert dollars.schedule[-1].payment_date == date(2033, 6, 21)


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"currency": "XYZ"}, "/rates/currency"),
        ({"currency": "gbp"}, "/rates/currency"),
        ({"currency": "CAD"}, "/rates/benchmark"),
        ({"currency": "AUD", "benchmark": "ibor"}, "/rates/benchmark"),
        ({"benchmark": "ibor"}, "/rates/currency"),
    ],
)
def test_a_pair_without_conventions_is_refused(fields, pointer):
    with refused(pointer) as caught:
        pc.convert_cds(rates(**fields), 0.4, TRADE, valuation_date=TODAY, quoted_spread=0.01)
    assert len(caught.value.faults) == 1


def test_quotes_in_another_currency_than_the_rates_are_not_priced():
    euros = QUOTES | {"currency": "EUR"}
    with refused("/model/intensity/currency"):
        pc.price_cds({"rates": rates("GBP"), "intensity": euros}, TRADE, valuation_date=TODAY)
    book = {"rates": rates("GBP"), "curves": {"A": euros}, "trades": [TRADE | {"id": 1, "curve": "A"}]}
    result = pc.price_book(**book, valuation_date=TODAY)
    assert (result.currency, result.totals.failed) == ("GBP", 1)
    with refused("/currency"):
        pc.price_book(**book, valuation_date=TODAY, currency="EUR")
