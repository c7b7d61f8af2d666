"""Finds the terms of `terms` in headers, in columns of types, in securities' names and in free notes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise, takewhile

from pricing_core.base.limits import checkpoint
from pricing_core.sheets.reading.headers import all_words, word_set, words
from pricing_core.sheets.vocabulary.terms import (
    HARMLESS_PHRASES,
    PRODUCTS,
    RATE_INDEX,
    STANDARD_WORDS,
    TERMS,
    TRANCHE,
    Term,
)
from pricing_core.sheets.vocabulary.tranches import has_attachment_points

Spellings = dict[str, Term | None]


def _spellings(*places: str) -> Spellings:
    """The terms by their spellings in these places, with the plurals of the longer ones."""
    listed = {spelling: term for term in TERMS for place in places for spelling in getattr(term, place).split()}
    plurals = {f"{spelling}s": term for spelling, term in listed.items() if len(spelling) > 5}
    return (listed if "in_headers" in places else plurals | listed) | dict.fromkeys(HARMLESS_PHRASES)


_ANYWHERE = _spellings("anywhere")
_IN_NOTES = _spellings("anywhere", "after_issuer")
_IN_NAMES = _spellings("anywhere", "after_issuer", "in_names")
_IN_TYPES = _spellings("anywhere", "after_issuer", "in_names", "in_types")
_IN_HEADERS = _spellings("anywhere", "after_issuer", "in_headers")
_IN_BOND_HEADERS = _spellings("anywhere", "after_issuer", "in_headers", "in_bond_headers")
_SINGLE_WORDS = frozenset(spelling for spelling in _IN_NAMES if "_" not in spelling)
_PHRASE_STARTS = frozenset(tuple(spelling.split("_")[:2]) for spelling, term in _IN_NAMES.items() if term)
HEADER_WORDS = frozenset(word for spelling in _IN_BOND_HEADERS for word in spelling.split("_") if len(word) > 2)
_LONGEST_PHRASE, _TEXTS_A_PASS = 3, 64

_NEGATIONS = word_set("no non not never without")
_LEGAL_FORMS = word_set(
    "inc incorporated corp corporation co company cos ltd limited plc llc lp sa ag nv bv se spa ab asa gmbh pjsc "
    "group holding holdings partners trust"
)
_OF_A_SECURITY = STANDARD_WORDS | word_set(
    "bond bonds note notes cds sub subordinated is a and with from until due m y yr trades trading in after since "
    "first next currently sr snr unsec secured ser series corp mtn regs perpetual preferred pfd"
)
_DESCRIBED = word_set("bond bonds coupon coupons security")
# What follows one of these is another position.
_HEDGES = word_set("hedge hedges hedged hedging vs versus against")
_OTHER_POSITION = _HEDGES | word_set("replaces replaced switch switched")
# In a CDS's note, the words around one of these describe the debt that it refers to.
_DEBT = word_set("bond bonds loan loans notes ob obligation deliverable")
_CLAUSE_END = re.compile(r"[,;:()]|\. | - ")
# Dealers' shorthand, and what it stands for: NC5, S+350, US0003M, and Bloomberg's `V4.85 05/15/33` and `F 05/15/33`.
_SHORTHAND = {
    "coco": r"CoCo",
    "estr": r"€STR",
    "hicp": r"HICPx",
    "libor": r"\b(?:[A-Z]{2}00|EUR0)(?:0[1-9]|12)M\b",
    "callable": r"(?<![A-Z])NC ?(?=[0-9])|(?i:\bnon.?call) ?(?=[0-9])",
    "defaulted": r"(?<=[0-9] )\(?(?i:default)\)?(?![^\n])",
    "floater": r"(?<![^ (\n])(?:(?:[0-9]{1,2}[mM] ?)?[SLE]|(?i:prime)) ?\+ ?[0-9][0-9.]"
    r"|(?<= )(?<!(?i:ser) )(?<!(?i:series) )(?<!(?i:class) )(?:V[0-9.]{1,8}|F) (?=[0-9]{1,2}/[0-9]{1,2}/)",
}
_ANY_SHORTHAND = re.compile("|".join(f"(?P<{word}>{pattern})" for word, pattern in _SHORTHAND.items()))
# Every shorthand and every tranche's range has a match of this quicker pattern.
_HINT = re.compile(r"CoCo|€|HICP|[0-9]M\b|NC ?[0-9]|[Cc](?i:all)|[Dd](?i:efault)|\+|[0-9F] [0-9]+/[0-9]+/|%")


def may_name_terms(texts: Sequence[str]) -> list[bool]:
    """A quick test of each text, which every name or note that states a term passes and most others fail."""
    verdicts: list[bool] = []
    for start in range(0, len(texts), _TEXTS_A_PASS):
        checkpoint()
        some = [text[:200] for text in texts[start : start + _TEXTS_A_PASS]]
        verdicts += map(_may_name_a_term, some) if _may_name_a_term("\n".join(some)) else [False] * len(some)
    return verdicts


def _may_name_a_term(text: str) -> bool:
    if _HINT.search(text) and (_ANY_SHORTHAND.search(text) or "%" in text):
        return True
    text_words = all_words(text)
    return not (_SINGLE_WORDS.isdisjoint(text_words) and _PHRASE_STARTS.isdisjoint(pairwise(text_words)))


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
    every_word, other_words = _words(text), words_without(text, issuer_names)
    is_range = not is_bond and text not in issuer_names and has_attachment_points(text, needs_percent=True)
    if is_range and _HEDGES.isdisjoint(every_word):
        return TRANCHE
    # A bond's name may be that of its curve, and FRN in it counts all the same.
    terms = chain(
        _terms_before(_HEDGES, every_word if is_bond and len(every_word) > 1 else other_words, _ANYWHERE),
        _terms_before(_HEDGES, _after_issuer(other_words, is_named=other_words != every_word), _IN_NAMES)
        if _HEDGES.isdisjoint(every_word[:1])
        else (),
    )
    return next(terms, None)


def term_in_id(text: str, issuer_names: Sequence[str]) -> Term | None:
    """The term that a bond's id states. Only one that names the issuer is read as a security's name."""
    if words_without(text, issuer_names) != _words(text):
        return term_in_name(text, issuer_names, is_bond=True)
    return next(_terms(_words(text), _ANYWHERE), None)


def term_alone(text: str, issuer_names: Iterable[str] = ()) -> Term | None:
    """The term that a text states if it speaks of nothing else, as `Floating Rate Notes` does."""
    text_words = words_without(text, issuer_names)
    return next(_terms(text_words, _IN_NAMES), None) if _is_only_terms(text_words) else None


def term_in_note(text: str, issuer_names: Iterable[str] = (), *, is_bond: bool) -> Term | None:
    """The term that free text states of its row: `PIK toggle` does, and `call Anna` or `hedges the FRN` not."""
    # Beside a CDS, a rate's index is the one that discounts it or that its collateral earns.
    if (term := term_alone(text, issuer_names)) and (is_bond or term is not RATE_INDEX):
        return term
    clauses = (words_without(clause, issuer_names) for clause in _CLAUSE_END.split(text[:200]))
    return next(chain.from_iterable(map(_terms_of_bond if is_bond else _terms_of_cds, clauses)), None)


def _terms_of_bond(clause: list[str]) -> Iterator[Term]:
    if _is_only_terms(clause):
        return _terms(clause, _IN_NAMES)
    # An ordinary word such as `hybrid` is a term where it describes a security.
    subject = list(takewhile(lambda word: word not in _OTHER_POSITION, clause))
    described = [
        word
        for before, word, after in zip(["", *subject], subject, subject[1:], strict=False)
        if after in _DESCRIBED and before not in _NEGATIONS
    ]
    spellings = _IN_NOTES if _LEGAL_FORMS.isdisjoint(clause) else _ANYWHERE
    return chain(_terms_before(_OTHER_POSITION, clause, spellings), _terms(described, _IN_NAMES))


def _terms_of_cds(clause: list[str]) -> Iterator[Term]:
    end = next((max(place - 2, 0) for place, word in enumerate(clause) if word in _DEBT), len(clause))
    return (term for term in _terms_before(_OTHER_POSITION, clause[:end], _ANYWHERE) if not term.is_of_bonds)


def says_standard_term(text: str) -> bool:
    """Whether a cell says no more than the standard term, as `Fixed`, `At Maturity` and `Not callable` do."""
    cell_words = words(text)
    if cell_words[:1] and cell_words[0] in _NEGATIONS and "_".join(cell_words[1:]) in _IN_NAMES:
        return True
    return bool(cell_words) and STANDARD_WORDS.issuperset(cell_words)


def speaks_of_a_hedge(text_words: Iterable[str]) -> bool:
    return not _HEDGES.isdisjoint(text_words)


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


def _terms_before(stops: frozenset[str], text_words: list[str], spellings: Spellings) -> Iterator[Term]:
    """The terms that are named before another position is. A `tranche hedge` is no tranche."""
    end = next((place for place, word in enumerate(text_words) if word in stops), len(text_words))
    hedged = PRODUCTS if text_words[end : end + 1] in (["hedge"], ["hedging"]) else ()
    return (term for term in _terms(text_words[:end], spellings) if term not in hedged)


def _is_only_terms(text_words: Iterable[str]) -> bool:
    return all(word.isdecimal() or word in _IN_NAMES or word in _OF_A_SECURITY for word in text_words)


def _after_issuer(name_words: list[str], *, is_named: bool) -> list[str]:
    """The words of a security's name after its issuer's, which ends at a legal form or else may have just one word.

    If `is_named`, a known name of the issuer has been taken out already.
    """
    leading = list(takewhile(lambda word: not word.isdecimal(), name_words))
    # Bloomberg ends the name of every corporate bond with Corp.
    for place, word in enumerate(leading[:-1] if is_named and name_words == [*leading[:-1], "corp"] else leading):
        if word in _LEGAL_FORMS:
            return name_words[place + 1 :]
    # An ordinary word is a part of the issuer's name if that goes on after it, as in Sally Call Centers.
    in_issuer = {
        place
        for place, (word, after) in enumerate(pairwise(leading))
        if word in _IN_NAMES and word not in _IN_NOTES and not (_is_only_terms([after]) or after in _HEDGES)
    }
    if not (is_named or _is_only_terms(name_words[1:2])):
        in_issuer.add(0)
    return ["" if place in in_issuer else word for place, word in enumerate(name_words)]
