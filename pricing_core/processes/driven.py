"""What the lognormal and the quadratic Gaussian process share: a Gaussian state."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.processes.diffusion import REACH, Diffusion
from pricing_core.processes.dynamics import Dynamics
from pricing_core.processes.ornstein_uhlenbeck import OrnsteinUhlenbeck


class GaussianDriven(Dynamics):
    """A process that is a function, `level`, of an Ornstein-Uhlenbeck state."""

    def __init__(self, driver: OrnsteinUhlenbeck):
        self.driver = driver

    def diffusion(self, focus: float, horizon: float, cells: int) -> Diffusion:
        inner = self.driver.centred_diffusion(focus, horizon, cells, REACH)
        return inner._replace(level=lambda t: self.level(inner.level(t)))

    @property
    def speed(self) -> float:
        return max(self.driver.speed, self.driver.sigma.values[0] ** 2)

    def start(self, paths: int) -> Floats:
        return self.driver.start(paths)

    def step(self, state: Floats, start: float, end: float, random: np.random.Generator) -> Floats:
        return self.driver.step(state, start, end, random)
