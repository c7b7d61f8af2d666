"""Which way round an exchange rate is, and the price of one currency in another."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from pricing_core.sheets.cells.numbers import CURRENCIES
from pricing_core.sheets.cells.values import Cell, CellError, shown

_PAIR = re.compile(
    r"(?:FX[ /]+(?:RATE[ /]+)?)?([A-Z]{3})( PER |[ /._-]*)([A-Z]{3})(?:=X?| CURNCY)?(?: (?:SPOT|MID|RATE|CLOSE))*"
)
# The market names the earlier of two currencies first. All others come after these, and before the yen.
_SENIORITY = ("EUR", "GBP", "AUD", "NZD", "USD", "CAD", "CHF")


class Pair(NamedTuple):
    """Two currencies, whose rate is the price of one `base` in `quote`."""

    base: str
    quote: str


def _rank(currency: str) -> int:
    return _SENIORITY.index(currency) if currency in _SENIORITY else len(_SENIORITY) + (currency == "JPY")


def _parts(cell: Cell) -> re.Match[str] | None:
    parts = _PAIR.fullmatch(" ".join(shown(cell)[:60].upper().split()))
    return parts if parts and parts[1] != parts[3] and CURRENCIES & {parts[1], parts[3]} else None


def is_pair(cell: Cell) -> bool:
    """Whether a header is a pair of currencies. `USD Mid` must not pass for one."""
    return (parts := _parts(cell)) is not None and not {parts[1], parts[3]} & {"MID", "BID", "ASK", "PER", "OIS", "CDS"}


def parse_pair(cell: Cell) -> Pair:
    if (parts := _parts(cell)) is None:
        raise CellError("is no pair of currencies. Write EURUSD, or USD per EUR, for the price of a euro in dollars.")
    first, between, second = parts.groups()
    if between == " PER ":
        return Pair(base=second, quote=first)
    # Central banks write JPY/USD for yen per dollar, which a dealer reads as dollars per yen.
    if "/" in between and _rank(first) > _rank(second):
        raise CellError(f"could be either way round. Write `{first} per {second}` or `{second} per {first}`.")
    return Pair(base=first, quote=second)


def price_of(currency: str, reporting: str, rates: Mapping[Pair, float]) -> float | None:
    """A currency's price in the reporting one.

    It comes from their pair, either way round, or else through the most senior currency that both are quoted against.
    """
    both_ways = {Pair(pair.quote, pair.base): 1 / rate for pair, rate in rates.items()} | dict(rates)
    if direct := both_ways.get(Pair(currency, reporting)):
        return direct
    for third in sorted({pair.base for pair in both_ways}, key=lambda code: (code != "USD", _rank(code), code)):
        if Pair(currency, third) in both_ways and Pair(third, reporting) in both_ways:
            return both_ways[Pair(currency, third)] * both_ways[Pair(third, reporting)]
    return None
