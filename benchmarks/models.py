"""Ten CDS maturities in process, JSON both ways, as a multiple of the plain CIR request"""

import json

from app.http.json_parser import parse_json
from app.http.replies import to_json
from benchmarks.timing import duration, medians, report
from pricing_core import cds_spreads
from pricing_core.base.pricer import pricer_of

FLAT = {"type": "flat", "rate": 0.04}
CURVE = {"type": "piecewise", "times": [1, 3, 5, 10], "rates": [0.02, 0.025, 0.03, 0.035]}
PIECES = {"times": [2, 5, 10], "values": [0.02, 0.03, 0.04]}
CIR = {"type": "cir", "initial": 0.02, "kappa": 0.5, "theta": 0.03, "sigma": 0.12}
VASICEK = {"type": "vasicek", "initial": 0.03, "kappa": 0.3, "theta": 0.04, "sigma": 0.01}
HO_LEE = {"type": "ho_lee", "initial": 0.04, "drift": 0.001, "sigma": 0.004}
SQUARED = {"type": "quadratic_gaussian", "initial": 0.15, "kappa": 0.5, "theta": 0.18, "sigma": 0.06}
AFFINE = {
    "type": "affine",
    "initial": [0.03, 0],
    "drift_constant": [0.012, 0],
    "drift_matrix": [[-0.4, 0], [0.1, -1]],
    "covariance_constant": [[0, 0], [0, 1e-5]],
    "covariance_loadings": [[[0.01, 0.001], [0.001, 0.0004]], [[0, 0], [0, 0]]],
    "weights": [1, 0.5],
}
CLOSED_FORM = {
    "Vasicek": {"intensity": VASICEK},
    "correlated Ho-Lee": {"rates": HO_LEE, "intensity": HO_LEE, "correlation": 0.5},
    "correlated Vasicek": {"rates": VASICEK | {"kappa": 0.1}, "intensity": VASICEK, "correlation": 0.5},
    "correlated Hull-White, both fitted": {
        "rates": VASICEK | {"kappa": 0.1, "fit_to": CURVE},
        "intensity": VASICEK | {"fit_to": CURVE},
        "correlation": 0.5,
    },
    "CIR++": {"intensity": CIR | {"initial": 0.01, "theta": 0.015, "fit_to": CURVE}},
    "CIR with three pieces of theta": {"intensity": CIR | {"theta": PIECES}},
    "CIR loaded on a CIR rate": {"rates": CIR, "intensity": CIR, "rate_loading": 0.25},
    "CIR with two loaded default dates": {
        "intensity": CIR,
        "default_dates": [{"time": t, "loading": 1} for t in (1, 3)],
    },
}
NUMERICAL = {
    "lognormal": {"intensity": {"type": "lognormal", "initial": 0.02, "kappa": 0.3, "theta": 0.035, "sigma": 0.6}},
    "quadratic Gaussian pair": {"rates": SQUARED, "intensity": SQUARED, "correlation": -0.4},
    "two-factor affine": {"intensity": AFFINE},
}


def request(model):
    return {"model": {"rates": FLAT} | model, "recovery": 0.4, "maturities": list(range(1, 11))}


def run():

    def call(model, **more):
        body = json.dumps(request(model) | more).encode()
        return lambda: to_json(pricer_of(cds_spreads).run(parse_json(body)))

    for models, limit in ((CLOSED_FORM, 3), (NUMERICAL, 50)):
        for name, model in models.items():
            own, plain = medians(call(model), call({"intensity": CIR}), seconds=1)
            report(name, own / plain, f"{duration(own)} against {duration(plain)}", at_most=limit)
    for name, model in ({"CIR": {"intensity": CIR}} | CLOSED_FORM | NUMERICAL).items():
        states = {"state": model["intensity"]["initial"], "rate_state": model.get("rates", FLAT).get("initial")}
        later, today = medians(call(model, given={"time": 0.5} | states), call(model), seconds=0.5)
        report(f"given, {name}", later / today, f"{duration(later)} against {duration(today)}", at_most=2)
