"""The estimate of each heavy request's work, over the processor time that it takes."""

import time

import pricing_core as pc
from app.warm_up import warm_up
from benchmarks.examples import EXAMPLES, OPERATIONS
from benchmarks.timing import duration, report

RATES = {"type": "flat", "rate": 0.04}
CIR = {"type": "cir", "initial": 0.02, "kappa": 0.5, "theta": 0.03, "sigma": 0.12}
LOGNORMAL = {"type": "lognormal", "initial": 0.02, "kappa": 0.3, "theta": 0.035, "sigma": 0.6}
SQUARED = {"type": "quadratic_gaussian", "initial": 0.14, "kappa": 0.4, "theta": 0.17, "sigma": 0.06}
HAWKES = EXAMPLES["/v1/simulate/losses"]["loss_model"]
JUMPS = {
    "type": "longstaff_rajan",
    "factors": [
        {"jump": jump, "initial": level, "kappa": 0.2, "theta": level, "sigma": 0.2}
        for jump, level in ((0.004, 1), (0.05, 0.03), (0.4, 0.002))
    ],
}
STACK = [{"attachment": low, "detachment": high} for low, high in ((0, 0.03), (0.03, 0.07), (0.07, 0.15), (0.15, 0.3))]
DATED = [part | {"maturity": "5Y", "coupon": 0.01, "notional": 1e7, "side": "buy"} for part in STACK]
QUARTERS = [quarter / 4 for quarter in range(1, 41)]
RUNNING = {"points": [0.01, 0.05], "values": [0, 1]}


def model(intensity=CIR, **more):
    return {"model": {"rates": RATES, "intensity": intensity} | more}


def names(count, *, unequal=False):
    return [
        {"intensity": RATES | {"rate": 0.003 + 0.02 * k / count}, "recovery": 0.4 - unequal * 0.2 * k / count}
        for k in range(count)
    ]


def copula(count, *, unequal=False, **more):
    return {"type": "gaussian_copula", "correlation": 0.3, "names": names(count, unequal=unequal)} | more


def option(exercise_times, maturity=10, strike=0.016):
    return {"type": "payer", "strike": strike, "exercise_times": exercise_times, "maturity": maturity}


# By route: a name, and what changes in the route's example.
HEAVY = {
    "/v1/simulate/defaults": {
        "CIR": {"paths": 100_000},
        "lognormal, with bonds": model(LOGNORMAL) | {"paths": 50_000, "steps": 100, "recovery": 0.4},
        "announcements": model(RATES, announcements={"rate": 0.5, "mean_delay": 1, "probability": 0.2}),
    },
    "/v1/simulate/losses": {
        "self-exciting": {"paths": 100_000},
        "copula": {"loss_model": copula(125), "paths": 100_000, "steps": 20},
        "Longstaff-Rajan": {"loss_model": JUMPS, "paths": 30_000},
    },
    "/v1/merton/scenarios": {"20 steps": {"paths": 300_000}, "500 steps": {"paths": 20_000, "steps": 500}},
    "/v1/portfolio/loss-distribution": {
        "self-exciting": {"times": QUARTERS},
        "copula, 1,000 names": {"loss_model": copula(1_000), "times": QUARTERS},
        "copula, unequal losses": {"loss_model": copula(125, unequal=True), "times": QUARTERS},
        "Longstaff-Rajan": {"loss_model": JUMPS, "times": QUARTERS},
    },
    "/v1/tranches/spread": {
        "copula, 1,000 unequal": {"loss_model": copula(1_000, unequal=True), "tranches": STACK},
        "double t": {"loss_model": copula(125, degrees_of_freedom=4), "tranches": STACK},
        "random recovery": {"loss_model": copula(125, recovery_floor=0.1), "tranches": STACK},
        "self-exciting": {"loss_model": HAWKES | {"name_count": 1_000, "kappa": 20}, "tranches": STACK},
    },
    "/v1/tranches/price": {
        "500 names": {"loss_model": copula(500), "tranches": DATED, "risk": False, "index": None},
        "500 names, risk": {"loss_model": copula(500), "tranches": DATED, "risk": True, "index": None},
    },
    "/v1/baskets/nth-to-default": {"unequal losses": {"loss_model": copula(50, unequal=True), "ranks": [1, 5, 10]}},
    "/v1/tranches/implied-correlation": {"125 entries": {"names": [n | {"recovery": 0.6} for n in names(125)]}},
    "/v1/cds/option": {
        "European, to 1e-7": {"tolerance": 1e-7},
        "Bermudan": {"option": option(QUARTERS[:-1])},
    },
    "/v1/claims/price": {
        "fast process": model(CIR | {"kappa": 50}),
        "on a par spread": {
            "claim": {"maturity": 3, "underlying": "par_spread", "tenor": 5, "running_payment": RUNNING},
            "recovery": 0.4,
        },
    },
    "/v1/cds/constant-maturity": {
        "grid": {"maturity": 30, "tenor": 10, "frequency": "monthly"},
        "replication": {"maturity": 30, "tenor": 10, "frequency": "monthly", "volatility": 0.3},
    },
    "/v1/default-counts": {
        "lognormal": model(LOGNORMAL) | {"max_count": 100},
        "quadratic Gaussian": model(SQUARED) | {"max_count": 500},
    },
    "/v1/calibrate/intensity": {
        "CIR": {},
        "lognormal": model(LOGNORMAL),
        "quadratic Gaussian": model(SQUARED),
        "options": {
            "parameters": ["sigma_curve"],
            "cds_quotes": None,
            "options": [{"option": option([year]), "volatility": 0.15} for year in (1, 2, 3)],
        },
    },
    "/v1/calibrate/loss-model": {
        "Longstaff-Rajan": {"loss_model": {"type": "longstaff_rajan"}},
        "self-exciting": {"loss_model": {key: HAWKES[key] for key in ("type", "name_count", "loss_sizes")}},
    },
}


def run():
    warm_up()
    for path, changes in HEAVY.items():
        for name, change in changes.items():
            with pc.limited() as allowance:
                started = time.thread_time()
                getattr(pc, OPERATIONS[path])(**EXAMPLES[path] | change)
                seconds = time.thread_time() - started
            estimate = (allowance.limits.work - allowance.work_left) / 1e6
            report(f"{path[4:]}: {name}", estimate / seconds, f"{duration(estimate)} against {duration(seconds)}")
