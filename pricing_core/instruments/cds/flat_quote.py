"""A standard contract's market level, and the flat hazard curve that it stands for."""

from typing import NamedTuple

from pricing_core.base.errors import Inside, NoSolutionError
from pricing_core.base.fields import MAX_UPFRONT
from pricing_core.curves.flat_forward import Discounting
from pricing_core.dates.calendar import Calendar
from pricing_core.instruments.cds.standard_terms import (
    Trade,
)
from pricing_core.isda.cds_quotes import CdsQuote, CdsQuoteCurve
from pricing_core.isda.credit_curves import CreditCurve
from pricing_core.isda.marks import Marks
from pricing_core.isda.maturities import maturity_day
from pricing_core.isda.valuation import MarkOptions, mark_one


def trade_day(trade: Trade, calendar: Calendar) -> int:
    with Inside("trade", "maturity"):
        return maturity_day(trade.maturity, calendar)


class FlatQuote(NamedTuple):
    """A contract's market level, and the request's field that it came from."""

    field: str
    quoted_spread: float | None = None
    upfront: float | None = None
    # For an error: how that field became an upfront.
    hint: str = ""

    @classmethod
    def of_price(cls, field: str, price: float) -> "FlatQuote":
        return cls(field, upfront=1 - price / 100, hint=f" The upfront is 1 - {field} / 100.")


def flat_curve(calendar: Calendar, rates: Discounting, recovery: float, trade: Trade, quote: FlatQuote) -> CreditCurve:
    """The flat hazard curve that reprices one quote. Its par spread is the quoted spread."""
    if recovery >= 1:
        raise NoSolutionError("With full recovery protection is worthless, so no hazard fits. Lower it.", "recovery")
    if quote.upfront is None:
        cds_quote = CdsQuote(maturity=trade.maturity, par_spread=quote.quoted_spread)
    elif abs(quote.upfront) <= MAX_UPFRONT:
        cds_quote = CdsQuote(maturity=trade.maturity, upfront=quote.upfront, coupon=trade.coupon)
    else:
        message = f"This is an upfront of {quote.upfront:.4g} times the notional, which no contract is worth."
        raise NoSolutionError(message + quote.hint, quote.field)
    try:
        return CreditCurve(CdsQuoteCurve(recovery=recovery, quotes=[cds_quote]), calendar, rates)
    except NoSolutionError as error:
        raise NoSolutionError(error.faults[0].message + quote.hint, quote.field) from None


def marks_on_flat_curve(curve: CreditCurve, day: int, coupon: float, quote: FlatQuote, risk: bool) -> Marks[float]:
    marks = mark_one(curve, day, curve.loss, coupon, MarkOptions(risk=risk, quoted_spread=False))
    marks.quoted_spread = marks.par_spread if quote.quoted_spread is None else quote.quoted_spread
    return marks
