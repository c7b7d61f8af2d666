"""The rules for the cells that may name a product, or a term that a standard CDS or a plain bond does not have."""

import re

from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.values import Cell, shown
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
    term_in_name,
    term_in_note,
    term_in_type,
    words_without,
)
from pricing_core.sheets.vocabulary.terms import FIXED_RECOVERY, Term

_BOND_COUPON = re.compile(r"\d\.\d")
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
    if verdict == NOT_UNDERSTOOD and context.is_bond:
        return "is not known as a term of a plain fixed-coupon bond. Write Fixed or Bullet if it is one."
    return verdict


def security_name(cell: Cell, context: Context) -> str | None:
    """The rule for a security's name or description."""
    term = term_in_name(shown(cell), context.issuer_names, is_bond=context.is_bond)
    return _names(term, context) if term else NOT_UNDERSTOOD


def free_text(cell: Cell, context: Context) -> str | None:
    """The rule for a note, and for a column whose header is not known."""
    if not (isinstance(cell, str) and _HAS_WORD.search(cell)):
        return NOT_UNDERSTOOD
    term = term_in_note(cell, context.issuer_names, is_bond=context.is_bond)
    return _names(term, context) if term else NOT_UNDERSTOOD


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


def _names(term: Term, context: Context) -> str:
    return f"shows {term.noun}, which {_standard_contract(context)} does not have. A sheet cannot hold it."


def _standard_contract(context: Context) -> str:
    return "a plain fixed-coupon bond" if context.is_bond else "a standard CDS"
