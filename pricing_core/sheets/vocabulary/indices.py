"""The family, series and version that an index's name states, as in `CDX.NA.HY.43 V2` or `ITRX XOVER CDSI S42 5Y`.

A name has a family only if every word of it is understood, so that `CDX.NA.IG.HVOL` or `iTraxx Japan` has none.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from pricing_core.isda.index_series import IndexFamily
from pricing_core.sheets.reading.headers import split_word

# IDXX is a company.
_INDEX = re.compile(r"(?<![a-z])(cdx|itraxx|itrx|idx(?!x)|index|lcdx|mcdx|sovx|cdsi(?![a-z]))")
_SPELLINGS = {
    "cdx": "cdx",
    "itraxx": "itraxx itrx itrax itx",
    "index": "index idx",
    "america": "na us northamerica northamerican",
    "ig": "ig investmentgrade invgrade",
    "hy": "hy highyield hiyld",
    "em": "em emergingmarkets emergingmarket",
    "europe": "europe european eur euro eu",
    "main": "main",
    "crossover": "crossover xover xo",
    "senior": "senior snr sen sr",
    "sub": "subordinated subordinate sub",
    "financials": "financials financial finl fins fin",
    "": "markit ihs dowjones dj cdsi cds gen generic otr ontherun corp curncy prc sprd spread price usd ice "
    "cme lch cbin cbil cmai snrfor",
}
_MEANINGS = {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_KNOWN_WORDS = frozenset(_MEANINGS)
_KNOWN_START = re.compile("|".join(["x.over", "cxpem", *_MEANINGS]))
# For each family: the words that its name needs, and those that it may have besides.
_FAMILIES: list[tuple[IndexFamily, set[str], set[str]]] = [
    ("CDX.NA.IG", {"ig"}, {"cdx", "america"}),
    ("CDX.NA.HY", {"hy"}, {"cdx", "america"}),
    ("CDX.EM", {"em"}, {"cdx"}),
    ("iTraxx Europe", {"main"}, {"itraxx", "europe"}),
    ("iTraxx Europe", {"itraxx", "europe"}, {"ig"}),
    ("iTraxx Crossover", {"crossover"}, {"itraxx", "europe"}),
    ("iTraxx Senior Financials", {"senior", "financials"}, {"itraxx", "europe"}),
    ("iTraxx Sub Financials", {"sub", "financials"}, {"itraxx", "europe"}),
]
# Bloomberg's short tickers run the tenor and the series together: CDXHY543, ITXEB542.
_SHORT_TICKER = re.compile(r"^(cdxig|cdxhy|cxpem|itxe[bxsu])[0357]([0-9]{2})\b")
_SHORT_NAMES = {
    "cxpem": "cdx em",
    "itxeb": "itraxx main",
    "itxex": "itraxx crossover",
    "itxes": "itraxx senior financials",
    "itxeu": "itraxx sub financials",
}
# A tenor, a coupon, a clause or a maturity says which contract of the series is meant.
_CONTRACT_TERM = re.compile(
    r"(?<![0-9])(?:[0-9]{1,2}[ -]?(?:years?|yrs?|y)(?![a-z])|[0-9]{1,4} ?bps?(?![a-z])"
    r"|[0-9](?:\.[0-9]{1,3})? ?%|[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}(?:/[0-9]{2,4}){1,2})"
    r"|(?:(?<![0-9])20[ -]?)?(?<![a-z])(?:jun|dec)[ -]?[0-9]{2,4}|\b(?:xr|mr|mm|cr)(?:14)?\b"
)
_VERSION = re.compile(r"(?:(?<![a-z])(?:version|ver|v)[ .-]?|(?<=[0-9]{2})\.(?=[1-9]))([0-9]{1,2})(?![0-9])")
_SERIES = re.compile(r"(?:series|ser|s)?[ .#-]{0,2}(?<![0-9])([0-9]{1,3})(?![0-9])")
_SERIES_CELL = re.compile(r"(?:series|ser|s)?[ .#]{0,2}([0-9]{1,3})(?:\.0)?")


class IndexName(NamedTuple):
    """What a name says of its index. A single name says nothing."""

    is_index: bool = False
    family: IndexFamily | None = None
    series: int | None = None
    version: int | None = None


@lru_cache(maxsize=16_384)
def parse_index_name(name: str, *, has_series: bool = False) -> IndexName:
    """Reads a name. A bare `HY` or `Main` is an index only with a series, in it or (`has_series`) beside it."""
    text = _SHORT_TICKER.sub(lambda ticker: f"{_SHORT_NAMES.get(ticker[1], ticker[1])} {ticker[2]}", name[:120].lower())
    if not could_be_index(text):
        return IndexName()
    text, version = _take_number(_VERSION, _CONTRACT_TERM.sub(" ", text.replace("_", " ")))
    rest, series = _take_number(_SERIES, text)
    says_index = _INDEX.search(text) is not None
    family = _family(rest) if says_index or has_series or series is not None else None
    return IndexName(True, family, series, version) if says_index or family else IndexName()


def could_be_index(name: str) -> bool:
    """A quick test, which every name of an index passes and most others fail."""
    text = name[:120].lower()
    return bool(_KNOWN_START.match(text) or (("x" in text or "cdsi" in text) and _INDEX.search(text)))


def starts_with_an_index(title: str) -> bool:
    """Whether a title is an index's name, or starts with one of CDX or iTraxx."""
    return title[:6].lower().startswith(("cdx", "itraxx", "itrx")) or parse_index_name(title).family is not None


def parse_series(cell_text: str) -> tuple[int | None, int | None]:
    """The series and the version in a cell such as `43`, `Series 43` or `S43 V2`."""
    text, version = _take_number(_VERSION, cell_text.lower())
    series = _SERIES_CELL.fullmatch(text.strip(" .-"))
    return (int(series[1]), version) if series else (None, None)


def _take_number(pattern: re.Pattern[str], text: str) -> tuple[str, int | None]:
    """The text without the pattern's first match, and the number in that match."""
    match = pattern.search(text)
    return (f"{text[: match.start()]} {text[match.end() :]}", int(match[1])) if match else (text, None)


def _family(text: str) -> IndexFamily | None:
    spellings = split_word(re.sub(r"[\W_]", "", text.replace("s&p", "")), _KNOWN_WORDS) or ()
    meanings = {_MEANINGS.get(spelling, spelling) for spelling in spellings} - {""}
    if meanings & {"cdx", "itraxx"}:  # Otherwise, as in IDX.HY, Index may be the name of another family.
        meanings.discard("index")
    return next((family for family, needed, optional in _FAMILIES if needed <= meanings <= needed | optional), None)
