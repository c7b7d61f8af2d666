"""Which rows of a trade sheet are bonds or indices, and what a bond's row may say beside its terms."""

import re

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.sheets.cells.values import Cell, shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.headers import letters, word_set, words
from pricing_core.sheets.trades.standard_terms import CDS, SUBJECTS, Context, Rule
from pricing_core.sheets.trades.term_headers import rule_for

OTHER_PRODUCT = "is no standard CDS, index or fixed-coupon bond. Write CDS, Index or Bond if it is one."

_BOND = word_set("bond bonds note notes eurobond")
_OF_A_PLAIN_BOND = _BOND | word_set(
    "corporate corp sovereign financial cash fixed rate coupon zero bullet straight plain vanilla senior snr sr sub "
    "subordinated unsecured credit ig hy"
)
_INDEX = word_set("index cdsi cdsindex cdx itraxx")
_NO_PLAIN_BOND = re.compile(
    r"\b(call\w*|put|putt?able|float\w*|flt|frn|variable|var|step\w*|conver\w+|exchangeable|perp\w*|sink\w*|amorti\w+"
    r"|pik|toggle|link\w+|inflation|index|hybrid|coco|contingent|options?|futures?|forward|fwd|repo|trs|swap|loans?|cln"
    r"|abs|mbs|clo|cdo|covered|tranche|equity|etf)\b"
)
_NO_PLAIN_BOND_HEADER = re.compile(
    r"\b(call|callable|put|putt?able|float\w*|frn|reset|step|conver\w+|perpetual|sink\w*|pik|inflation|redemption"
    r"|(quoted|coupon) margin|index ratio|(coupon|reference|rate) index|reference rate)\b"
)
_NOTHING = word_set("n no false f none bullet")


def subject_of(column: Column) -> str | None:
    return SUBJECTS.get(rule_for(column.header.text))


def _rows_naming(columns: list[Column], size: int, names: frozenset[str], among: frozenset[str] | None) -> Bools:
    found = np.zeros(size, bool)
    for column in columns:
        if subject_of(column) == "product":
            cells = [set(words(shown(cell))) for cell in column.cells]
            found |= column.where([bool(own & names) and (among is None or own <= among) for own in cells])
    return found


def bond_rows(columns: list[Column], size: int) -> Bools:
    return _rows_naming(columns, size, _BOND, _OF_A_PLAIN_BOND)


def index_rows(columns: list[Column], size: int) -> Bools:
    return _rows_naming(columns, size, _INDEX, None)


def bond_rule_for(header: str) -> Rule | None:
    """A bond's status and dates are checked as those of a CDS. Its day count and frequency are read instead."""
    if _NO_PLAIN_BOND_HEADER.search(" ".join(words(header))):
        return _no_such_term
    rule = rule_for(header)
    if (subject := SUBJECTS.get(rule)) is None:
        return rule
    return {"product": _plain_bond, "description": _plain_bond, "adjustment": _unadjusted}.get(subject)


def _plain_bond(cell: Cell, context: Context) -> str | None:
    text = " ".join(words(shown(cell)))
    return "does not describe a plain fixed-coupon bond." if _NO_PLAIN_BOND.search(text) or CDS.search(text) else None


def _no_such_term(cell: Cell, context: Context) -> str | None:
    code = letters(shown(cell))
    return (
        None if code in _NOTHING or not code.strip("0") else "is a term that a plain fixed-coupon bond does not have."
    )


def _unadjusted(cell: Cell, context: Context) -> str | None:
    if letters(shown(cell)) in ("unadjusted", "unadj", "noadjust", "noadjustment"):
        return None
    return "is not how a bond is valued, whose dates roll back from maturity unadjusted. Leave it blank."
