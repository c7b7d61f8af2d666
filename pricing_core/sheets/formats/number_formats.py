"""What a worksheet's number format says about the number that it shows."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne
from typing import NamedTuple

from pricing_core.sheets.cells.values import Cell, Labelled, Scaled, ShownAsMonth, ShownWithoutYear

# Currency codes, colours and conditions stand in brackets; `_x` and `*x` only pad.
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]'
    r"|\[(?P<relation>[<>=]{1,2})\s*(?P<bound>-?[0-9]+\.?[0-9]*)\]|\[[^\]]*\]|[_*].|(?P<code>.)",
    re.DOTALL,
)
_RELATIONS = {"<": lt, "<=": le, "=": eq, "<>": ne, ">=": ge, ">": gt}
# A label counts only as a whole word, with or without a currency: the `bp` of `GBP` is none.
_FRACTIONS = {"%|pct|percent": -2, "bps?(pa)?|basis": -4}
_MULTIPLES = {"k|thousands?|tsd": 3, "m|mm|mn|mi[lo]l?|mln|millions?": 6, "b|bn|bln|billions?": 9}
_CURRENCY = "(usd|eur|gbp|jpy|chf|aud|cad)?"


class _Section(NamedTuple):
    """A format has up to four, each for some of the numbers."""

    condition: tuple[str, float] | None
    is_fraction: bool
    # The power of ten from the stored number to the one that is meant.
    exponent: int
    # That by which the number is shown smaller than it is stored.
    shrunk: int = 0


def number_as_shown(value: float, number_format: str) -> Cell:
    sections = _sections(number_format)
    fitting = (s for s in sections if s.condition is None or _RELATIONS[s.condition[0]](value, s.condition[1]))
    _, is_fraction, exponent, shrunk = next(fitting, sections[-1])
    if is_fraction:
        return Scaled(float(Decimal(repr(value)).scaleb(exponent)))
    # The cell states its own multiple, so that a header such as `Notional (mm)` does not apply it again.
    power = shrunk + max(exponent, 0)
    return Labelled(float(Decimal(repr(value)).scaleb(-shrunk)), power) if power else float(value)


def date_as_shown(day: date, number_format: str) -> date:
    return _kind_of_date(number_format)(day.year, day.month, day.day)


@lru_cache(maxsize=256)
def _kind_of_date(number_format: str) -> type[date]:
    codes = {token["code"] for token in _TOKEN.finditer(number_format[:255].lower())}
    return {"my": ShownAsMonth, "dm": ShownWithoutYear}.get("".join(code for code in "dmy" if code in codes), date)


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    groups: list[list[re.Match[str]]] = [[]]
    for token in _TOKEN.finditer(number_format[:255]):
        if token["code"] == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def _section(tokens: list[re.Match[str]]) -> _Section:
    condition = next(((t["relation"], float(t["bound"])) for t in tokens if t["relation"] in _RELATIONS), None)
    codes = "".join(token["code"] or "" for token in tokens)
    if "%" in codes:
        return _Section(condition, is_fraction=True, exponent=0)
    # Each comma after the last digit shows the number a thousand times smaller.
    commas = re.search(r"[0#?](,+)(?:\.[0#?]*)?[^0#?]*$", codes)
    shrunk = 3 * len(commas[1]) if commas else 0
    # Before the digits a letter is a currency, as the K of the kina is.
    last_digit = max(
        (place for place, token in enumerate(tokens) if token["code"] in ("0", "#", "?")), default=len(tokens)
    )
    label = "".join(t["quoted"] or t["escaped"] or t["currency"] or t["code"] or " " for t in tokens[last_digit + 1 :])
    for word in re.findall(r"%|[^\W\d_]+", label.lower()):
        for spellings, exponent in (_FRACTIONS | _MULTIPLES).items():
            is_fraction = exponent < 0
            if re.fullmatch(spellings if is_fraction else f"{_CURRENCY}({spellings}){_CURRENCY}", word):
                return _Section(condition, is_fraction, exponent - shrunk, shrunk)
    return _Section(condition, is_fraction=False, exponent=0, shrunk=shrunk)
