"""Bounded least squares from several starts, within a fixed bound on its estimated work."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from pydantic import Field
from scipy.optimize import OptimizeResult, least_squares

from pricing_core.base import work
from pricing_core.base.arrays import Floats
from pricing_core.base.errors import PricingError
from pricing_core.base.fields import doc
from pricing_core.base.limits import WorkExceededError, checkpoint, require_work
from pricing_core.base.models import Output
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import not_finite

# The residual of a trial point that cannot be priced.
_REJECTED = 1e3
# A descent has stopped improving when this many steps take less than this share off the sum of squares.
_PATIENCE, _PROGRESS = 5, 0.01
# In estimated units of work: a search counts as costly after the first, and ends with its best point at the second.
_COSTLY, _MAX_COST = 500_000, 12_000_000
# About how many trial points a search takes for each unknown, from each start.
_TRIALS_PER_UNKNOWN = 6
# The optimizer's status.
_OUT_OF_STEPS = 0


class Residual(Output):
    """How well one quote is matched, in the quote's own unit."""

    pointer: str = doc("A JSON Pointer to the quoted number in the request.")
    market: float = doc("The quote.")
    model: float | None = Field(None, description="The fitted model's value; absent if it has none in this unit.")
    residual: float | None = Field(None, description="`model` less `market`.")

    @classmethod
    def of(cls, pointer: str, market: float, model: float | None) -> "Residual":
        if model is None or np.isnan(model):
            return cls(pointer=pointer, market=market)
        return cls(pointer=pointer, market=market, model=model, residual=model - market)


class Fit(NamedTuple):
    point: Floats
    largest_residual: float
    converged: bool
    evaluations: int

    def notices(self) -> list[Notice]:
        message = "The search ran out of work or steps, or no parameter moved the prices. This is its best point."
        return [] if self.converged else [Notice(code="not_converged", message=message)]


class Trial(NamedTuple):
    """The model at one point of a search, before it is priced."""

    # The estimated work of `residuals`.
    work: float
    residuals: Callable[[], Floats]


class _Descent(NamedTuple):
    cost: float
    converged: bool


class _StopError(Exception):
    pass


class _FlatError(Exception):
    """Where no parameter moves any residual, the optimizer's next step is not a number."""


class _Search:
    """Remembers the best point, and stops the optimizer when that is good enough or its work reaches the bound."""

    def __init__(self, trial_at: Callable[[Floats], Trial], size: int, good_enough: float):
        self._trial_at, self._size, self._good_enough = trial_at, size, good_enough
        self.work = 0.0
        self.cost, self.largest, self.evaluations = np.inf, np.inf, 0
        self.point: Floats | None = None
        self.error: PricingError | None = None

    @property
    def is_done(self) -> bool:
        return self.largest <= self._good_enough

    def __call__(self, point: Floats) -> Floats:
        checkpoint()
        if not np.isfinite(point).all():
            raise _FlatError
        self.evaluations += 1
        try:
            trial = self._trial_at(point)
            self.work += work.PER_TRIAL + trial.work
            if self.point is not None and self.work > _MAX_COST:
                raise _StopError
            values = trial.residuals()
        except WorkExceededError:
            raise
        except PricingError as error:
            self.error = self.error or error
            return np.full(self._size, _REJECTED)
        if not np.isfinite(values).all():
            return np.full(self._size, _REJECTED)
        if (cost := float(values @ values)) < self.cost:
            self.cost, self.largest, self.point = cost, float(np.abs(values).max()), point.copy()
        if self.is_done:
            raise _StopError
        return np.clip(values, -_REJECTED, _REJECTED)


def require_search_work(trial_cost: float, starts: list[Floats]) -> None:
    """Books the work of a `fit` whose trial points cost about this much each. It needs at least one of them."""
    expected = min(_TRIALS_PER_UNKNOWN * len(starts) * starts[0].size * (work.PER_TRIAL + trial_cost), _MAX_COST)
    require_work(max(expected, trial_cost), "Fit fewer parameters or quotes, or use a model that is quicker to price.")


def fit(
    trial_at: Callable[[Floats], Trial],
    size: int,
    starts: Iterable[Floats],
    bounds: tuple[Floats, Floats],
    *,
    good_enough: float,
    scouting_steps: int,
    scales: Floats | float = 1.0,
) -> Fit:
    """A short search from each start, then a long one from the best point. `size` counts the residuals.

    Once the search has been costly, two starts that end equally well make the others needless.
    """
    search, converged = _Search(trial_at, size, good_enough), False

    def run(start: Floats, steps: int, tolerance: float) -> _Descent:
        costs: list[float] = []

        def stop_if_stalled(intermediate_result: OptimizeResult) -> None:
            costs.append(intermediate_result.cost)
            if len(costs) > _PATIENCE and costs[-1] > (1 - _PROGRESS) * costs[-1 - _PATIENCE]:
                raise StopIteration

        try:
            result = least_squares(
                search, np.clip(start, *bounds), bounds=bounds, x_scale=scales, max_nfev=steps,
                ftol=tolerance, xtol=tolerance**2, gtol=None, callback=stop_if_stalled,
            )  # fmt: skip
        except _FlatError:
            return _Descent(np.inf, converged=False)
        has_gradient = np.abs(np.asarray(result.jac) * scales).max() > 1e-5 * np.abs(result.fun).max()
        return _Descent(result.cost, converged=bool(result.status != _OUT_OF_STEPS and has_gradient))

    try:
        ends: list[float] = []
        for start in starts:
            ends = sorted([*ends, run(start, scouting_steps, 1e-3).cost])
            if search.work > _COSTLY and len(ends) > 1 and ends[1] < (1 + _PROGRESS) * ends[0] < size * _REJECTED:
                break
        if search.point is not None:
            converged = run(search.point, 150, 1e-6).converged
    except _StopError:
        converged = search.is_done
    if search.point is None:
        raise search.error or not_finite("price")
    return Fit(search.point, search.largest, converged, search.evaluations)
