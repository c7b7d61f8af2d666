"""A fault that spoils one curve or position, kept as data so that the rest can go on."""

from typing import NamedTuple

from pricing_core.base.errors import PricingError


class Failure(NamedTuple):
    """An error's code, a JSON Pointer to its cause, and its message."""

    code: str
    pointer: str
    message: str


def failure_of(error: PricingError, *path: str | int) -> Failure:
    """The error's first fault, with `path` put before its own."""
    fault = error.faults[0]
    return Failure(error.code, fault._replace(path=path + fault.path).pointer, fault.message)


class MarketError(Exception):
    """Raised for a position whose fault lies in the market, and not in its own terms."""

    def __init__(self, failure: Failure):
        self.failure = failure
