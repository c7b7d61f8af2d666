"""What spoils one position, and lets the rest go on."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from pricing_core.base.errors import PricingError
from pricing_core.base.fields import doc
from pricing_core.base.limits import WorkExceededError, current_limits
from pricing_core.base.models import Output
from pricing_core.base.pricer import not_finite


class Failure(NamedTuple):
    """The fields of a `TradeError`."""

    code: str
    pointer: str
    message: str


# By row of the book.
Failures = dict[int, Failure]


def failure_of(error: PricingError, *path: str | int) -> Failure:
    fault = error.faults[0]
    return Failure(error.code, fault._replace(path=path + fault.path).pointer, fault.message)


class MarketError(Exception):
    """Raised for a position whose fault lies in the market, and not in its own terms."""

    def __init__(self, failure: Failure):
        self.failure = failure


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


class TradeError(Output):
    """Why a trade could not be valued."""

    code: str = doc("`invalid_input`, `limit_exceeded` or `no_solution`.")
    pointer: str = doc("A JSON Pointer to the cause: the trade's field, or the quote of its curve.")
    message: str = doc("The cause and the remedy.")
