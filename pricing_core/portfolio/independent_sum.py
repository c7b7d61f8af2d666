"""The law of a sum of losses that are independent in each scenario, mixed over the scenarios."""

from fractions import Fraction
from math import lcm

import numpy as np
from scipy.fft import irfft, next_fast_len

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.limits import spend

_BLOCK = 16
_CELLS_A_PASS = 24_000
_REMEDY = "Use fewer names, fewer distinct losses or fewer payment dates; a correlation of exactly 1 is cheap."


def lattice_unit(losses: Floats) -> tuple[float, bool]:
    """A unit of loss, and whether every loss is a whole number of it. If none is large enough, the lattice
    gets about eight points a name, and at least 4,096."""
    distinct, total = np.unique(losses[losses > 0]), float(losses.sum())
    if not distinct.size:
        return 1.0, True
    smallest, most_points = float(distinct[0]), max(8_192, 16 * losses.size)
    parts = 1
    for ratio in (distinct / smallest).tolist():
        parts = lcm(parts, Fraction(ratio).limit_denominator(most_points).denominator)
        if total / smallest * parts > most_points or abs(ratio * parts - round(ratio * parts)) > 1e-9:
            return 2 * total / most_points, False
    return smallest / parts, True


class IndependentSum:
    """Name i, of kind `kind[i]`, loses `units[i]` lattice points or nothing. A fraction of a point is
    split between the two neighbouring points, which keeps its mean.

    Names of equal loss are counted exactly by recursion, sixteen at a time. The blocks are then multiplied
    as Fourier transforms, so that the scenarios can be mixed before a single inversion.
    """

    def __init__(self, units: Floats, kind: Ints):
        units = np.round(units, 9)
        self.size = int(np.ceil(units).sum()) + 1
        self._length = next_fast_len(self.size, real=True)
        angles = -2j * np.pi / self._length * np.arange(self._length // 2 + 1)
        self.width = 2 * angles.size
        self._groups: list[tuple[Ints, Floats]] = []
        for loss in np.unique(units[units > 0]).tolist():
            members = kind[units == loss]
            blocks = -(-members.size // _BLOCK)
            width = -(-members.size // blocks)
            cells = (width + 1) * angles.size
            spend(20 + cells / 15, _REMEDY, cells=2 * cells * (len(self._groups) + 1))
            # Index -1 is a name that never defaults, to fill the last block.
            padded = np.append(members, np.full(blocks * width - members.size, -1)).reshape(width, blocks)
            one_default = np.exp(angles * int(loss)) * (1 + loss % 1 * np.expm1(angles))
            powers = np.cumprod([np.ones_like(one_default), *[one_default] * width], axis=0)
            self._groups.append((padded, powers.view(float)))

    def reserve(self, scenarios: float) -> None:
        """Books the work for this many scenarios."""
        per_scenario = sum(m.size / 25 + m.shape[1] * self._length * (0.001 + len(m) / 20_000) for m, _ in self._groups)
        calls = sum(4 * len(members) + 3 * members.shape[1] for members, _ in self._groups)
        spend(scenarios * (per_scenario + calls / self.scenarios_a_pass), _REMEDY, "loss_model")

    @property
    def scenarios_a_pass(self) -> int:
        return max(2 * _CELLS_A_PASS // self._length, 8)

    def transforms(self, chances: Floats) -> Floats:
        """Transforms, one row of `width` reals a scenario, from default probabilities shaped (kind, scenario).

        The last row of `chances` is zero. The recursion runs on odds, which takes a third less arithmetic;
        sixteen of them stay within a float even where default is certain.
        """
        survivals = np.maximum(1 - chances, 1e-17)
        odds, product = chances / survivals, np.ones((chances.shape[1], self.width // 2), dtype=complex)
        for members, powers in self._groups:
            counts = np.zeros((len(members) + 1, members.shape[1], chances.shape[1]))
            counts[0] = survivals[members].prod(axis=0)
            for done, row in enumerate(odds[members], start=1):
                counts[1 : done + 1] += counts[:done] * row
            for block in counts.transpose(1, 2, 0):
                product *= (block @ powers).view(complex)
        return product.view(float)

    def probabilities(self, mixed_transforms: Floats) -> Floats:
        return np.asarray(irfft(mixed_transforms.view(complex), self._length)[:, : self.size])
