"""A column's header as a set of words, with the tenor, the unit and the currency that it states."""

import re
from functools import lru_cache
from typing import NamedTuple

from pricing_core.sheets.cells.numbers import CURRENCIES, MULTIPLES, UNITS
from pricing_core.sheets.cells.tenors import COUNT, PERIOD, parse_tenor
from pricing_core.sheets.cells.values import Cell, shown
from pricing_core.sheets.options import Unit
from pricing_core.sheets.vocabulary.sessions import english_word


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SPELLINGS = {
    "amount": "amt amounts",
    "ask": "offer ofr",
    "bloomberg": "bbg",
    "conventional": "conv",
    "coupon": "cpn",
    "currency": "ccy curr cur crncy",
    "date": "dt dates",
    "direction": "dir",
    "documentation": "doc",
    "effective": "eff",
    "factor": "fctr",
    "frequency": "freq",
    "id": "identifier",
    "index": "idx",
    "market": "mkt",
    "maturity": "mat mty maturities matures",
    "months": "month mo mths",
    "notional": "ntl notl notionals",
    "number": "no num nr",
    "original": "orig",
    "quantity": "qty",
    "quote": "quotes",
    "rate": "rates",
    "recovery": "rr rec recov",
    "reference": "ref",
    "scheduled": "sched",
    "spread": "spreads sprd spd",
    "standard": "std",
    "tenor": "tenors",
    "unit": "units",
    "upfront": "puf",
    "years": "year yr yrs y",
    "yield": "yld",
}
_CANONICAL = {spelling: word for word, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# Databases export headers such as MATURITYDATE, which these words split.
_KNOWN = word_set(
    "accrual active adj adjusted as asset assumed attachment bad basis bid bought business buy category cds class "
    "clause clean clearing close code company composite contract convention count credit current curve day deal desc "
    "description detachment discount end entity eod exercise expiry factor fixed flag floating forward fraction from "
    "index instrument issuer kind last legal level live long mid name nominal of ois option par pay payment point "
    "points pool position price prod product protection px quoted real red running scheduled security sell short side "
    "sold spot start state status strike sub swap termination ticker time trade tranche transaction type valuation "
    "value zero bp bps pct mm"
).union(_SPELLINGS, (spelling for spelling in _CANONICAL if len(spelling) > 2), ["dt"])
_HUMPS = re.compile(r"(?=[A-Z])(?:(?<=[a-z])|(?<=[A-Z])(?=.[a-z]{2}))")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_TENOR = re.compile(rf"(?<![0-9.,]){COUNT}[\s_-]*(?:{PERIOD})(?=cds|par|mid|bid|ask|spread|[^a-z]|$)")
_UNITS: dict[str, Unit] = UNITS | {"decimal": "decimal", "decimals": "decimal", "percentage": "percent"}
_FILLERS = word_set("the in x")
_MULTIPLE_OF_CURRENCY = re.compile(rf"({'|'.join(sorted(CURRENCIES))})(?=(?:k|mm?|mn|bn)\b)", re.IGNORECASE)
DATE_PATTERN = r"\b(?:(?:dd|mmm?|yyyy|yy)[-/. ]?){3}(?![a-z])"
_PHRASES = {
    DATE_PATTERN: "",
    r"basis[\s_]*points?": "bp",
    r"\bp\.a\b": "pa",
    r"(?<![0-9])(?:1[,']?)?000[,' ]?000(?:'?s)?\b": "mm",
    r"(?<![0-9])(?:1[,']?)?000(?:'?s)?\b": "k",
    "%": "pct",
    "#": "id",
}


class Header(NamedTuple):
    text: str
    words: frozenset[str] = frozenset()
    tenor: str | None = None
    unit: Unit | None = None
    currency: str | None = None

    def means(self, other: "Header") -> bool:
        return self[1:] == other[1:]

    @property
    def period(self) -> str | None:
        """What the bare numbers of a tenor column count."""
        if "years" in self.words:
            return "Y"
        if self.words & {"months", "m"}:
            return "M"
        return "D" if "days" in self.words else None

    @property
    def power(self) -> int:
        """The power of ten of the bare numbers of an amount column."""
        return max((MULTIPLES.get(word, 0) for word in self.words), default=0)


def words(text: str) -> list[str]:
    """The words in a text's first 200 characters."""
    return all_words(text[:200])


def all_words(text: str) -> list[str]:
    """A text's words in lower case, split at spaces, signs, digits and the humps of camelCase."""
    return _WORD.findall(_HUMPS.sub(" ", text).lower())


def letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def header_of(cell: Cell) -> Header:
    text = shown(cell)
    return _parsed(text) if isinstance(cell, str) and len(text) < 80 else Header(text[:80], word_set("?"))


@lru_cache(maxsize=4_096)
def _parsed(text: str) -> Header:
    if tenor := parse_tenor(text):
        return Header(text, tenor=tenor)
    if word := english_word(text):
        return Header(text, frozenset({word}), unit="bp" if "bp" in text.lower() else None)
    rest = _HUMPS.sub(" ", _MULTIPLE_OF_CURRENCY.sub(r"\1 ", text)).lower()
    for pattern, word in _PHRASES.items():
        rest = re.sub(pattern, f" {word} ", rest)
    if match := _TENOR.search(rest):
        tenor, rest = parse_tenor(match[0]), rest.replace(match[0], " ", 1)
    header_words = {_CANONICAL.get(part, part) for word in words(rest) for part in split_word(word, _KNOWN) or [word]}
    units = {_UNITS[word] for word in header_words & _UNITS.keys()}
    codes = {word for word in header_words if word.upper() in CURRENCIES}
    if len(units) > 1 or len(codes) > 1:
        return Header(text, frozenset(header_words))
    plain_words = frozenset(header_words - _UNITS.keys() - codes - _FILLERS)
    return Header(text, plain_words, tenor, next(iter(units), None), next((code.upper() for code in codes), None))


@lru_cache(maxsize=16_384)
def split_word(word: str, known: frozenset[str]) -> tuple[str, ...] | None:
    """A word such as `maturitydate` as known words, the longest first; None if it is not made of them."""
    if word in known or word.upper() in CURRENCIES:
        return (word,)
    for end in range(min(len(word) - 2, 15), 1, -1):
        if word[:end] in known and (rest := split_word(word[end:], known)):
            return word[:end], *rest
    return None
