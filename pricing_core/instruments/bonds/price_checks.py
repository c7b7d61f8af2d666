"""The check that a bond's price is in the unit of its face."""

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import InvalidInputError

_MOST_TIMES_PAR = 10


def is_of_another_face(dirty_prices: Floats | float, plain_values: Floats | float) -> Bools:
    """Whether prices per unit of face are far above both par and the bonds' values without any spread."""
    return np.asarray(dirty_prices > _MOST_TIMES_PAR * np.maximum(plain_values, 1))


def above_ten_times_face() -> InvalidInputError:
    message = "The price is over ten times the face. It is in the currency of `face`, which is 1 by default."
    return InvalidInputError(message, "clean_price")
