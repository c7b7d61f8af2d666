"""The rules for the cells that may name a product, or a term that a standard CDS or a plain bond does not have."""

import re

from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.values import Cell, shown
from pricing_core.sheets.reading.headers import word_set, words
from pricing_core.sheets.trades.rules import NOT_UNDERSTOOD, Context
from pricing_core.sheets.vocabulary.flags import flag_in, is_placeholder_date
from pricing_core.sheets.vocabulary.products import (
    fits_plain_bond,
    fits_standard_cds,
    names_bond,
    names_cds,
    names_index,
)
from pricing_core.sheets.vocabulary.term_search import (
    says_standard_term,
    term_alone,
    term_in_id,
    term_in_name,
    term_in_note,
    term_in_type,
    words_without,
)
from pricing_core.sheets.vocabulary.terms import FIXED_RECOVERY, Term

_BOND_COUPON = re.compile(r"\d\.\d")
# Under Coupon Type these name no term, but are not surely the standard one either.
_INCONCLUSIVE = word_set("f semi annual annually semiannual quarterly monthly periodic")
_OF_A_FIXED_RECOVERY = word_set("fixed fix fxd lock locked zero digital binary")
_OF_A_MARKET_RECOVERY = word_set("floating float variable market auction standard recovery")
_HAS_WORD = re.compile(r"[^\W\d_]{2}")


def product(cell: Cell, context: Context) -> str | None:
    """The rule for a column such as Product. Unless its row is a bond, a cell must describe a CDS."""
    verdict = any_type(cell, context)
    cell_words = words_without(shown(cell), context.issuer_names)
    if verdict == NOT_UNDERSTOOD and not (context.is_bond or names_cds(cell_words)):
        return context.other_product
    return verdict


def any_type(cell: Cell, context: Context) -> str | None:
    """The rule for a column such as Order Type, whose cells may or may not speak of the contract."""
    text = shown(cell)
    term, cell_words = term_in_type(text, context.issuer_names), words_without(text, context.issuer_names)
    if context.is_bond:
        if term or names_cds(cell_words) or names_index(cell_words) or "swap" in cell_words:
            return _names(term, context) if term else "does not describe a plain fixed-coupon bond."
        return None if fits_plain_bond(cell_words) or says_standard_term(text) else NOT_UNDERSTOOD
    if term:
        return f"{context.other_product} It names {term.noun}."
    if names_bond(cell_words):
        return f"speaks of a bond, so the row is no CDS. {context.bond_remedy}"
    is_standard = fits_standard_cds(cell_words) and not _BOND_COUPON.search(text)
    return None if is_standard else NOT_UNDERSTOOD


def cash_flow_type(cell: Cell, context: Context) -> str | None:
    """The rule for a column such as Coupon Type or Maturity Type. A bond's cell must say the standard term."""
    if says_standard_term(shown(cell)):
        return None
    verdict = any_type(cell, context)
    if verdict == NOT_UNDERSTOOD and context.is_bond and not _INCONCLUSIVE.issuperset(words(shown(cell))):
        return "is not known as a term of a plain fixed-coupon bond. Write Fixed or Bullet if it is one."
    return verdict


def recovery_type(cell: Cell, context: Context) -> str | None:
    """The rule for a column such as Recovery Type. The recovery of a standard contract floats."""
    cell_words = words(shown(cell))
    if _OF_A_FIXED_RECOVERY.intersection(cell_words):
        return _names(FIXED_RECOVERY, context)
    return None if _OF_A_MARKET_RECOVERY.issuperset(cell_words) else NOT_UNDERSTOOD


def security_name(cell: Cell, context: Context) -> str | None:
    """The rule for a security's name or description."""
    return _verdict(term_in_name(shown(cell), context.issuer_names, is_bond=context.is_bond), context)


def bond_id(cell: Cell, context: Context) -> str | None:
    """The rule for a bond's id or ticker, which may be its whole name."""
    return _verdict(term_in_id(shown(cell), context.issuer_names), context)


def rate_index(cell: Cell, context: Context) -> str | None:
    """The rule for a bond's Index, which is the rate that its coupon follows, or else a benchmark of bonds."""
    term = term_in_type(shown(cell), context.issuer_names)
    return _verdict(term if term and term.is_of_bonds else None, context)


def category(cell: Cell, context: Context) -> str | None:
    """The rule for a bond's label such as Sector, which may say just `Convertible`."""
    return _verdict(term_alone(shown(cell), context.issuer_names), context)


def free_text(cell: Cell, context: Context) -> str | None:
    """The rule for a note, and for a column whose header is not known."""
    if not (isinstance(cell, str) and _HAS_WORD.search(cell)):
        return NOT_UNDERSTOOD
    return _verdict(term_in_note(cell, context.issuer_names, is_bond=context.is_bond), context)


def term_not_set(term: Term, cell: Cell, context: Context) -> str | None:
    """The rule for a column whose header names a term, such as Callable, Fixed/Floating or Next Call Date."""
    if is_number(cell) and not shown(cell).strip("0.,% bp"):
        is_set = term is FIXED_RECOVERY
    else:
        is_set = not (flag_in(cell) is False or says_standard_term(shown(cell)) or is_placeholder_date(cell))
    return _names(term, context) if is_set else None


def standard_term_set(cell: Cell, context: Context) -> str | None:
    """The rule for a column whose header is the standard term, such as Bullet."""
    if flag_in(cell) is False:
        return f"denies a term of {_standard_contract(context)}."
    return None if flag_in(cell) or says_standard_term(shown(cell)) else free_text(cell, context)


def _verdict(term: Term | None, context: Context) -> str:
    return _names(term, context) if term else NOT_UNDERSTOOD


def _names(term: Term, context: Context) -> str:
    return f"shows {term.noun}, which {_standard_contract(context)} does not have. A sheet cannot hold it."


def _standard_contract(context: Context) -> str:
    return "a plain fixed-coupon bond" if context.is_bond else "a standard CDS"
