"""What all simulations share: seeds, chunks of paths, and means with their standard errors."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.fields import Integer, doc
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice
from pricing_core.dates.calendar import Time

Horizon = Annotated[Time, doc("The end of the simulation in years, or an ISO date.")]
PathCount = Annotated[Integer, Field(ge=2, le=100_000_000, description="The number of paths.")]
Seed = Annotated[Integer, Field(ge=0, le=2**53, description="The same seed gives the same reply.")]
ShownPaths = Annotated[Integer, Field(ge=0, le=100, description="How many of the paths to return.")]
ReportSteps = Annotated[
    Integer, Field(ge=1, le=2_000, description="The number of equal steps to the horizon at which to report.")
]

_CHUNK_CELLS = 1_000_000
# In standard errors: chance alone passes it in one run of about two million.
_MAX_Z = 5


def chunks(paths: int, cells_per_path: int, seed: int) -> Iterator[tuple[int, np.random.Generator]]:
    """The size and the generator of each chunk of paths. Memory holds one chunk at a time."""
    size = min(max(_CHUNK_CELLS // cells_per_path, 100), 16_384)
    for index, start in enumerate(range(0, paths, size)):
        checkpoint()
        yield min(size, paths - start), np.random.default_rng([seed, index])


class Mean:
    """A running mean over the last axis."""

    def __init__(self) -> None:
        self._count = 0

    def add(self, samples: Floats) -> None:
        if not self._count:
            # Sums are taken about the first sample, so that a small variance does not cancel.
            self._origin = samples[..., :1].copy()
            self._sums = np.zeros((2, *samples.shape[:-1]))
        offsets = samples - self._origin
        self._sums += offsets.sum(axis=-1), np.einsum("...i,...i", offsets, offsets)
        self._count += samples.shape[-1]

    @property
    def value(self) -> Floats:
        return np.asarray(self._origin[..., 0] + self._sums[0] / self._count)

    @property
    def standard_error(self) -> Floats:
        variance = (self._sums[1] - self._sums[0] ** 2 / self._count) / (self._count - 1)
        return np.asarray(np.sqrt(np.maximum(variance, 0) / self._count))

    def check(self, field: str, exact: Floats, accuracy: float | Floats) -> list[Notice]:
        """A warning if the mean misses a known value, as it does when steps are long or a rare event has no path."""
        gaps = np.abs(self.value - exact)
        is_off = gaps > _MAX_Z * self.standard_error + accuracy
        if not is_off.any():
            return []
        message = (
            f"`{field}` misses the model's formula by {gaps[is_off].max():.2g}, which is more than {_MAX_Z} standard "
            "errors. The steps are too long, or what matters happens on too few paths: use more of either."
        )
        return [Notice(code="standard_error_understated", message=message)]
