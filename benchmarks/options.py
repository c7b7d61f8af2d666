"""A Bermudan with four dates, against regression Monte Carlo on 100,000 paths"""

from benchmarks.plain_methods import bermudan_by_regression
from benchmarks.timing import medians, speed_up
from pricing_core import price_option

CIR = {"type": "cir", "initial": 0.03, "kappa": 0.4, "theta": 0.035, "sigma": 0.14}
OPTION = {"type": "payer", "strike": 0.02, "exercise_times": [1, 2, 3, 4], "maturity": 6}


def run():
    def ours(tolerance=5e-4):
        model = {"rates": {"type": "flat", "rate": 0.03}, "intensity": CIR}
        return price_option(model, OPTION, recovery=0.4, tolerance=tolerance).price

    def peer():
        return bermudan_by_regression(CIR, 0.03, 0.6, OPTION, 100_000)

    exact, (estimate, error) = ours(1e-6), peer()
    note = f"; our error {abs(ours() / exact - 1):.4%}, its {estimate / exact - 1:.2%}"
    note += f" with standard error {error / exact:.2%}"
    speed_up("at a tolerance of 0.05%", *medians(ours, peer), 20, note)
