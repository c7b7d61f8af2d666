"""How the ISDA standard model builds each currency's rate curve, and the holidays of its CDS schedules."""

from datetime import date
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from pricing_core.base.errors import InvalidInputError
from pricing_core.dates.day_counts import DayCount

Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$")]
Benchmark = Literal["overnight", "ibor"]
SwapFrequency = Literal["annual", "semiannual", "quarterly", "monthly"]

# New York: Juneteenth, where it falls on a Monday (cdsmodel.com, news of July 2022).
NYM = frozenset(day for year in range(2022, 2_501) if (day := date(year, 6, 20)).weekday() == 0)

# Tokyo: ISDA's list of the holidays near a roll date (cdsmodel.com, fee computations), in years after 2000.
_TOKYO_YEARS = {
    (3, 20): (9, 12, 13, 17, 20, 24, 25, 26, 28, 29, 30, 34, 36, 37, 40, 41, 42, 45, 46, 48),
    (3, 21): (11, 16, 22, 33, 39, 44),
    (3, 22): (10, 27),
    (9, 20): (10, 21, 27, 32, 38, 49),
    (9, 21): (9, 15, 20, 26, 32, 37, 43, 48),
    (9, 22): (9, 15, 20, 26, 32, 36, 37, 48),
    (9, 23): (9, 15, 26, 37),
}
TYO = frozenset(date(2000 + year, month, day) for (month, day), years in _TOKYO_YEARS.items() for year in years)


class Conventions(NamedTuple):
    swap_frequency: SwapFrequency
    swap_day_count: DayCount
    deposit_day_count: DayCount
    spot_lag: int
    # They move the dates of CDS contracts, and never those of the rate curve.
    holidays: frozenset[date] = frozenset()


WITHOUT_CURRENCY = Conventions("annual", "ACT/360", "ACT/360", 2)

# Markit's curve files write "ACT/365" for what is ACT/ACT ISDA here; ACT/365F misses ISDA's test grids.
CONVENTIONS: dict[tuple[str, Benchmark], Conventions] = {
    ("USD", "overnight"): Conventions("annual", "ACT/360", "ACT/360", 2, NYM),
    ("EUR", "overnight"): Conventions("annual", "ACT/360", "ACT/360", 2),
    ("CHF", "overnight"): Conventions("annual", "ACT/360", "ACT/360", 2),
    ("GBP", "overnight"): Conventions("annual", "ACT/ACT ISDA", "ACT/ACT ISDA", 0),
    ("JPY", "overnight"): Conventions("annual", "ACT/ACT ISDA", "ACT/ACT ISDA", 2, TYO),
    ("AUD", "overnight"): Conventions("annual", "ACT/ACT ISDA", "ACT/ACT ISDA", 1),
    ("USD", "ibor"): Conventions("semiannual", "30/360", "ACT/360", 2),
    ("EUR", "ibor"): Conventions("annual", "30/360", "ACT/360", 2),
    ("CHF", "ibor"): Conventions("annual", "30/360", "ACT/360", 2),
    ("GBP", "ibor"): Conventions("semiannual", "ACT/ACT ISDA", "ACT/ACT ISDA", 0),
    ("CAD", "ibor"): Conventions("semiannual", "ACT/ACT ISDA", "ACT/ACT ISDA", 0),
    ("JPY", "ibor"): Conventions("semiannual", "ACT/ACT ISDA", "ACT/360", 2, TYO),
    ("HKD", "ibor"): Conventions("quarterly", "ACT/ACT ISDA", "ACT/ACT ISDA", 0),
    ("SGD", "ibor"): Conventions("semiannual", "ACT/ACT ISDA", "ACT/ACT ISDA", 2),
}


def conventions_of(currency: str | None, benchmark: Benchmark | None) -> Conventions:
    """The conventions of a currency and benchmark (`overnight` by default). An error names the one at fault."""
    if currency is None:
        if benchmark == "ibor":
            raise InvalidInputError("The conventions of `ibor` differ by currency. Add a `currency`.", "currency")
        return WITHOUT_CURRENCY
    if conventions := CONVENTIONS.get((currency, benchmark or "overnight")):
        return conventions
    by_hand = "leave `currency` out and give `swap_frequency`, the day counts and `spot_lag`."
    if others := [other for code, other in CONVENTIONS if code == currency]:
        message = f"{currency} has conventions for the benchmark `{others[0]}` only. Choose that, or {by_hand}"
        raise InvalidInputError(message, "benchmark")
    known = ", ".join(sorted({code for code, _ in CONVENTIONS}))
    raise InvalidInputError(f"There are no conventions for {currency}. Use one of {known}, or {by_hand}", "currency")
