"""One error for a file that a reader cannot make sense of."""

from collections.abc import Iterator
from contextlib import contextmanager

from pricing_core.base.errors import InvalidInputError, PricingError


@contextmanager
def reading(kind: str) -> Iterator[None]:
    try:
        yield
    except PricingError:
        raise
    except Exception:  # A damaged file can fail anywhere in the library that reads it.
        raise InvalidInputError(f"This is no readable {kind}. Save it again, as XLSX or CSV.") from None
