"""The columns of a trade sheet that can make a row something other than a live standard CDS.

Each is found by the words of its header. A blank, or a usual spelling of the standard term, changes nothing.
"""

import re
from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from pricing_core.sheets.cells.dates import date_readings
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.options import DateOrder
from pricing_core.sheets.reading.headers import DATE_PATTERN, letters, word_set, words

# Words that say whose term a column holds without changing which term it is.
_QUALIFIERS = word_set(
    "trade deal contract position transaction security sec strata cds credit swap derivative the of is current"
)
# A header with one of these is about something other than the contract's own terms.
_OTHER_SUBJECTS = word_set(
    "counterparty cpty client customer account book fund entity issuer collateral margin reporting report settlement "
    "restructuring curve reference ref obligation underlying broker rating sector industry portfolio strategy region "
    "price pricing quote fee hedge hedged valuation user trader csa"
)
_PRODUCT_HEADERS = word_set("product prod type typ subtype instrument instr asset class kind structure category")
_PRODUCT_DETAILS = word_set("sub name description desc group family")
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
_DEAD = re.compile(
    r"\b(cancel\w*|cxl\w*|canc|cncl|void\w*|terminat\w+|unw[io]\w+|novated|assigned|closed|matured|expired|dead|deleted"
    r"|rejected|inactive|defaulted|triggered|compressed|torn|reversed)\b"
)
_YES, _NO = word_set("y yes true t 1"), word_set("n no false f 0 none")
_DAY_COUNT = re.compile(r"(act|actual|a|30|30e|30u|bus|nl)(360|365|act|actual|252)\w*")
_ACT_360 = word_set("act360 actual360 a360")
_QUARTERLY = word_set("q quarterly quarter qtr qtrly qrtly qtly 3m p3m 3mo 3month 3months 4 imm quarterlyimm")
_OTHER_FREQUENCIES = re.compile("(semi|half)?(annual|annually|yearly)|semi|monthly|weekly|(1|6|12)m|1y")
_PAYMENT_PERIOD = re.compile("(payment|coupon|pay)(period|interval|tenor)|(payments|coupons)(per|a)year")
_START_HEADERS = word_set("start starts effective eff begin inception")
_EXOTIC_TERMS = word_set(
    "strike attachment attach detachment detach exercise option tranche barrier amortization amortisation"
)
_START_DETAILS = word_set("date dt day protection accrual forward adjusted unadjusted adj unadj from coupon as")
_ENDED = "termination|terminated|unwind|unwound|cancel|cancell?ed|cancell?ation|closed?|closing|closeout|exit|tearup"
_WHOSE = "(trade|deal|contract|position)?"
_END_DATE_HEADER = re.compile(f"{_WHOSE}((early)?({_ENDED})(date|dt|on)|date(of)?(early)?({_ENDED}))")
_VALUE_DATE_HEADER = re.compile(f"{_WHOSE}value(date|dt)")
# What systems write for a trade that has no end: zeros, or the year 9999.
_NO_DATE = re.compile("0*|.*9999.*")
_WEEKDAYS_TO_SETTLE = 3
# Databases export headers such as TRADESTATUS, which these words split.
_VOCABULARY = _QUALIFIERS | _PRODUCT_HEADERS | _PRODUCT_DETAILS | _START_HEADERS | _START_DETAILS | _EXOTIC_TERMS
_VOCABULARY |= word_set(
    "status state code flag frequency freq payment pay count fraction basis point price active live"
)
_KNOWN_WORD = re.compile("|".join(sorted(_VOCABULARY, key=lambda word: (-len(word), word))))


class Context(NamedTuple):
    """What a rule may need beside its cell."""

    today: date
    date_order: DateOrder | None = None
    ticker: str = ""
    other_product: str = "is not a standard CDS, the only product that this sheet can hold. Write CDS if it is one."


# From a cell that is not blank to why its trade cannot be valued, or None.
Rule = Callable[[Cell, Context], str | None]


def _header_words(header: str) -> set[str]:
    found = set()
    for word in words(header):
        parts = _KNOWN_WORD.findall(word)
        found |= set(parts) if "".join(parts) == word else {word}
    return found


def rule_for(header: str) -> Rule | None:
    header = re.sub(DATE_PATTERN, "", header, flags=re.IGNORECASE)
    every = _header_words(header)
    own, joined = every - _QUALIFIERS, letters(header)
    if own == {"underlying", "type"}:
        return _no_option_or_tranche
    if every & _OTHER_SUBJECTS:
        return _any_status_but_dead if "status" in every else None
    if every & _EXOTIC_TERMS:
        return _no_such_term
    if own & _PRODUCT_HEADERS:
        return _product if own <= _PRODUCT_HEADERS | _PRODUCT_DETAILS else _any_product_but_another
    if every & {"description", "desc"}:
        return _no_option_or_tranche
    if every & {"status", "state"} or "lifecycle" in joined:
        # A State alone may be that of an address.
        is_the_trades = own <= {"status", "state", "code", "lifecycle", "life", "cycle"} and every != {"state"}
        return _live_status if is_the_trades else _any_status_but_dead
    if own and all(_DEAD.fullmatch(word) or word == "flag" for word in own) and own not in ({"flag"}, {"assigned"}):
        return _not_flagged
    if own - {"flag"} in ({"active"}, {"live"}):
        return _flagged
    if re.search("daycount|daycnt|daybasis", joined) or every & {"dcc", "dcf"} or every == {"dc"}:
        return _day_count
    if every & {"frequency", "freq", "periodicity"} or _PAYMENT_PERIOD.search(joined):
        return _frequency
    if own & {"payments", "payment", "schedule"} and own <= {"payments", "payment", "schedule", "coupon", "premium"}:
        return _frequency_if_any
    if _END_DATE_HEADER.fullmatch(joined):
        return _not_yet_ended
    if re.search("payaccrued|accru(al|ed)(on|at)default", joined):
        return _flagged
    if re.search("pay(ment)?ondefault", joined):
        return _accrued_on_default
    if joined in ("rollconvention", "rollday"):
        return _rolls_on_the_20th
    if joined == "dateconvention" or re.search("bus(iness)?day(conv|adj)", joined) or "bdc" in every:
        return _following
    if joined in ("firstaccrualdate", "firstaccrual", "accrualfrom"):
        return _start
    if every & _START_HEADERS and own - _START_HEADERS <= _START_DETAILS:
        return _start
    if joined in ("tradedate", "tradedt"):
        return _trade_date
    if _VALUE_DATE_HEADER.fullmatch(joined):
        return _value_date
    if every & {"basis", "accrual", "convention"}:
        return _day_count_if_any
    return None


def _spaced(cell: Cell) -> str:
    return " ".join(words(shown(cell)))


def _code(cell: Cell) -> str:
    return letters(shown(cell))


def _without_ticker(cell: Cell, context: Context) -> str:
    """The cell may describe the trade, as in `ALDER 5Y`, and a name may hold any word."""
    return f" {_spaced(cell)} ".replace(f" {_spaced(context.ticker)} ", " ")


def _product(cell: Cell, context: Context) -> str | None:
    text = _without_ticker(cell, context)
    # A number with decimals is the coupon of a bond.
    is_plain = _NO_OTHER_PRODUCT.issuperset(re.findall(r"[^\W\d]+", text)) and not re.search(r"\d\.\d", shown(cell))
    return _any_product_but_another(cell, context) if is_plain or CDS.search(text) else context.other_product


def _any_product_but_another(cell: Cell, context: Context) -> str | None:
    is_other = _OTHER_PRODUCTS.search(_without_ticker(cell, context)) or _ATTACHMENTS.search(shown(cell)[:200])
    return context.other_product if is_other else None


def _no_option_or_tranche(cell: Cell, context: Context) -> str | None:
    return context.other_product if _OPTIONS_AND_TRANCHES.search(_without_ticker(cell, context)) else None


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


def _accrued_on_default(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) == "accruedpremium" else _flagged(cell, context)


def _rolls_on_the_20th(cell: Cell, context: Context) -> str | None:
    return (
        None
        if re.fullmatch("(day)?20(th)?|imm|cds\\w*", _code(cell))
        else "is not the roll of a standard CDS, on the 20th."
    )


def _not_flagged(cell: Cell, context: Context) -> str | None:
    return None if _code(cell) in _NO else "says that the trade is no longer live. Remove the row."


def _day_count(cell: Cell, context: Context) -> str | None:
    return None if _code(cell).removesuffix("isda") in _ACT_360 else "is not the day count of a standard CDS, ACT/360."


def _day_count_if_any(cell: Cell, context: Context) -> str | None:
    return _day_count(cell, context) if isinstance(cell, str) and _DAY_COUNT.fullmatch(_code(cell)) else None


def _frequency(cell: Cell, context: Context) -> str | None:
    return (
        None
        if letters(shown(cell).lower().removesuffix(".0")).removeprefix("every") in _QUARTERLY
        else "is not the frequency of a standard CDS, which pays quarterly."
    )


def _frequency_if_any(cell: Cell, context: Context) -> str | None:
    return _frequency(cell, context) if _OTHER_FREQUENCIES.fullmatch(_code(cell)) else None


def _not_yet_ended(cell: Cell, context: Context) -> str | None:
    try:
        has_ended = min(date_readings(cell, context.date_order)) <= context.today
    except CellError:
        is_open = _code(cell) in _NO | _LIVE or _NO_DATE.fullmatch(_code(cell))
        return None if is_open else "is not a date. Write it as YYYY-MM-DD, or leave it blank if the trade is live."
    return "says that the trade has ended. Remove the row." if has_ended else None


def _following(cell: Cell, context: Context) -> str | None:
    # The 20th never rolls into another month, so modified following gives the same dates.
    is_following = re.fullmatch("(m|mod|modified)?(f|fol|foll|follow|following)", _code(cell))
    return None if is_following else "is not the convention of a standard CDS, whose dates move to the following day."


def _start(cell: Cell, context: Context) -> str | None:
    if re.fullmatch(r"t\s*(\+\s*[01])?|beginning", shown(cell).lower()):
        return None
    cause = "is a start after the step-in date, and a forward start is not a standard CDS."
    return _by(cell, context.today + timedelta(1), context.date_order, cause)


def _trade_date(cell: Cell, context: Context) -> str | None:
    return _by(cell, context.today, context.date_order, "is after the valuation date, so the trade starts later.")


def is_spot(cell: Cell) -> bool:
    """Whether it names no date, but the usual lag after the trade's."""
    return re.fullmatch(r"t\s*(\+\s*[0-3])?|spot", shown(cell).lower()) is not None


def _value_date(cell: Cell, context: Context) -> str | None:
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
    _product: "product",
    _any_product_but_another: "description",
    _no_option_or_tranche: "description",
    _day_count: "day_count",
    _day_count_if_any: "day_count?",
    _frequency: "frequency",
    _frequency_if_any: "frequency?",
    _following: "adjustment",
    _rolls_on_the_20th: "adjustment",
}


def names_a_product(rule: Rule) -> bool:
    """Such a rule needs the row's ticker."""
    return SUBJECTS.get(rule) in ("product", "description")
