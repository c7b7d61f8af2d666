"""Which headers of a sheet with a column a name can be names. A day's high or an index's tranche cannot."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from pricing_core.sheets.cells.dates import is_date
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.tenors import COUNT, PERIOD
from pricing_core.sheets.reading.headers import Header, header_of, word_set
from pricing_core.sheets.reading.roles import AS_OF, FACTOR, MATURITY, RECOVERY, TENOR, role_of
from pricing_core.sheets.vocabulary.indices import parse_index_name
from pricing_core.sheets.vocabulary.labels import is_label
from pricing_core.sheets.vocabulary.sessions import SessionFigure, session_figure
from pricing_core.sheets.vocabulary.term_search import is_tranche_name
from pricing_core.sheets.vocabulary.tranches import SENIORITIES, has_range

_DETAILS = re.compile(
    rf"(?:[\s_(\[-]+(?:cds|spreads?|par|mid|bid|ask|offer|bps?|%|pct|{COUNT}\s?(?:{PERIOD}))[)\]]?)+$", re.IGNORECASE
)
# A header with one of these words names a figure, and no company.
_FIGURES = word_set(
    "rate yield zero discount factor df hazard intensity survival probability default price upfront coupon notional "
    "spread bid ask mid model change volume volatility ois swap sofr libor oas asw annuity pv"
)
# One name's history has at most so many columns.
MOST_FIGURES = 8
_LONGEST_TICKER = 4
_SEPARATOR = re.compile(r"[\s_.:-]+")


class ColumnName(NamedTuple):
    """The name that a column quotes, and what else its header says: `ALDER 5Y Bid` is of ALDER."""

    name: str
    details: Header


def could_be_name(header: Header) -> bool:
    """Whether a header could be a name, judged without those beside it."""
    name = header_of(_split(header.text).name)
    if not name.words or is_number(name.text) or is_date(name.text):
        return False
    if role_of(name, [RECOVERY, AS_OF, MATURITY, TENOR, FACTOR]) or name.words in ({"z"}, {"i"}, {"g"}):
        return False
    return _FIGURES.isdisjoint(name.words) or parse_index_name(name.text).family is not None


def column_names(headers: Mapping[int, Header]) -> dict[int, ColumnName]:
    """The columns that quote a name, by position. Of one name's open, high, low and last, only the last does."""
    texts = {position: header.text for position, header in headers.items()}
    names: dict[int, ColumnName] = {}
    histories = _histories(texts)
    for name, figures in histories.items():
        names |= {position: _split(name) for position, figure in figures.items() if figure == "last"}
        texts = {position: text for position, text in texts.items() if position not in figures}
    tranches, others = _tranches(texts), {}
    for position, text in texts.items():
        column = _split(text)
        is_figure = is_label(header_of(column.name)) and not _could_be_ticker(column.name)
        if could_be_name(headers[position]) and not (position in tranches or is_figure):
            others[position] = column
    # Beside a bare open, high or low, a few unknown words are the day's other figures. One alone heads its last.
    bare = set(histories.get("curve", {}).values())
    if not (bare & {"open", "high", "low"} and len(others) > ("last" not in bare) and len(headers) <= MOST_FIGURES):
        names |= others
    return dict(sorted(names.items()))


def _tranches(texts: Mapping[int, str]) -> set[int]:
    """The positions of the headers that name tranches, by themselves or by those beside them."""
    tranches = {position for position, text in texts.items() if is_tranche_name(text)}
    seniorities = {text.lower() for text in texts.values()} & SENIORITIES
    has_index = any(parse_index_name(text).is_index for text in texts.values())
    if not (tranches or ("equity" in seniorities and (len(seniorities) > 1 or has_index))):
        return set()
    return tranches | {
        position
        for position, text in texts.items()
        if header_of(_split(text).name).words <= SENIORITIES or (has_range(text) and not parse_index_name(text).family)
    }


def _split(text: str) -> ColumnName:
    text = re.sub(r"(?i)^cds[\s_-]+", "", text)
    if details := _DETAILS.search(text):
        return ColumnName(text[: details.start()], header_of(details[0].strip(" _-")))
    return ColumnName(text, Header(""))


def _could_be_ticker(text: str) -> bool:
    """Whether a header is short enough for a ticker such as LOW or WAL, and is not written as a word."""
    return text.isalpha() and len(text) <= _LONGEST_TICKER and not text.istitle()


def _histories(texts: Mapping[int, str]) -> dict[str, dict[int, SessionFigure]]:
    """The columns of each name's history: `ALDER Open` beside `ALDER Close` or `ALDER`, or bare figures."""
    by_name: dict[str, dict[int, SessionFigure]] = defaultdict(dict)
    for position, text in texts.items():
        name, figure = _name_and_figure(text)
        if figure:
            by_name[name][position] = figure
    bare = by_name.pop("", {})
    plain = set(texts.values())
    histories = {name: figures for name, figures in by_name.items() if len(set(figures.values())) > 1 or name in plain}
    # Lowe's and Opendoor are LOW and OPEN.
    is_ticker = len(bare) < min(3, len(texts)) and all(_could_be_ticker(texts[position]) for position in bare)
    return histories if is_ticker else histories | {"curve": bare}


def _name_and_figure(text: str) -> tuple[str, SessionFigure | None]:
    """A header as a name and a day's figure, in either order. The name is empty if the figure stands alone."""
    if figure := session_figure(text):
        return "", figure
    gaps = list(_SEPARATOR.finditer(text))
    for gap in gaps[-3:]:
        if figure := session_figure(text[gap.end() :]):
            return text[: gap.start()], figure
    for gap in reversed(gaps[:2]):
        if figure := session_figure(text[: gap.start()]):
            return text[gap.end() :], figure
    return text, None
