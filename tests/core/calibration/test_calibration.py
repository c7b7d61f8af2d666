import numpy as np
import pytest

import pricing_core as pc
from benchmarks.portfolio import HAWKES, ITRAXX, POINTS, itraxx_request
from tests.support import (
    CIR,
    DATES,
    FLAT,
    LOGNORMAL,
    QUOTES,
    SQUARED,
    TODAY,
    TRADE,
    VASICEK,
    close,
    codes,
    flat,
    quote_curve,
    refused,
)

MATURITIES = [0.5, 1, 2, 3, 5, 7, 10, 20]


def calibrate(model, parameters, **quotes):
    return pc.calibrate_intensity(model, parameters, recovery=0.4, valuation_date=TODAY, **quotes)


def spread_quotes(model):
    spreads = pc.cds_spreads(model, MATURITIES, recovery=0.4).fair_spread
    return [{"maturity": t, "spread": spread} for t, spread in zip(MATURITIES, spreads, strict=True)]


def zero_quotes(model, maturities):
    prices = pc.zero_bonds(model, 0.4, "par", maturities).price
    bonds = [{"maturity": t, "dirty_price": price} for t, price in zip(maturities, prices, strict=True)]
    return {"bonds": bonds, "recovery_convention": "par"}


@pytest.mark.parametrize(
    ("truth", "names"),
    [
        (CIR, ["initial", "kappa", "theta", "sigma"]),
        (VASICEK, ["initial", "kappa", "theta", "sigma"]),
        (SQUARED, ["initial", "kappa", "theta"]),
        (LOGNORMAL, ["initial", "theta"]),
    ],
)
def test_known_parameters_are_recovered_from_far_off(truth, names):
    far = {name: {"initial": 0.5, "kappa": 6, "theta": 0.0005, "sigma": 0.9}[name] for name in names}
    fit = calibrate(
        {"rates": FLAT, "intensity": truth | far}, names, cds_spreads=spread_quotes({"rates": FLAT, "intensity": truth})
    )
    assert fit.converged
    close([getattr(fit.model.intensity, name) for name in names], [truth[name] for name in names], 1e-4)


@pytest.mark.parametrize("parameter", ["theta_curve", "hazard_curve"])
def test_a_curve_matches_cds_quotes_exactly_net_of_dates_and_correlation(parameter):
    quotes = [*quote_curve(Y1=0.05, Y3=0.07).pop("quotes"), {"maturity": "5Y", "upfront": 0.09, "coupon": 0.05}]
    quotes.append({"maturity": "7Y", "quoted_spread": 0.072, "coupon": 0.05})
    model = {"rates": VASICEK, "intensity": VASICEK, "correlation": 0.5, "default_dates": DATES}
    fit = calibrate(model, [parameter], cds_quotes=quotes)
    assert fit.converged
    close([residual.residual for residual in fit.residuals], 0, abs=1e-10)
    pasted = fit.model.model_dump(mode="json", exclude_none=True)
    close(pc.price_cds(pasted, TRADE | {"coupon": 0.05}, valuation_date=TODAY, recovery=0.4).upfront, 0.09)


def test_theta_matches_a_risky_zero_curve():
    truth = {"rates": FLAT, "intensity": CIR | {"theta": {"times": [1, 3, 6], "values": [0.02, 0.06, 0.04]}}}
    fit = calibrate({"rates": FLAT, "intensity": CIR}, ["theta_curve"], **zero_quotes(truth, [1, 3, 6]))
    close(fit.model.intensity.theta.values, [0.02, 0.06, 0.04], 1e-8)


def test_default_probabilities_come_from_the_bonds_around_them():
    quotes = zero_quotes({"rates": FLAT, "intensity": flat(0.02), "default_dates": DATES}, [0.9, 1.1, 2.5, 2.7])
    start = {"rates": FLAT, "intensity": flat(0.3), "default_dates": [{"time": 1}, {"time": 2.6}]}
    model = calibrate(start, ["rate", "default_probabilities"], **quotes).model
    close(
        [model.intensity.rate, *(date.probability for date in model.default_dates)], [0.02, 0.05, -np.expm1(-0.2)], 1e-8
    )


@pytest.mark.parametrize(("field", "result"), [("price", "price"), ("volatility", "implied_volatility")])
def test_sigma_in_pieces_comes_from_options(field, result):
    process = CIR | {"initial": 0.004, "theta": 0.01, "fit_to": QUOTES}
    truth = {"rates": FLAT, "intensity": process | {"sigma": {"times": [0.5, 2], "values": [0.1, 0.06]}}}
    terms = [{"type": "payer", "strike": 0.015, "exercise_times": [t], "maturity": 5} for t in (0.5, 2)]
    options = [{"option": o, field: getattr(pc.price_option(truth, o, valuation_date=TODAY), result)} for o in terms]
    fit = calibrate({"rates": FLAT, "intensity": process | {"sigma": 0.6}}, ["sigma_curve"], options=options)
    assert fit.converged
    close(fit.model.intensity.sigma.values, [0.1, 0.06], 1e-3)


def test_quotes_that_cannot_be_matched_do_not_converge():
    fit = calibrate(
        {"rates": FLAT, "intensity": flat(0.01)}, ["hazard_curve"], cds_quotes=quote_curve(Y1=0.2, Y3=0.01)["quotes"]
    )
    assert (fit.converged, codes(fit)) == (False, ["quotes_not_matched"])


def test_bad_calibrations():
    model, option = (
        {"rates": FLAT, "intensity": CIR},
        {"type": "payer", "strike": 0.015, "exercise_times": [1], "maturity": 5},
    )
    with refused("/parameters/0", saying="no `drift`"):
        calibrate(model, ["drift"], cds_quotes=QUOTES["quotes"])
    with refused("/parameters", saying="2 unknowns for 1"):
        calibrate(model, ["kappa", "theta"], cds_quotes=QUOTES["quotes"][:1])
    with refused("/options/0/price", "no_solution", "no-arbitrage"):
        calibrate(model, ["sigma"], options=[{"option": option, "price": 0.9}])


@pytest.mark.parametrize("day", ITRAXX)
def test_three_longstaff_rajan_factors_fit_itraxx_within_one_percent(day):
    request = itraxx_request(day, {"type": "longstaff_rajan"})
    fit = pc.calibrate_loss_model(**request)
    assert fit.converged
    assert fit == pc.calibrate_loss_model(**request)
    tranches = [{"attachment": a, "detachment": d, "coupon": 0.05} for a, d in POINTS[:5]]
    again = pc.tranche_spreads(request["rates"], fit.loss_model.model_dump(), 5, tranches)
    close(
        [again.tranches[0].upfront, *(t.fair_spread for t in again.tranches[1:]), again.index.fair_spread],
        ITRAXX[day],
        0.01,
    )


def test_the_self_exciting_model_recovers_its_own_prices():
    tranches = [{"attachment": a, "detachment": d} for a, d in POINTS[:4]]
    priced = pc.tranche_spreads(FLAT, HAWKES, 5, tranches, frequency="annual").tranches
    quotes = [tranche | {"upfront": 0, "coupon": p.fair_spread} for tranche, p in zip(tranches, priced, strict=True)]
    open_model = {key: value for key, value in HAWKES.items() if key not in ("initial", "delta")}
    fit = pc.calibrate_loss_model(FLAT, open_model, 5, quotes, parameters=["initial", "delta"], frequency="annual")
    close([fit.loss_model.initial, fit.loss_model.delta], [0.5, 1], 1e-4)


def test_a_calibration_stops_at_its_bound_with_the_best_so_far(monkeypatch):
    monkeypatch.setattr("pricing_core.calibration.least_squares._MAX_COST", 20_000)
    fit = pc.calibrate_loss_model(**itraxx_request("2007-01-31", {"type": "longstaff_rajan"}))
    assert (fit.converged, codes(fit)) == (False, ["not_converged"])


@pytest.mark.parametrize(
    "model",
    [
        {"type": "hawkes", "name_count": 125, "loss_sizes": [0.6]},
        {"type": "longstaff_rajan", "factors": [{"jump": 0.005}]},
    ],
)
def test_a_lone_senior_quote_is_matched_without_the_index(model):
    quote = {"attachment": 0.12, "detachment": 0.22, "upfront": 0, "coupon": 0.00736}
    assert pc.calibrate_loss_model(FLAT, model, 5, [quote], parameters=["initial"]).largest_relative_residual < 1e-6


def test_a_parameter_without_effect_or_without_a_method_is_refused():
    with refused("/parameters", saying="No quote depends on `sigma`"):
        calibrate({"rates": FLAT, "intensity": CIR | {"fit_to": flat(0.02)}}, ["sigma"], cds_quotes=QUOTES["quotes"])
    with refused("/model/correlation", "unsupported_model"):
        calibrate({"rates": CIR, "intensity": CIR}, ["correlation"], cds_quotes=QUOTES["quotes"])


def test_a_far_out_of_the_money_volatility_is_fitted():
    option = {"type": "payer", "strike": 0.03, "exercise_times": [0.1], "maturity": 5}
    fit = calibrate(
        {"rates": FLAT, "intensity": CIR | {"kappa": 0.3}}, ["sigma"], options=[{"option": option, "volatility": 0.5}]
    )
    assert abs(fit.residuals[0].residual) < 0.01


def test_a_curve_that_fixes_only_kappa_times_theta_converges():
    quotes = quote_curve(Y3=0.000556, Y5=0.001111, Y7=0.001667, Y10=0.0026)["quotes"]
    assert calibrate({"rates": FLAT, "intensity": CIR}, ["initial", "kappa", "theta"], cds_quotes=quotes).converged
