"""What a column of a trade sheet is about, by the words of its header, and the rule that its cells are held to."""

import re
from functools import lru_cache, partial
from typing import Literal

from pricing_core.sheets.cells.values import Cell
from pricing_core.sheets.reading.headers import DATE_PATTERN, Header, header_of, letters, split_word, word_set, words
from pricing_core.sheets.trades import standard_terms, term_rules
from pricing_core.sheets.trades.rules import Context, Rule
from pricing_core.sheets.vocabulary.labels import is_id_or_name, is_label, is_note, is_result
from pricing_core.sheets.vocabulary.term_search import HEADER_WORDS, term_in_header
from pricing_core.sheets.vocabulary.terms import Term

# A question mark stands for a column that may hold anything, as Basis may.
Subject = Literal[
    "product", "type", "cash_flow_type", "security", "standard_flag", "status", "status?", "ended_flag", "live_flag",
    "day_count", "day_count?", "frequency", "frequency?", "adjustment", "roll", "accrual_on_default", "start",
    "trade_date", "value_date", "end_date", "free_text", "unrelated",
    "recovery_type", "rate_index", "id", "category", "other_contract",
]  # fmt: skip

# Words that say whose term a column holds without changing which term it is.
_QUALIFIERS = word_set(
    "trade deal contract position transaction security sec strata cds credit swap derivative the of is current"
)
# A header with one of these is about another contract or another party, and its terms are not the trade's.
OTHER_CONTRACTS = word_set(
    "counterparty cpty client customer broker collateral csa settlement obligation ob deliverable hedge hedged "
    "discount discounting funding curve"
)
# Beside a CDS, a header with a word of each is about the debt that it refers to.
_REFERRING, _DEBT = word_set("reference ref underlying"), word_set("security bond note loan debt issue isin cusip")
# A header with one of these names a figure that follows from the terms, whichever term it mentions: Flat Yield.
_RESULT_WORDS = word_set(
    "yield yld ytm asw oas z cost pnl pn loss gain 01 sensitivity exposure probability prob duration"
)
# These labels classify the security, where others such as Strategy say whose it is.
_CATEGORIES = word_set("sector subsector industry section tag tags label rating accrued")
# A header with one of these is not about the contract's product, status, dates or conventions.
_OTHER_SUBJECTS = OTHER_CONTRACTS | word_set(
    "account book fund entity issuer margin reporting report restructuring reference ref underlying rating sector "
    "industry portfolio strategy region price pricing quote fee valuation user trader"
)
_PRODUCT_HEADERS = word_set("product prod type typ subtype instrument instr asset class kind structure category")
_PRODUCT_DETAILS = word_set("sub name description desc des group family")
_CASH_FLOWS = word_set("coupon cpn interest rate maturity mty")
_SECURITY_NAMES = word_set("name description desc des security title holding holdings issue bond")
_STANDARD_FLAGS = word_set("fixed bullet vanilla accruing performing")
_PAYMENT_PERIOD = re.compile("(payment|coupon|pay)(period|interval|tenor)|(payments|coupons)(per|a)year")
_START_HEADERS = word_set("start starts effective eff begin inception")
_START_DETAILS = word_set("date dt day protection accrual forward adjusted unadjusted adj unadj from coupon as")
_ENDED = "termination|terminated|unwind|unwound|cancel|cancell?ed|cancell?ation|closed?|closing|closeout|exit|tearup"
_WHOSE = "(trade|deal|contract|position)?"
_END_DATE_HEADER = re.compile(f"{_WHOSE}((early)?({_ENDED})(date|dt|on)|date(of)?(early)?({_ENDED}))")
_VALUE_DATE_HEADER = re.compile(f"{_WHOSE}value(date|dt)")
_ACCRUAL_ON_DEFAULT = re.compile("payaccrued|accru(al|ed)(on|at)default|pay(ment)?ondefault")
# Databases export headers such as TRADESTATUS, which these words split.
_VOCABULARY = _QUALIFIERS | _PRODUCT_HEADERS | _PRODUCT_DETAILS | _START_HEADERS | _START_DETAILS | HEADER_WORDS
_VOCABULARY |= word_set(
    "status state code flag frequency freq payment pay count fraction basis point price active live next"
)


def _read_as_a_bond_term(cell: Cell, context: Context) -> str | None:
    return None


_CDS_RULES: dict[Subject, Rule] = {
    "product": term_rules.product,
    "type": term_rules.any_type,
    "cash_flow_type": term_rules.cash_flow_type,
    "security": term_rules.security_name,
    "standard_flag": term_rules.standard_term_set,
    "status": standard_terms.live_status,
    "status?": standard_terms.any_status_but_dead,
    "ended_flag": standard_terms.not_flagged,
    "live_flag": standard_terms.flagged,
    "day_count": standard_terms.act_360,
    "day_count?": standard_terms.act_360_if_any,
    "frequency": standard_terms.quarterly,
    "frequency?": standard_terms.quarterly_if_any,
    "adjustment": standard_terms.following,
    "roll": standard_terms.rolls_on_the_20th,
    "accrual_on_default": standard_terms.accrued_on_default,
    "start": standard_terms.spot_start,
    "trade_date": standard_terms.past_trade_date,
    "value_date": standard_terms.near_value_date,
    "end_date": standard_terms.not_yet_ended,
    "free_text": term_rules.free_text,
    "recovery_type": term_rules.recovery_type,
}
_BOND_RULES: dict[Subject, Rule] = _CDS_RULES | {
    "day_count": _read_as_a_bond_term,
    "day_count?": term_rules.free_text,
    "frequency": _read_as_a_bond_term,
    "frequency?": term_rules.free_text,
    "adjustment": standard_terms.unadjusted,
    "roll": standard_terms.unadjusted,
    "rate_index": term_rules.rate_index,
    "id": term_rules.bond_id,
    "category": term_rules.category,
}


def rule_for(header: str, *, is_bond: bool) -> Rule | None:
    """The rule for the cells of a column in the rows of bonds, or of CDS. None if no cell of it can matter."""
    subject = subject_of(header, is_bond=is_bond)
    if isinstance(subject, Term):
        return partial(term_rules.term_not_set, subject)
    return (_BOND_RULES if is_bond else _CDS_RULES).get(subject)


@lru_cache(maxsize=4_096)
def subject_of(header: str, *, is_bond: bool = False) -> Subject | Term:
    """What a column is about, or the term that its header names."""
    header = re.sub(DATE_PATTERN, "", header, flags=re.IGNORECASE)
    in_order = [part for word in words(header) for part in split_word(word, _VOCABULARY) or [word]]
    joined = letters(header)
    every = set(in_order)
    if _ACCRUAL_ON_DEFAULT.search(joined):
        return "accrual_on_default"
    if every & OTHER_CONTRACTS or (every & _REFERRING and every & _DEBT and not is_bond):
        return "status?" if "status" in every else "other_contract"
    if "recovery" in every and every & {"type", "kind", "style", "method", "float", "floating"}:
        return "recovery_type"
    is_a_result = is_result(header_of(header)) or every & _RESULT_WORDS or joined.startswith("spreadto")
    if term := term_in_header(in_order, is_bond=is_bond):
        return "unrelated" if is_a_result else term
    if every - _QUALIFIERS == {"underlying", "type"}:
        return "security"
    if not every & _OTHER_SUBJECTS and (
        subject := _description(every) or _status(every, joined) or _term(every, joined)
    ):
        return subject
    return "status?" if "status" in every else _remark(header_of(header), is_bond=is_bond)


def _remark(header: Header, *, is_bond: bool) -> Subject:
    """The subject of a column that states no term by its header: a label, a note or an unknown one."""
    # A CDS's benchmark is the rate that discounts it.
    if "benchmark" in header.words and not is_bond:
        return "unrelated"
    if is_note(header) or not is_label(header):
        return "free_text"
    if is_id_or_name(header):
        return "rate_index" if "index" in header.words else "id"
    return "category" if header.words & _CATEGORIES else "unrelated"


def _description(every: set[str]) -> Subject | None:
    """The subject of a column that describes the contract in words."""
    specific = every - _QUALIFIERS
    if specific & _PRODUCT_HEADERS:
        if specific <= _PRODUCT_HEADERS | _PRODUCT_DETAILS:
            return "product"
        return "cash_flow_type" if specific - _PRODUCT_HEADERS <= _CASH_FLOWS else "type"
    if every & {"description", "desc"} or (every & _SECURITY_NAMES and specific <= _SECURITY_NAMES | {"short", "long"}):
        return "security"
    flag = specific - {"flag", "indicator", "coupon", "plain"}
    return "standard_flag" if flag and flag <= _STANDARD_FLAGS else None


def _status(every: set[str], joined: str) -> Subject | None:
    """The subject of a column that says whether the trade is live."""
    specific = every - _QUALIFIERS
    if every & {"status", "state"} or "lifecycle" in joined:
        # A State alone may be that of an address.
        is_the_trades = specific <= {"status", "state", "code", "lifecycle", "life", "cycle"} and every != {"state"}
        return "status" if is_the_trades else "status?"
    flag = specific - {"flag"}
    if flag and all(map(standard_terms.DEAD.fullmatch, flag)) and specific != {"assigned"}:
        return "ended_flag"
    return "live_flag" if flag in ({"active"}, {"live"}) else None


def _term(every: set[str], joined: str) -> Subject | None:
    """The subject of a column that holds a date or a convention."""
    specific, schedule = every - _QUALIFIERS, {"payments", "payment", "schedule"}
    is_start = every & _START_HEADERS and specific - _START_HEADERS <= _START_DETAILS
    tests: dict[Subject, object] = {
        "day_count": re.search("daycount|daycnt|daybasis", joined) or every & {"dcc", "dcf"} or every == {"dc"},
        "frequency": every & {"frequency", "freq", "periodicity"} or _PAYMENT_PERIOD.search(joined),
        "frequency?": specific & schedule and specific <= schedule | {"coupon", "premium"},
        "end_date": _END_DATE_HEADER.fullmatch(joined),
        "roll": joined in ("rollconvention", "rollday"),
        "adjustment": joined == "dateconvention" or re.search("bus(iness)?day(conv|adj)", joined) or "bdc" in every,
        "start": is_start or joined in ("firstaccrualdate", "firstaccrual", "accrualfrom"),
        "trade_date": joined in ("tradedate", "tradedt"),
        "value_date": _VALUE_DATE_HEADER.fullmatch(joined),
        "day_count?": every & {"basis", "accrual", "convention"},
    }
    return next((subject for subject, fits in tests.items() if fits), None)
