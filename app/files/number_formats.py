"""What a worksheet's number format says about the number that it shows."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

# Currency codes, colours and conditions stand in brackets; `_x` and `*x` only pad.
_TOKEN = re.compile(r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[[^\]]*\]|[_*].|(?P<code>.)', re.DOTALL)
_FRACTIONS = {"%": -2, "pct": -2, "percent": -2, "bp": -4, "bps": -4, "basis": -4}
_MULTIPLES = {"k": 3, "m": 6, "mm": 6, "mn": 6, "mio": 6, "mln": 6, "million": 6, "bn": 9, "billion": 9}


class Scaled(float):
    """A number whose format shows its unit, as a decimal: 0.0083 for 0.83% or 83 bp."""


class Labelled(float):
    """A number that is stored as 10 and shown as 10mm: as an amount it is `multiple` times itself."""

    multiple: int


class _Format(NamedTuple):
    is_fraction: bool
    # The power of ten from the stored number to the one that is meant.
    exponent: int


def number_as_shown(value: float, number_format: str) -> float:
    is_fraction, exponent = _meaning(number_format)
    if is_fraction:
        return Scaled(Decimal(repr(value)).scaleb(exponent))
    if exponent > 0:
        labelled = Labelled(value)
        labelled.multiple = 10**exponent
        return labelled
    return float(value)


@lru_cache(maxsize=256)
def _meaning(number_format: str) -> _Format:
    """A label counts only as a whole word: the `bp` of `GBP` is none."""
    codes, shown = "", ""
    for token in _TOKEN.finditer(number_format[:255]):
        if token["code"] == ";":  # The sections after the first are for negative numbers, zero and text.
            break
        codes += token["code"] or ""
        shown += token["quoted"] or token["escaped"] or token["code"] or " "
    if "%" in codes:
        return _Format(is_fraction=True, exponent=0)
    # Each comma after the last digit shows the number a thousand times smaller.
    commas = re.search(r"[0#?](,+)(?:\.[0#?]*)?[^0#?]*$", codes)
    shrunk = 3 * len(commas[1]) if commas else 0
    for word in re.findall(r"%|[^\W\d_]+", shown.lower()):
        if word in _FRACTIONS:
            return _Format(is_fraction=True, exponent=_FRACTIONS[word] - shrunk)
        if word in _MULTIPLES and not shrunk:
            return _Format(is_fraction=False, exponent=_MULTIPLES[word])
    return _Format(is_fraction=False, exponent=0)
