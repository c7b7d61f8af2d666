"""Warnings, and those that many instruments give."""

from pricing_core.base.fields import MAX_SPREAD, doc
from pricing_core.base.models import Output

_LOWEST_USUAL_PRICE, _HIGHEST_USUAL_PRICE = 0.05, 3.0


class Notice(Output):
    """Something about a valid result that its reader should know."""

    code: str = doc("A stable name for the kind of warning, such as `feller_violated`.")
    message: str = doc("What happened, and what it means for the result.")


def check_units(largest_spread: float) -> list[Notice]:
    """Warns of a spread or coupon of 100% a year or more, which was probably written in percent or in basis points."""
    if largest_spread < 1:
        return []
    message = f"A spread or coupon of {largest_spread:g} is {largest_spread:.0%} a year. 100 bp is written 0.01."
    return [Notice(code="check_units", message=message)]


def check_price_units(lowest: float, highest: float) -> list[Notice]:
    """Warns of a live bond's price below 5% or above 300% of face, which is probably in the wrong unit.

    The arguments are the lowest and the highest of the prices, each per unit of face.
    """
    if lowest >= _LOWEST_USUAL_PRICE and highest <= _HIGHEST_USUAL_PRICE:
        return []
    price = lowest if lowest < _LOWEST_USUAL_PRICE else highest
    message = (
        f"A bond's price is {100 * price:.6g}% of its face. Check that the price and the face are in the same unit: "
        "97.5 goes with a face of 100, and 0.975 with a face of 1."
    )
    return [Notice(code="check_units", message=message)]


def check_resendable(**largest: float | None) -> list[Notice]:
    """Warns of each result field whose largest spread or volatility is above `MAX_SPREAD`, which no request takes."""
    fields = [f"`{field}`" for field, value in largest.items() if value is not None and value > MAX_SPREAD]
    if not fields:
        return []
    message = (
        f"{' and '.join(fields)}: a value above {MAX_SPREAD} ({MAX_SPREAD:.0%} a year) is right here, but would be "
        "refused in a request, as a mistake of units. Send the upfront or the price in its place."
    )
    return [Notice(code="cannot_be_sent_back", message=message)]


def tolerance_not_reached(subject: str, error: float) -> list[Notice]:
    message = f"{subject} did not settle on its finest grid, and leaves an error of about {error:.2g}."
    return [Notice(code="tolerance_not_reached", message=message)]


def distinct(notices: list[Notice]) -> list[Notice]:
    """The first notice of each code."""
    return list({notice.code: notice for notice in reversed(notices)}.values())[::-1]
