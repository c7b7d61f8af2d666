"""What spoils one position, and lets the rest go on."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.errors import InvalidInputError, PricingError
from pricing_core.base.failures import Failure, Failures, failure_of
from pricing_core.base.limits import WorkExceededError, current_limits
from pricing_core.base.pricer import not_finite
from pricing_core.market.failures import MarketError


def invalid_position(row: int, message: str, *path: str | int) -> Failure:
    return failure_of(InvalidInputError(message, *path), "positions", row)


def fail_not_finite(is_not_finite: Bools, failures: Failures) -> None:
    """Fails these rows, unless they have failed already."""
    for row in np.flatnonzero(is_not_finite).tolist():
        failures.setdefault(row, failure_of(not_finite("value"), "positions", row))


@contextmanager
def failing_alone(rows: Iterable[int], failures: Failures) -> Iterator[None]:
    """An error in the block fails these rows. Only the end of the work budget fails the request."""
    try:
        yield
    except WorkExceededError:
        # The remedy of whatever spent the last of it would mislead.
        message = f"This needs more than the work budget of {current_limits().work:,} units. Split the book or the run."
        raise WorkExceededError(message, "positions", rooted=True) from None
    except MarketError as error:
        failures |= dict.fromkeys(rows, error.failure)
    except PricingError as error:
        failures |= {row: failure_of(error, "positions", row) for row in rows}
    except ArithmeticError:
        failures |= {row: failure_of(not_finite("value"), "positions", row) for row in rows}
