"""A fault that spoils one curve, position or bond, kept as data so that the rest can go on."""

from typing import NamedTuple

from pricing_core.base.errors import PricingError
from pricing_core.base.fields import doc
from pricing_core.base.models import Output


class Failure(NamedTuple):
    """An error's code, a JSON Pointer to its cause, and its message."""

    code: str
    pointer: str
    message: str


# By row of the request.
Failures = dict[int, Failure]


def failure_of(error: PricingError, *path: str | int) -> Failure:
    """The error's first fault, with `path` put before its own."""
    fault = error.faults[0]
    return Failure(error.code, fault._replace(path=path + fault.path).pointer, fault.message)


class TradeError(Output):
    """Why a trade could not be valued."""

    code: str = doc("`invalid_input`, `limit_exceeded` or `no_solution`.")
    pointer: str = doc("A JSON Pointer to the cause: the trade's field, or the quote of its curve.")
    message: str = doc("The cause and the remedy.")
