"""The columns of a trade sheet that can make a row something other than a live standard CDS.

Each is found by the words of its header. A blank, or a usual spelling of the standard term, changes nothing.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from app.files.cells import CellError, parse_date, shown
from app.files.grids import Cell
from app.files.table import letters, words


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that say whose term a column holds without changing which term it is.
_QUALIFIERS = _set("trade deal contract position transaction security strata cds credit the of is current")
_PRODUCT_HEADERS = _set("product type subtype sub instrument asset class kind structure category name code")
_STANDARD_PRODUCTS = _set(
    "cds creditdefaultswap cdsindex cdsi single singlename sn sncds index cdx itraxx snac stec vanilla standard "
    "credit corporate corp sovereign sov financial"
)
_OTHER_PRODUCTS = re.compile(
    r"option|swaption|tranche|\b(payer|receiver|call|put|straddle|opt|bonds?|loans?|lcds|lcdx|forward|fwd|basket|ftd"
    r"|ntd|nth|first|digital|binary|recovery|lock|cln|linked|notes?|trs|return|quanto|cmcds|constant|amorti\w+|irs"
    r"|contingent|interest|cdo|cso|abs|abx|cmbx|bespoke|futures?|callable|cancell?able|non|spread)\b"
)
_LIVE = _set(
    "live active open opened alive current outstanding new amended modified booked confirmed unconfirmed verified "
    "validated valid approved affirmed matched executed traded done filled cleared uncleared settled unsettled ok"
)
_DEAD = re.compile(
    r"\b(cancel\w*|cxl\w*|canc|void\w*|terminat\w+|unw[io]\w+|novated|assigned|closed|matured|expired|dead|deleted"
    r"|rejected|inactive|defaulted|triggered|compressed|torn|reversed)\b"
)
_YES, _NO = _set("y yes true t 1"), _set("n no false f 0 none")
_DAY_COUNT = re.compile(r"(act|actual|a|30|30e|30u|bus|nl)(360|365|act|actual|252)\w*")
_ACT_360 = _set("act360 actual360 a360")
_QUARTERLY = _set("q quarterly quarter qtr qtrly qrtly qtly 3m p3m 3mo 3month 3months 4 imm quarterlyimm")
_START_HEADERS = _set("start starts effective eff")
_EXOTIC_TERMS = _set(
    "strike attachment attach detachment detach exercise option tranche barrier amortization amortisation"
)
_EXCEL_EPOCH = date(1899, 12, 30)


class Context(NamedTuple):
    """What a rule may need beside its cell."""

    today: date
    date_order: str | None
    ticker: str


# From a cell that is not blank to why its trade cannot be valued, or None.
Rule = Callable[[Cell, Context], str | None]


def rule_for(header: str) -> Rule | None:
    every = set(words(header))
    own, joined = every - _QUALIFIERS, letters(header.lower())
    if every & _EXOTIC_TERMS:
        return _no_such_term
    if own and own <= _PRODUCT_HEADERS and own - {"name", "code", "category", "sub"}:
        return _product
    if "status" in every or "lifecycle" in joined or "state" in every:
        return _live_status if own <= {"status", "lifecycle", "life", "cycle"} else _any_status_but_dead
    if own and all(_DEAD.fullmatch(word) or word == "flag" for word in own) and own != {"flag"}:
        return _not_flagged
    if own - {"flag"} in ({"active"}, {"live"}):
        return _flagged
    if re.search("daycount|daycnt|daybasis", joined) or every & {"dcc", "dcf", "dc"}:
        return _day_count
    if every & {"frequency", "freq"} or re.search("(payment|coupon|pay)(period|interval|tenor)", joined):
        return _frequency
    if re.search("payaccrued|accru(al|ed)(on|at)default", joined):
        return _flagged
    if re.search("bus(iness)?day(conv|adj)", joined) or "bdc" in every:
        return _following
    if every & _START_HEADERS and own - _START_HEADERS <= {"date", "dt", "day", "protection", "accrual", "forward"}:
        return _start
    if joined in ("tradedate", "tradedt"):
        return _trade_date
    if every & {"basis", "accrual", "convention"}:
        return _day_count_if_any
    return None


def _spaced(cell: Cell) -> str:
    return " ".join(words(shown(cell)))


def _code(cell: Cell) -> str:
    return letters(shown(cell).lower())


def _product(cell: Cell, context: Context) -> str | None:
    # The cell may describe the trade, as in `ALDER 5Y`, and a name may hold any word.
    text, ticker = f" {_spaced(cell)} ", f" {_spaced(context.ticker)} "
    is_known = ticker in text or _code(cell) in _STANDARD_PRODUCTS or _STANDARD_PRODUCTS.intersection(text.split())
    if is_known and not _OTHER_PRODUCTS.search(text.replace(ticker, " ")):
        return None
    return "is not a standard CDS, the only product that this sheet can hold. Write CDS if it is one."


def _no_such_term(cell: Cell, context: Context) -> str | None:
    if _code(cell) in _NO or not _code(cell).strip("0"):
        return None
    return "is a term that a standard CDS does not have. Value the trade by its own route."


def _live_status(cell: Cell, context: Context) -> str | None:
    if _LIVE.issuperset(words(shown(cell))):
        return None
    return "is not the status of a live trade. Remove the row, or write Live."


def _any_status_but_dead(cell: Cell, context: Context) -> str | None:
    return _live_status(cell, context) if _DEAD.search(_spaced(cell)) else None


def _flagged(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) in _YES | _LIVE else "is not `yes`, as it is for a live standard CDS."


def _not_flagged(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) in _NO else "says that the trade is no longer live. Remove the row."


def _day_count(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) in _ACT_360 else "is not the day count of a standard CDS, ACT/360."


def _day_count_if_any(cell: Cell, context: Context) -> str | None:
    return _day_count(cell, context) if isinstance(cell, str) and _DAY_COUNT.fullmatch(_code(cell)) else None


def _frequency(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) in _QUARTERLY else "is not the frequency of a standard CDS, which pays quarterly."


def _following(cell: Cell, context: Context) -> str | None:
    # The 20th never rolls into another month, so modified following gives the same dates.
    is_following = re.fullmatch("(m|mod|modified)?(f|fol|foll|follow|following)", _code(cell))
    return None if is_following else "is not the convention of a standard CDS, whose dates move to the following day."


def _start(cell: Cell, context: Context) -> str | None:
    cause = "is a start after the step-in date, and a forward start is not a standard CDS."
    return _by(cell, context.today + timedelta(1), context.date_order, cause)


def _trade_date(cell: Cell, context: Context) -> str | None:
    return _by(cell, context.today, context.date_order, "is after the valuation date, so the trade starts later.")


def _by(cell: Cell, latest: date, date_order: str | None, cause: str) -> str | None:
    """The order of day and month need not be known if both readings are early enough."""
    readings = []
    for order in [date_order] if date_order else ["day_first", "month_first"]:
        with suppress(CellError):
            readings.append(parse_date(cell, order))
    if serial := re.fullmatch(r"([0-9]{5})(\.[0-9]*)?", shown(cell)):
        readings.append(_EXCEL_EPOCH + timedelta(int(serial[1])))
    if not readings:
        return "is not a date. Write it as YYYY-MM-DD."
    if max(readings) <= latest:
        return None
    return cause if min(readings) > latest else "could be a start in the past or the future. Give `date_order`."
