"""Finds the terms of `terms` in headers, in columns of types, in securities' names and in free notes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise

from pricing_core.sheets.reading.headers import word_set, words
from pricing_core.sheets.vocabulary.terms import HARMLESS_PHRASES, STANDARD_WORDS, TERMS, TRANCHE, Term

Spellings = dict[str, Term | None]


def _spellings(*places: str) -> Spellings:
    listed = {spelling: term for term in TERMS for place in places for spelling in getattr(term, place).split()}
    return listed | dict.fromkeys(HARMLESS_PHRASES)


_ANYWHERE = _spellings("anywhere")
_IN_NAMES = _spellings("anywhere", "in_names")
_IN_TYPES = _spellings("anywhere", "in_names", "in_types")
_IN_HEADERS = _spellings("anywhere", "in_headers")
_IN_BOND_HEADERS = _spellings("anywhere", "in_headers", "in_bond_headers")
_SINGLE_WORDS = frozenset(spelling for spelling in _IN_NAMES if "_" not in spelling)
_PHRASE_STARTS = frozenset(tuple(spelling.split("_")[:2]) for spelling, term in _IN_NAMES.items() if term)
HEADER_WORDS = frozenset(word for spelling in _IN_BOND_HEADERS for word in spelling.split("_") if len(word) > 2)
_LONGEST_PHRASE = 3

_NEGATIONS = word_set("no non not never without")
_LEGAL_FORMS = word_set(
    "inc incorporated corp corporation co company cos ltd limited plc llc lp sa ag nv bv se spa ab asa gmbh pjsc "
    "group holding holdings partners trust"
)
_OF_A_SECURITY = STANDARD_WORDS | word_set(
    "bond bonds note notes cds sub subordinated is a and with from until due m y yr trades trading"
)
_DESCRIBED = word_set("bond bonds coupon coupons security")
# A note with one of these speaks of another position.
_OTHER_POSITION = word_set("hedge hedges hedged hedging vs versus against replaces replaced switch switched")
# Dealers' shorthand, and what it stands for: NC5, S+350, and Bloomberg's `V4.85 05/15/33` and `F 05/15/33`.
_SHORTHAND = {
    "coco": r"CoCo",
    "estr": r"€STR",
    "callable": r"(?<![A-Z])NC ?(?=[0-9])|(?i:\bnon.?call) ?(?=[0-9])",
    "floating": r"(?<= )(?:[SLE] ?\+ ?[0-9]{2}|(?:V[0-9.]{1,8}|F) (?=[0-9]{1,2}/[0-9]{1,2}/))",
}
_ANY_SHORTHAND = re.compile("|".join(f"(?P<{word}>{pattern})" for word, pattern in _SHORTHAND.items()))
_POINT = r"[0-9]{1,3}(?:\.[0-9]{1,2})?"
_TWO_POINTS = re.compile(
    rf"(?<![0-9.])({_POINT}) ?%? ?(-|\u2013|_|to|/) ?({_POINT})(?![0-9]|[./-][0-9]| ?(?:y|yrs?|m)\b)( ?%)?",
    re.IGNORECASE,
)
_USUAL_POINTS = frozenset({0, 3, 5, 6, 7, 9, 10, 12, 15, 20, 22, 25, 30, 35, 100})


def may_name_a_term(text: str) -> bool:
    """A quick test, which every name or note that states a term passes and most others fail."""
    text_words = _words(text)
    return "%" in text or not (_SINGLE_WORDS.isdisjoint(text_words) and _PHRASE_STARTS.isdisjoint(pairwise(text_words)))


def term_in_header(header_words: Sequence[str], *, is_bond: bool) -> Term | None:
    """The term that a header names, such as the call of `Next Call Date`."""
    return next(_terms(header_words, _IN_BOND_HEADERS if is_bond else _IN_HEADERS), None)


def term_in_type(text: str, issuer_names: Iterable[str] = ()) -> Term | None:
    """The term that a cell names in a column of types, where no word is there by chance."""
    if has_attachment_points(text, needs_percent=True):
        return TRANCHE
    return next(_terms(words_without(text, issuer_names), _IN_TYPES), None)


def term_in_name(text: str, issuer_names: Sequence[str], *, is_bond: bool) -> Term | None:
    """The term that a security's name states. Its issuer's name may hold any word, as Flat Glass Group's does."""
    if text not in issuer_names and has_attachment_points(text, needs_percent=True):
        return TRANCHE
    every_word = _words(text)
    # A bond's own name may be that of its curve, and FRN in it counts all the same.
    is_own_name = is_bond and len(every_word) > 1
    other_words = words_without(text, issuer_names)
    if term := next(_terms(every_word if is_own_name else other_words, _ANYWHERE), None):
        return term
    return next(_terms(_after_issuer(other_words, is_named=other_words != every_word), _IN_NAMES), None)


def term_in_note(text: str, issuer_names: Iterable[str] = (), *, is_bond: bool) -> Term | None:
    """The term that free text states of its own row: `PIK toggle` does, and `call Anna` or `hedges the FRN` not."""
    note = words_without(text, issuer_names)
    if _is_only_terms(note):
        return next(_terms(note, _IN_NAMES), None)
    if not _OTHER_POSITION.isdisjoint(note):
        return None
    # A word such as `perpetual` is a term where it describes a security.
    described = [
        word
        for before, word, after in zip(["", *note], note, note[1:], strict=False)
        if after in _DESCRIBED and before not in _NEGATIONS
    ]
    terms = chain(_terms(note, _ANYWHERE), _terms(described, _IN_NAMES))
    return next((term for term in terms if is_bond or not term.is_of_bonds), None)


def says_standard_term(text: str) -> bool:
    """Whether a cell says no more than the standard term, as `Fixed`, `At Maturity` and `Not callable` do."""
    cell_words = words(text)
    if cell_words[:1] and cell_words[0] in _NEGATIONS and "_".join(cell_words[1:]) in _IN_NAMES:
        return True
    return bool(cell_words) and STANDARD_WORDS.issuperset(cell_words)


def has_attachment_points(text: str, *, needs_percent: bool = False) -> bool:
    """Whether a text holds a tranche's range, as `3-7%` and `Equity_0_3` do."""
    for lower_text, between, upper_text, percent in _TWO_POINTS.findall(text[:200]):
        lower, upper = float(lower_text), float(upper_text)
        is_usual = between != "/" and not needs_percent and {lower, upper} <= _USUAL_POINTS
        if (percent or is_usual) and lower < upper <= 100 and (lower, upper) != (0, 100):
            return True
    return False


def is_tranche_name(text: str) -> bool:
    """Whether what stands in place of a name is a tranche of an index. Equity Residential is a company."""
    return has_attachment_points(text) or TRANCHE in _terms(words(text), _IN_NAMES)


def words_without(text: str, names: Iterable[str]) -> list[str]:
    """The words of a text, less the first mention of each of these names."""
    spaced = f" {' '.join(_words(text))} "
    for name in sorted(names, key=len, reverse=True):
        spaced = spaced.replace(f" {' '.join(_words(name))} ", " ", 1)
    return spaced.split()


def _words(text: str) -> list[str]:
    return words(_ANY_SHORTHAND.sub(lambda shorthand: f" {shorthand.lastgroup} ", text[:200]))


def _terms(text_words: Sequence[str], spellings: Spellings) -> Iterator[Term]:
    """The terms that these words name and do not deny. The longest phrase at each word counts."""
    start = 0
    while start < len(text_words):
        phrases = ("_".join(text_words[start : start + length]) for length in range(_LONGEST_PHRASE, 0, -1))
        phrase = next((phrase for phrase in phrases if phrase in spellings), "")
        if (term := spellings.get(phrase)) and not (start and text_words[start - 1] in _NEGATIONS):
            yield term
        start += 1 + phrase.count("_")


def _is_only_terms(text_words: Iterable[str]) -> bool:
    return all(word.isdecimal() or word in _IN_NAMES or word in _OF_A_SECURITY for word in text_words)


def _after_issuer(name_words: list[str], *, is_named: bool) -> list[str]:
    """The words of a security's name after its issuer's, which ends at a legal form or else has one word.

    If `is_named`, a known name of the issuer has been taken out already.
    """
    # Bloomberg ends the name of every corporate bond with Corp.
    before_sector = name_words[:-1] if is_named and name_words[-1:] == ["corp"] else name_words
    for place, word in enumerate(before_sector):
        if word.isdecimal():
            break
        if word in _LEGAL_FORMS:
            return name_words[place + 1 :]
    return name_words if is_named or _is_only_terms(name_words[1:2]) else name_words[1:]
