"""Six tranches, 5 years, quarterly"""

import json
import subprocess
import tracemalloc
from itertools import pairwise
from pathlib import Path

import numpy as np

from app.routes.examples import HAWKES
from benchmarks import plain_methods
from benchmarks.service import post, serving
from benchmarks.timing import duration, medians, report, speed_up
from pricing_core import calibrate_loss_model, tranche_spreads

RATE, TIMES = 0.05, np.arange(21) / 4
POINTS = list(pairwise((0, 0.03, 0.06, 0.09, 0.12, 0.22, 1)))
LONGSTAFF_RAJAN = {
    "type": "longstaff_rajan",
    "factors": [
        {"jump": jump, "initial": level, "kappa": 0.5, "theta": level, "sigma": sigma}
        for jump, level, sigma in ((0.004, 0.8, 0.17), (0.06, 0.03, 0.25), (0.3, 0.001, 0.3))
    ],
}
# iTraxx Europe, from Hull, Options, Futures, and Other Derivatives: the equity upfront, four spreads, the index.
ITRAXX = {
    "2007-01-31": (0.1034, 0.004159, 0.001195, 0.00056, 0.0002, 0.0023),
    "2008-01-31": (0.3098, 0.03169, 0.02124, 0.014, 0.00736, 0.0077),
}


def itraxx_request(day, loss_model):
    upfront, *spreads, index = ITRAXX[day]
    prices = [(upfront, 0.05), *((0, spread) for spread in spreads)]
    return {
        "rates": {"type": "flat", "rate": 0.03},
        "loss_model": loss_model,
        "maturity": 5,
        "tranches": [
            {"attachment": a, "detachment": d, "upfront": u, "coupon": c}
            for (a, d), (u, c) in zip(POINTS, prices, strict=False)
        ],
        "index": {"upfront": 0, "coupon": index},
    }


def request_for(model):
    tranches = [{"attachment": a, "detachment": d} for a, d in POINTS]
    return {"rates": {"type": "flat", "rate": RATE}, "loss_model": model, "maturity": 5, "tranches": tranches}


def spreads(model):
    return np.array([t.fair_spread for t in tranche_spreads(**request_for(model)).tranches])


def copula(names):
    hazards = np.geomspace(0.002, 0.05, names).tolist()
    pool = [{"intensity": {"type": "flat", "rate": hazard}, "recovery": 0.4} for hazard in hazards]
    return {"type": "gaussian_copula", "correlation": 0.3, "names": pool}


def against_plain(name, model, losses):
    def plain():
        return plain_methods.spreads_of(losses(model, TIMES, POINTS), TIMES, RATE)

    gap = np.abs(spreads(model) / plain() - 1).max()
    speed_up(name, *medians(lambda: spreads(model), plain), 10, f"; spreads differ by {gap:.0e}")


def against_financepy():
    model = copula(125)
    job = {"hazards": [name["intensity"]["rate"] for name in model["names"]], "points": POINTS, "correlation": 0.3}
    here = Path(__file__).parent
    command = [here.parent / ".venv-financepy/bin/python", here / "financepy_peer.py", json.dumps(job)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as process:

        def peer():
            process.stdin.write("\n")
            line = next(line for line in process.stdout if line.startswith("losses"))
            return plain_methods.spreads_of(np.array(json.loads(line.removeprefix("losses"))), TIMES, RATE)

        note = f"; spreads differ by {np.abs(spreads(model) / peer() - 1).max():.0e}"
        with serving() as service:
            connection, body = service.connect(), json.dumps(request_for(model)).encode()
            assert post(connection, "/v1/tranches/spread", body)[0] == 200
            times = medians(lambda: post(connection, "/v1/tranches/spread", body), peer)
        speed_up("copula, 125 names, over HTTP, against FinancePy", *times, 30, note)


def run():
    against_plain(
        "Longstaff-Rajan, against solve_ivp and a triple sum", LONGSTAFF_RAJAN, plain_methods.longstaff_rajan_losses
    )
    against_plain("self-exciting, against solve_ivp on 8,192 points", HAWKES, plain_methods.hawkes_losses)
    against_financepy()
    for day in ITRAXX:
        request = itraxx_request(day, {"type": "longstaff_rajan"})
        fit = calibrate_loss_model(**request)
        fitting, pricing = medians(lambda r=request: calibrate_loss_model(**r), lambda f=fit: spreads(f.loss_model))
        note = f"{duration(fitting)}; the worst quote is off by {fit.largest_relative_residual:.1e} of itself"
        report(f"Longstaff-Rajan fit to {day}, in pricings", fitting / pricing, note, at_most=1000)
    for names in (125, 250, 500, 1000):
        model = copula(names)
        tracemalloc.start()
        spreads(model)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        seconds = medians(lambda m=model: spreads(m), seconds=1)[0]
        report(f"copula on {names} names", 1000 * seconds, f"peak {peak / 2**20:.1f} MB", unit="ms")
