"""The rules for a trade's status, dates and conventions. A usual spelling of the standard term changes nothing."""

import re
from datetime import date, timedelta

import numpy as np

from pricing_core.sheets.cells.dates import date_readings
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.options import DateOrder
from pricing_core.sheets.reading.headers import letters, word_set, words
from pricing_core.sheets.trades.rules import Context
from pricing_core.sheets.trades.term_rules import free_text
from pricing_core.sheets.vocabulary.flags import flag_in, is_placeholder_date

_LIVE = word_set(
    "live active open opened alive current outstanding new amended modified booked confirmed unconfirmed verified "
    "validated valid approved accepted affirmed matched executed traded done filled cleared uncleared settled "
    "unsettled ok fully partially"
)
DEAD = re.compile(
    r"\b(cancel\w*|cxl\w*|canc|cncl|void\w*|terminat\w+|unw[io]\w+|novated|assigned|closed|matured|expired|dead|deleted"
    r"|rejected|inactive|defaulted|triggered|compressed|torn|reversed)\b"
)
STRATA_CONVENTION = re.compile(r"([A-Z]{3})(-[A-Z]{2})*-STANDARD", re.IGNORECASE)
_DAY_COUNT = re.compile(r"(act|actual|a|30|30e|30u|bus|nl)(360|365|act|actual|252)\w*")
_ACT_360 = word_set("act360 actual360 a360")
_QUARTERLY = word_set("q quarterly quarter qtr qtrly qrtly qtly 3m p3m 3mo 3month 3months 4 imm quarterlyimm")
_OTHER_FREQUENCIES = re.compile("(semi|half)?(annual|annually|yearly)|semi|monthly|weekly|(1|6|12)m|1y")
# Three business days, and room for as many holidays.
_WEEKDAYS_TO_SETTLE = 6


def _spaced(cell: Cell) -> str:
    return " ".join(words(shown(cell)))


def _code(cell: Cell) -> str:
    return letters(shown(cell))


def live_status(cell: Cell, context: Context) -> str | None:
    if _LIVE.issuperset(words(shown(cell))):
        return None
    return "is not the status of a live trade. Remove the row, or write Live."


def any_status_but_dead(cell: Cell, context: Context) -> str | None:
    if DEAD.search(_spaced(cell)):
        return live_status(cell, context)
    return None if _LIVE.issuperset(words(shown(cell))) else free_text(cell, context)


def flagged(cell: Cell, context: Context) -> str | None:
    return None if flag_in(cell) or _code(cell) in _LIVE else "is not `yes`, as it is for a live standard CDS."


def accrued_on_default(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) == "accruedpremium" else flagged(cell, context)


def rolls_on_the_20th(cell: Cell, context: Context) -> str | None:
    return (
        None
        if re.fullmatch("(day)?20(th)?|imm|cds\\w*", _code(cell))
        else "is not the roll of a standard CDS, on the 20th."
    )


def not_flagged(cell: Cell, context: Context) -> str | None:
    return None if flag_in(cell) is False else "says that the trade is no longer live. Remove the row."


def act_360(cell: Cell, context: Context) -> str | None:
    return None if _code(cell).removesuffix("isda") in _ACT_360 else "is not the day count of a standard CDS, ACT/360."


def act_360_if_any(cell: Cell, context: Context) -> str | None:
    if STRATA_CONVENTION.fullmatch(shown(cell)):
        return None
    return (
        act_360(cell, context)
        if isinstance(cell, str) and _DAY_COUNT.fullmatch(_code(cell))
        else free_text(cell, context)
    )


def quarterly(cell: Cell, context: Context) -> str | None:
    return (
        None
        if letters(shown(cell).lower().removesuffix(".0")).removeprefix("every") in _QUARTERLY
        else f"is not the frequency of a standard CDS, which pays quarterly. {context.bond_remedy}"
    )


def quarterly_if_any(cell: Cell, context: Context) -> str | None:
    is_frequency = _OTHER_FREQUENCIES.fullmatch(_code(cell)) or _code(cell) in _QUARTERLY
    return quarterly(cell, context) if is_frequency else free_text(cell, context)


def not_yet_ended(cell: Cell, context: Context) -> str | None:
    if is_placeholder_date(cell) or flag_in(cell) is False or _code(cell) in _LIVE:
        return None
    try:
        has_ended = min(date_readings(cell, context.date_order)) <= context.today
    except CellError:
        return "is not a date. Write it as YYYY-MM-DD, or leave it blank if the trade is live."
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
    """Whether a cell names no date, but the usual lag after the trade's."""
    return re.fullmatch(r"t\s*(\+\s*[0-3])?|spot", shown(cell).lower()) is not None


def near_value_date(cell: Cell, context: Context) -> str | None:
    """The rule for a Value Date.

    It may be the start or the cash settlement, so only one after the settlement of today's trades is forward.
    """
    if is_spot(cell):
        return None
    settlement = date.fromisoformat(str(np.busday_offset(context.today, _WEEKDAYS_TO_SETTLE, roll="backward")))
    cause = "is later than a trade of the valuation date settles, and a forward start cannot be valued."
    return _by(cell, settlement, context.date_order, cause)


def _by(cell: Cell, latest: date, date_order: DateOrder | None, cause: str) -> str | None:
    """The verdict on a date that must not be after `latest`.

    The order of day and month need not be known if every reading is early enough.
    """
    try:
        readings = date_readings(cell, date_order)
    except CellError:
        return "is not a date. Write it as YYYY-MM-DD."
    if max(readings) <= latest:
        return None
    return cause if min(readings) > latest else "could be a start in the past or the future. Give `date_order`."


def unadjusted(cell: Cell, context: Context) -> str | None:
    """The rule for a bond's business day convention."""
    if _code(cell) in ("unadjusted", "unadj", "noadjust", "noadjustment"):
        return None
    return "is not how a bond is valued, whose dates roll back from maturity unadjusted. Leave it blank."
