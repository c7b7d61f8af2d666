"""What a loss model supplies. Losses are fractions of the pool's original notional, those so far included."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import UnsupportedModelError
from pricing_core.base.limits import require_cells, require_work
from pricing_core.base.notices import Notice
from pricing_core.curves.flat_forward import NO_KNOTS


class Distribution(NamedTuple):
    """A discrete distribution at several times: ascending values, and their probabilities shaped (time, value)."""

    values: Floats
    probabilities: Floats

    def capped_means(self, caps: Floats) -> Floats:
        """E[min(X, cap)], shaped (time, cap). Only the values below each cap are read."""
        return np.asarray(caps - self.probabilities @ np.maximum(caps - self.values[:, None], 0))


class Paths(NamedTuple):
    """Simulated paths, shaped (time, path). Only the first few have intensities (events a year) and counts."""

    losses: Floats
    intensities: Floats
    # The number of defaults or events since time 0.
    counts: Floats


class JointDistribution(NamedTuple):
    """The joint distribution of the number of defaults and the loss. Probabilities are shaped (time, outcome)."""

    counts: Ints
    losses: Floats
    probabilities: Floats


class Pool(ABC):
    """A built loss model."""

    # Times at which expected losses are not smooth.
    knots: Floats = NO_KNOTS
    realized_loss: float
    defaults_so_far = 0
    name_count: float = np.inf
    largest_loss: float = 1.0
    # Whether tranche losses come from one distribution, so that a negative one can only be rounding.
    is_consistent = True
    # The advice for a request whose `cost` is too high.
    remedy: str

    @abstractmethod
    def capped_losses(self, t: Floats, caps: Floats) -> Floats:
        """E[min(L(t), cap)], shaped (time, cap): all that a tranche needs. Times ascend."""

    def written_down(self, t: Floats, caps: Floats) -> Floats:
        """The write-down of the tranche [0, cap] by recoveries: E[max(B(t) - (1 - cap), 0)], for B recovered."""
        return np.zeros((t.size, caps.size))

    @abstractmethod
    def index_losses(self, t: Floats) -> tuple[Floats, Floats]:
        """The index's expected loss, and the expected share of its notional that no longer pays premium."""

    def mean_loss(self, t: Floats) -> Floats:
        """E[L(t)]. It is the index's, unless the model can have more defaults than names."""
        return self.index_losses(t)[0]

    def excess_losses(self, distribution: Distribution, t: Floats, levels: Floats) -> Floats:
        """E[max(L(t) - level, 0)] under `loss_distribution`, for levels shaped (time, level)."""
        rows = zip(distribution.probabilities, levels, strict=True)
        return np.array([pmf @ np.maximum(distribution.values[:, None] - row, 0) for pmf, row in rows])

    @abstractmethod
    def loss_distribution(self, t: Floats) -> Distribution: ...

    def count_distribution(self, t: Floats) -> Floats | None:
        """P(k defaults by t), those so far included; None if no names are counted."""
        return None

    def joint_distribution(self, t: Floats) -> JointDistribution:
        """The joint distribution of the number of defaults and the loss, those so far included."""
        message = "Only `hawkes` gives the joint law of count and loss. Remove `joint`, or use that model."
        raise UnsupportedModelError(message, "joint")

    def nth_default(self, t: Floats, ranks: list[int]) -> tuple[Floats, Floats]:
        """The expected loss paid on the nth default by t, and its probability; shaped (time, rank)."""
        raise UnsupportedModelError(
            "This model counts no names, so it cannot price a basket. Use `gaussian_copula` or `hawkes`.",
            "loss_model",
            "type",
        )

    def factor_losses(self, t: Floats) -> Floats | None:
        """E[L(t)] split by its cause, shaped (time, factor), where the model has factors."""
        return None

    @abstractmethod
    def cost(self, t: Floats, caps: Floats | None = None) -> float:
        """Work units for `capped_losses`, or without caps for `loss_distribution`."""

    def require_work(self, cost: float) -> None:
        require_work(cost, self.remedy, "loss_model")

    def nth_default_cost(self, t: Floats, ranks: list[int]) -> float:
        """Work units for `nth_default`."""
        return 0.0

    @abstractmethod
    def simulation_cost(self, t: Floats, paths: int) -> float:
        """Work units to simulate this many paths."""

    def simulation_remedy(self, horizon: float) -> str:
        return "Lower `paths` or `steps`."

    @abstractmethod
    def simulate(self, t: Floats, paths: int, shown: int, random: np.random.Generator) -> Paths:
        """Paths at ascending times that start at 0."""

    def notices(self, horizon: float) -> list[Notice]:
        return []


def substeps(start: float, end: float, speed: float) -> Floats:
    """Cuts of a simulation step, fine enough for a process that changes at `speed` a year."""
    count = substep_count(end - start, speed)
    require_cells(count, "Lower `kappa`, `sigma` or the horizon.", "loss_model")
    return np.linspace(start, end, count + 1)


def substep_count(years: float, speed: float) -> int:
    return int(years * max(24, 8 * speed)) + 1
