"""A Bermudan with four dates, against regression Monte Carlo on 100,000 paths; a constant-maturity swap beside it"""

from functools import partial

from benchmarks.plain_methods import bermudan_by_regression
from benchmarks.timing import duration, medians, report, speed_up
from pricing_core import constant_maturity_swap, price_option

CIR = {"type": "cir", "initial": 0.03, "kappa": 0.4, "theta": 0.035, "sigma": 0.14}
MODEL = {"rates": {"type": "flat", "rate": 0.03}, "intensity": CIR}
OPTION = {"type": "payer", "strike": 0.02, "exercise_times": [1, 2, 3, 4], "maturity": 6}


def run():
    def ours(tolerance=5e-4):
        return price_option(MODEL, OPTION, recovery=0.4, tolerance=tolerance).price

    def peer():
        return bermudan_by_regression(CIR, 0.03, 0.6, OPTION, 100_000)

    exact, (estimate, error) = ours(1e-6), peer()
    note = f"; our error {abs(ours() / exact - 1):.4%}, its {estimate / exact - 1:.2%}"
    note += f" with standard error {error / exact:.2%}"
    speed_up("at a tolerance of 0.05%", *medians(ours, peer), 20, note)
    for name, cap in (("a five-year constant-maturity swap", None), ("the same, capped", 0.022)):
        swap, bermudan = medians(
            partial(constant_maturity_swap, MODEL, 5, 5, recovery=0.4, cap=cap), partial(ours, 1e-4)
        )
        report(name, swap / bermudan, f"{duration(swap)} against {duration(bermudan)}, both to 0.01%", at_most=2)
