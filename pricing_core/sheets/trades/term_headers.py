"""Which rule of `standard_terms` a column of a trade sheet is held to, by the words of its header."""

import re

from pricing_core.sheets.reading.headers import DATE_PATTERN, letters, word_set, words
from pricing_core.sheets.trades.standard_terms import (
    DEAD,
    Rule,
    accrued_on_default,
    act_360,
    act_360_if_any,
    any_product_but_another,
    any_status_but_dead,
    flagged,
    following,
    live_status,
    near_value_date,
    no_option_or_tranche,
    no_such_term,
    not_flagged,
    not_yet_ended,
    past_trade_date,
    quarterly,
    quarterly_if_any,
    rolls_on_the_20th,
    spot_start,
    standard_product,
)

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
# Databases export headers such as TRADESTATUS, which these words split.
_VOCABULARY = _QUALIFIERS | _PRODUCT_HEADERS | _PRODUCT_DETAILS | _START_HEADERS | _START_DETAILS | _EXOTIC_TERMS
_VOCABULARY |= word_set(
    "status state code flag frequency freq payment pay count fraction basis point price active live"
)
_KNOWN_WORD = re.compile("|".join(sorted(_VOCABULARY, key=lambda word: (-len(word), word))))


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
        return no_option_or_tranche
    if every & _OTHER_SUBJECTS:
        return any_status_but_dead if "status" in every else None
    if every & _EXOTIC_TERMS:
        return no_such_term
    if own & _PRODUCT_HEADERS:
        return standard_product if own <= _PRODUCT_HEADERS | _PRODUCT_DETAILS else any_product_but_another
    if every & {"description", "desc"}:
        return no_option_or_tranche
    if every & {"status", "state"} or "lifecycle" in joined:
        # A State alone may be that of an address.
        is_the_trades = own <= {"status", "state", "code", "lifecycle", "life", "cycle"} and every != {"state"}
        return live_status if is_the_trades else any_status_but_dead
    if own and all(DEAD.fullmatch(word) or word == "flag" for word in own) and own not in ({"flag"}, {"assigned"}):
        return not_flagged
    if own - {"flag"} in ({"active"}, {"live"}):
        return flagged
    if re.search("daycount|daycnt|daybasis", joined) or every & {"dcc", "dcf"} or every == {"dc"}:
        return act_360
    if every & {"frequency", "freq", "periodicity"} or _PAYMENT_PERIOD.search(joined):
        return quarterly
    if own & {"payments", "payment", "schedule"} and own <= {"payments", "payment", "schedule", "coupon", "premium"}:
        return quarterly_if_any
    if _END_DATE_HEADER.fullmatch(joined):
        return not_yet_ended
    if re.search("payaccrued|accru(al|ed)(on|at)default", joined):
        return flagged
    if re.search("pay(ment)?ondefault", joined):
        return accrued_on_default
    if joined in ("rollconvention", "rollday"):
        return rolls_on_the_20th
    if joined == "dateconvention" or re.search("bus(iness)?day(conv|adj)", joined) or "bdc" in every:
        return following
    if joined in ("firstaccrualdate", "firstaccrual", "accrualfrom"):
        return spot_start
    if every & _START_HEADERS and own - _START_HEADERS <= _START_DETAILS:
        return spot_start
    if joined in ("tradedate", "tradedt"):
        return past_trade_date
    if _VALUE_DATE_HEADER.fullmatch(joined):
        return near_value_date
    if every & {"basis", "accrual", "convention"}:
        return act_360_if_any
    return None
