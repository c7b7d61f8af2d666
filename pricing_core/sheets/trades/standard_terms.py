"""The cells of a trade sheet that can make a row something other than a live standard CDS.

A blank, or a usual spelling of the standard term, changes nothing.
"""

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from pricing_core.sheets.cells.dates import date_readings
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.options import DateOrder
from pricing_core.sheets.reading.headers import letters, word_set, words

CDS = re.compile(r"\b(s?n?cdsi?|credit default swap|creditdefaultswap|cdsindex|cdx|itraxx|snac|stec)\b")
# What a Type column says of a standard CDS without calling it one.
_NO_OTHER_PRODUCT = word_set(
    "single singlename sn name names index vanilla plain standard credit cr crd swap default derivative derivatives "
    "otc "
    "corporate corp sovereign sov financial non north american european asia japan emerging market ig hy em "
    "investment grade high yield fixed income senior snr sr sub subordinated xr mr mm y m yr new novation novated "
    "assignment amendment increase buy sell bought sold long short hedge trading outright protection cleared bilateral"
)
_OPTIONS_AND_TRANCHES = re.compile(r"option|swaption|tranche|\b(swptn|swpn|swo|trch)\b")
_OTHER_PRODUCTS = re.compile(
    _OPTIONS_AND_TRANCHES.pattern
    + r"|\b(payer|receiver|call|put|straddle|opt|bonds?|loans?|lcds|lcdx|forward|fwd|basket|ftd|ntd|nth|first|digital"
    r"|binary|recovery|lock|cln|linked|notes?|trs|return|quanto|cmcds|constant|amorti\w+|irs|contingent|interest|cdo"
    r"|cso|abs|abx|cmbx|bespoke|futures?|callable|cancell?able|non standard|equity|debt|etf)\b"
)
_ATTACHMENTS = re.compile(r"[0-9]\s*%?\s*[-/]\s*[0-9.]+\s*%")
_LIVE = word_set(
    "live active open opened alive current outstanding new amended modified booked confirmed unconfirmed verified "
    "validated valid approved accepted affirmed matched executed traded done filled cleared uncleared settled "
    "unsettled ok fully partially"
)
DEAD = re.compile(
    r"\b(cancel\w*|cxl\w*|canc|cncl|void\w*|terminat\w+|unw[io]\w+|novated|assigned|closed|matured|expired|dead|deleted"
    r"|rejected|inactive|defaulted|triggered|compressed|torn|reversed)\b"
)
_YES, _NO = word_set("y yes true t 1"), word_set("n no false f 0 none")
_DAY_COUNT = re.compile(r"(act|actual|a|30|30e|30u|bus|nl)(360|365|act|actual|252)\w*")
_ACT_360 = word_set("act360 actual360 a360")
_QUARTERLY = word_set("q quarterly quarter qtr qtrly qrtly qtly 3m p3m 3mo 3month 3months 4 imm quarterlyimm")
_OTHER_FREQUENCIES = re.compile("(semi|half)?(annual|annually|yearly)|semi|monthly|weekly|(1|6|12)m|1y")
# What systems write for a trade that has no end: zeros, the year 9999, or the day from which they count.
_NO_DATE = re.compile("0*|.*9999.*|([0-3]{2,4})?(1899|1900|0001)([0-3]{2,4})?0*")
_LATEST_EPOCH = date(1970, 1, 1)
# Three business days, and room for as many holidays.
_WEEKDAYS_TO_SETTLE = 6


class Context(NamedTuple):
    """What a rule may need beside its cell."""

    today: date
    date_order: DateOrder | None = None
    ticker: str = ""
    other_product: str = "is not a standard CDS, the only product that this sheet can hold. Write CDS if it is one."


# From a cell that is not blank to why its trade cannot be valued, or None.
Rule = Callable[[Cell, Context], str | None]


def _spaced(cell: Cell) -> str:
    return " ".join(words(shown(cell)))


def _code(cell: Cell) -> str:
    return letters(shown(cell))


def _without_ticker(cell: Cell, context: Context) -> str:
    """The cell may describe the trade, as in `ALDER 5Y`, and a name may hold any word."""
    return f" {_spaced(cell)} ".replace(f" {_spaced(context.ticker)} ", " ")


def standard_product(cell: Cell, context: Context) -> str | None:
    text = _without_ticker(cell, context)
    # A number with decimals is the coupon of a bond.
    is_plain = _NO_OTHER_PRODUCT.issuperset(re.findall(r"[^\W\d]+", text)) and not re.search(r"\d\.\d", shown(cell))
    return any_product_but_another(cell, context) if is_plain or CDS.search(text) else context.other_product


def any_product_but_another(cell: Cell, context: Context) -> str | None:
    is_other = _OTHER_PRODUCTS.search(_without_ticker(cell, context)) or _ATTACHMENTS.search(shown(cell)[:200])
    return context.other_product if is_other else None


def no_option_or_tranche(cell: Cell, context: Context) -> str | None:
    return context.other_product if _OPTIONS_AND_TRANCHES.search(_without_ticker(cell, context)) else None


def no_such_term(cell: Cell, context: Context) -> str | None:
    if _code(cell) in _NO or not _code(cell).strip("0"):
        return None
    return "is a term that a standard CDS does not have. Value the trade by its own route."


def live_status(cell: Cell, context: Context) -> str | None:
    if _LIVE.issuperset(words(shown(cell))):
        return None
    return "is not the status of a live trade. Remove the row, or write Live."


def any_status_but_dead(cell: Cell, context: Context) -> str | None:
    return live_status(cell, context) if DEAD.search(_spaced(cell)) else None


def flagged(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) in _YES | _LIVE else "is not `yes`, as it is for a live standard CDS."


def accrued_on_default(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) == "accruedpremium" else flagged(cell, context)


def rolls_on_the_20th(cell: Cell, context: Context) -> str | None:
    return (
        None
        if re.fullmatch("(day)?20(th)?|imm|cds\\w*", _code(cell))
        else "is not the roll of a standard CDS, on the 20th."
    )


def not_flagged(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) in _NO else "says that the trade is no longer live. Remove the row."


def act_360(cell: Cell, context: Context) -> str | None:
    return None if _code(cell).removesuffix("isda") in _ACT_360 else "is not the day count of a standard CDS, ACT/360."


def act_360_if_any(cell: Cell, context: Context) -> str | None:
    return act_360(cell, context) if isinstance(cell, str) and _DAY_COUNT.fullmatch(_code(cell)) else None


def quarterly(cell: Cell, context: Context) -> str | None:
    return (
        None
        if letters(shown(cell).lower().removesuffix(".0")).removeprefix("every") in _QUARTERLY
        else "is not the frequency of a standard CDS, which pays quarterly."
    )


def quarterly_if_any(cell: Cell, context: Context) -> str | None:
    return quarterly(cell, context) if _OTHER_FREQUENCIES.fullmatch(_code(cell)) else None


def not_yet_ended(cell: Cell, context: Context) -> str | None:
    try:
        has_ended = _LATEST_EPOCH < min(date_readings(cell, context.date_order)) <= context.today
    except CellError:
        is_open = _code(cell) in _NO | _LIVE or _NO_DATE.fullmatch(_code(cell))
        return None if is_open else "is not a date. Write it as YYYY-MM-DD, or leave it blank if the trade is live."
    return "says that the trade has ended. Remove the row." if has_ended else None


def following(cell: Cell, context: Context) -> str | None:
    # The 20th never rolls into another month, so modified following gives the same dates.
    is_following = re.fullmatch("(m|mod|modified)?(f|fol|foll|follow|following)", _code(cell))
    return None if is_following else "is not the convention of a standard CDS, whose dates move to the following day."


def spot_start(cell: Cell, context: Context) -> str | None:
    if re.fullmatch(r"t\s*(\+\s*[01])?|beginning", shown(cell).lower()):
        return None
    cause = "is a start after the step-in date, and a forward start is not a standard CDS."
    return _by(cell, context.today + timedelta(1), context.date_order, cause)


def past_trade_date(cell: Cell, context: Context) -> str | None:
    return _by(cell, context.today, context.date_order, "is after the valuation date, so the trade starts later.")


def is_spot(cell: Cell) -> bool:
    """Whether it names no date, but the usual lag after the trade's."""
    return re.fullmatch(r"t\s*(\+\s*[0-3])?|spot", shown(cell).lower()) is not None


def near_value_date(cell: Cell, context: Context) -> str | None:
    """It may be the start or the cash settlement, so only one after the settlement of today's trades is forward."""
    if is_spot(cell):
        return None
    settlement = date.fromisoformat(str(np.busday_offset(context.today, _WEEKDAYS_TO_SETTLE, roll="backward")))
    cause = "is later than a trade of the valuation date settles, and a forward start cannot be valued."
    return _by(cell, settlement, context.date_order, cause)


def _by(cell: Cell, latest: date, date_order: DateOrder | None, cause: str) -> str | None:
    """The order of day and month need not be known if every reading is early enough."""
    try:
        readings = date_readings(cell, date_order)
    except CellError:
        return "is not a date. Write it as YYYY-MM-DD."
    if max(readings) <= latest:
        return None
    return cause if min(readings) > latest else "could be a start in the past or the future. Give `date_order`."


# What a rule is about, where another product has other terms.
SUBJECTS: dict[Rule | None, str] = {
    standard_product: "product",
    any_product_but_another: "description",
    no_option_or_tranche: "description",
    act_360: "day_count",
    act_360_if_any: "day_count?",
    quarterly: "frequency",
    quarterly_if_any: "frequency?",
    following: "adjustment",
    rolls_on_the_20th: "adjustment",
}


def names_a_product(rule: Rule) -> bool:
    """Such a rule needs the row's ticker."""
    return SUBJECTS.get(rule) in ("product", "description")
