"""Interest rates quoted by tenor."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import NoSolutionError
from pricing_core.base.fields import InterestRate, doc
from pricing_core.base.models import Frozen
from pricing_core.base.wording import workable_range
from pricing_core.dates.tenors import years_in_tenor

# A bootstrap looks for each forward rate within plus and minus this, a year.
MAX_FORWARD = 5.0

RateTenor = Annotated[str, Field(pattern=r"^([1-9][0-9]{0,3}[DWMYdwmy]|[Oo][Nn])$")]


class RateQuote(Frozen):
    """In `rate_quotes` a deposit (up to a year, paid once) or a par swap (longer). In `par_yields` a par yield."""

    tenor: RateTenor = doc(
        "Such as `ON` (which is `1D`), `1W`, `6M` or `10Y`: from the spot date, or in `par_yields` the valuation date."
    )
    rate: InterestRate = doc("The quoted rate a year, as a decimal; it may be negative.")


def interpolate_quotes(quotes: Sequence[RateQuote], years: Floats) -> Floats:
    """The quoted rate at these times: linear in the tenors' years (months/12, or days/365), and flat outside."""
    tenor_years, rates = np.array(sorted((years_in_tenor(quote.tenor), quote.rate) for quote in quotes)).T
    return np.asarray(np.interp(years, tenor_years, rates))


def no_forward_fits(quotes: Sequence[RateQuote], place: int, lowest: float, highest: float) -> NoSolutionError:
    """The error for the quote at this place, whose rate would have to lie between `lowest` and `highest`."""
    quote = quotes[place]
    return NoSolutionError(
        f"The {quote.tenor} rate {quote.rate:g} needs a forward rate beyond ±{MAX_FORWARD:.0%} after the "
        f"shorter quotes. Rates {workable_range(lowest, highest)} would fit.",
        "quotes",
        place,
    )
