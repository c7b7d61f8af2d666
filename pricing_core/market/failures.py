"""The error of a position whose market is at fault."""

from pricing_core.base.failures import Failure


class MarketError(Exception):
    """Raised for a position whose fault lies in the market, and not in its own terms."""

    def __init__(self, failure: Failure):
        self.failure = failure
