"""Seeded inputs over the whole valid range, its edges included."""

import numpy as np

from tests.support import flat

PROCESSES = ("cir", "lognormal", "quadratic_gaussian", "affine")


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def choice(self, *options):
        return options[self.random.integers(len(options))]

    def uniform(self, low, high):
        return float(self.random.uniform(low, high))

    def between(self, low, high):
        """Even in the logarithm, and now and then exactly at an end."""
        return self.choice(low, high, *[float(np.exp(self.uniform(np.log(low), np.log(high))))] * 8)

    def or_zero(self, low, high):
        return self.choice(0.0, *[self.between(low, high)] * 3)

    def hazard(self):
        return self.between(1e-6, 1)

    def time(self):
        return self.between(1 / 365, 30)

    def times(self, count):
        return sorted({self.time() for _ in range(count)})

    def correlation(self):
        return self.choice(0.0, 0.999, 1 - self.between(0.001, 1), self.uniform(0, 0.999), self.uniform(0, 0.999))

    def recovery(self):
        return self.choice(0.0, 0.4, round(self.uniform(0, 0.9), 4))

    def rates(self):
        return flat(self.choice(0.0, self.uniform(-0.01, 0.1)))

    def curve(self):
        times = self.times(3)
        return self.choice(
            flat(self.hazard()), {"type": "piecewise", "times": times, "rates": [self.hazard() for _ in times]}
        )

    def square_root(self, scale=1):
        levels = {"initial": scale * self.hazard(), "theta": scale * self.hazard()}
        return levels | {"kappa": self.or_zero(0.01, 5), "sigma": self.or_zero(0.005, 1)}

    def process(self, kind):
        """One that cannot be negative, so that its survival is a probability."""
        own = self.square_root()
        if kind == "lognormal":
            own["sigma"] = self.or_zero(0.05, 2)
        elif kind == "quadratic_gaussian":
            own |= {"initial": own["initial"] ** 0.5, "theta": own["theta"] ** 0.5, "sigma": own["sigma"] / 3}
        elif kind == "affine":
            other = self.square_root()
            own = {
                "initial": [own["initial"], other["initial"]],
                "drift_constant": [own["kappa"] * own["theta"], other["kappa"] * other["theta"]],
                "drift_matrix": [
                    [-own["kappa"], self.uniform(0, own["kappa"]) if other["sigma"] else 0],
                    [0, -other["kappa"]],
                ],
                "covariance_constant": [[0, 0], [0, 0]],
                "covariance_loadings": [[[own["sigma"] ** 2, 0], [0, 0]], [[0, 0], [0, other["sigma"] ** 2]]],
                "weights": [0.5, 0.5],
            }
        return {"type": kind, **own}

    def model(self, kinds=("curve", *PROCESSES)):
        kind = self.choice(*kinds)
        model = {"rates": self.rates(), "intensity": self.curve() if kind == "curve" else self.process(kind)}
        if self.uniform(0, 1) < 0.2:
            loading = {"curve": {}, "affine": {"loading": [1, 2]}}.get(kind, {"loading": self.or_zero(0.1, 5)})
            model["default_dates"] = [{"time": self.time(), "probability": self.or_zero(1e-4, 0.5), **loading}]
        return model

    def copula(self):
        counts = self.choice([1], [5], [125], [15, 10], [40, 1, 3], [1] * 16)
        level, recovery = self.hazard(), self.recovery()
        names = [
            {
                "intensity": flat(self.choice(level, self.hazard())),
                "recovery": self.choice(recovery, self.recovery()),
                "count": count,
            }
            for count in counts
        ]
        return {"type": "gaussian_copula", "names": names, "correlation": self.correlation()}

    def longstaff_rajan(self):
        factors = [{"jump": self.between(0.003, 1), **self.square_root()} for _ in range(self.choice(1, 2, 3))]
        return {"type": "longstaff_rajan", "factors": factors}

    def hawkes(self, feedback=5):
        pool = {"name_count": self.choice(5, 40, 125), "loss_sizes": self.choice([0.6], [0.4, 1], [0.25, 0.5, 0.75])}
        return {"type": "hawkes", **pool, **self.square_root(scale=5), "delta": self.or_zero(0.01, feedback)}
