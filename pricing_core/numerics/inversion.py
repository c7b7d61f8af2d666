"""From a generating function to the probabilities on a lattice, by the FFT on a damped circle."""

import numpy as np
from scipy.fft import irfft, next_fast_len

from pricing_core.base.arrays import Floats, Numbers


class Circle:
    """Points z at which to evaluate E[z^N], so as to recover P(N = k) for k below `count`.

    The FFT folds the mass at k + size onto k. A radius below 1 shrinks that mass by `aliasing`, whatever
    the tail, at the price of magnifying rounding by aliasing^(-k/size): hence the oversampling.
    """

    def __init__(self, count: int, oversampling: float, aliasing: float):
        self.count = count
        self.size = 2 * next_fast_len(max(int(oversampling * count / 2), 8), real=True)
        self._log_radius = np.log(aliasing) / self.size
        # The other half of the circle holds the conjugates.
        self.log_points: Numbers = self._log_radius - 2j * np.pi / self.size * np.arange(self.size // 2 + 1)

    def probabilities(self, values: Numbers, *, is_pmf: bool = False) -> Floats:
        """P(N = k) from E[z^N] at the points, on the last axis. Under a negative intensity they are no true pmf."""
        whole = irfft(values, self.size)
        damped = whole[..., : self.count]
        if is_pmf:
            # No probability is negative, so those that are show the noise. It would only be magnified.
            noise = -whole[..., 1:].min(axis=-1, keepdims=True)
            damped[..., 1:][damped[..., 1:] < 3 * np.maximum(noise, 0)] = 0
        return np.asarray(damped * np.exp(-self._log_radius * np.arange(self.count)))
