"""Which column plays which role, by the words of its header."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pricing_core.sheets.reading.headers import Header, word_set

_ALWAYS = word_set("cds of")


class Role(NamedTuple):
    """A part that a column can play.

    A header fits if it has all the words of one key, and beside them only `others`. Earlier keys win.
    """

    name: str
    keys: list[frozenset[str]]
    others: frozenset[str]
    # If so, of two columns that fit equally well the first is taken. Otherwise they are refused.
    takes_first: bool
    # If so, a header in basis points or percent does not fit.
    is_amount: bool = False

    def misfit(self, header: Header) -> tuple[int, int] | None:
        """How badly a header fits the role, or None if it does not fit at all."""
        if header.tenor or (self.is_amount and header.unit):
            return None
        for place, key in enumerate(self.keys):
            if key <= header.words and header.words - key <= self.others:
                return place, len(header.words - key) + bool(header.currency)
        return None


def role(name: str, keys: str, others: str = "", *, takes_first: bool = False) -> Role:
    return Role(name, [word_set(key) for key in keys.split("|")], word_set(others) | _ALWAYS, takes_first)


def role_of(header: Header, roles: Sequence[Role]) -> Role | None:
    return next((role for role in roles if role.misfit(header)), None) if header.words else None


def roles_among(headers: Iterable[Header], roles: Sequence[Role]) -> set[str]:
    return {played.name for header in headers if (played := role_of(header, roles))}


def candidates(headers: Mapping[int, Header], roles: Sequence[Role]) -> dict[str, list[int]]:
    """The positions that fit each role best."""
    misfits: dict[str, dict[int, tuple[int, int]]] = {}
    for position, header in headers.items():
        if (played := role_of(header, roles)) and (misfit := played.misfit(header)):
            misfits.setdefault(played.name, {})[position] = misfit
    least = {name: min(by_position.values()) for name, by_position in misfits.items()}
    return {
        name: [position for position, misfit in by_position.items() if misfit == least[name]]
        for name, by_position in misfits.items()
    }


_NAMING = "name entity reference issuer company credit legal short long full single underlying obligor code id"
CURRENCY = role(
    "currency", "currency|denomination", "notional trade deal contract curve quote code iso", takes_first=True
)
SERIES = role("series", "series", "index number")
IDENTITY = [
    role("curve", "curve|cds index id", "name id credit code key", takes_first=True),
    role("ticker", "ticker|symbol", f"{_NAMING} markit bloomberg", takes_first=True),
    role(
        "name",
        "entity|issuer|obligor|company|name|underlying|underlier|credit|borrower|security",
        _NAMING,
        takes_first=True,
    ),
    role("red", "red", "code id markit entity", takes_first=True),
    role("index", "index", "name id family", takes_first=True),
    role("tier", "tier|seniority|rank|subordination", "debt level payment code", takes_first=True),
    role("clause", "clause|restructuring|documentation", "documentation restructuring type", takes_first=True),
    SERIES,
    role("version", "version", "index number", takes_first=True),
    CURRENCY,
]
NAMES = ("curve", "ticker", "name", "red", "index")

MATURITY = role(
    "maturity",
    "maturity|end date|termination|term date|legal final|end",
    "date scheduled final contract trade swap protection legal years months m adjusted unadjusted imm to time tenor",
)
TENOR = role("tenor", "tenor|term|horizon|period|pillar", "contract original label code years months m days")
AS_OF = role(
    "date",
    "valuation|as of|date|cob|timestamp|day",
    "date time as of quote curve trade price pricing business close closing clearing market observation snapshot eod "
    "snap report",
)
COUPON = role(
    "coupon",
    "coupon|fixed rate|running|premium rate|contract spread|deal spread|contractual spread|contract rate|fixed spread",
    "rate running fixed spread standard contract contractual annual premium trade pa leg",
)
RECOVERY = role("recovery", "recovery", "rate assumed assumption real market composite expected standard value")
NOTIONAL = role(
    "notional",
    "notional|nominal|amount|face|principal amount|par amount|protection amount|quantity|size|position|principal",
    "amount value original current outstanding remaining trade deal contract position signed net gross local face size "
    "currency $ principal calculation k thousand thousands m mm mn mio mil mln million millions bn",
)
UNIT = role("unit", "unit", "quote spread rate price")
FACTOR = role(
    "factor", "factor", "index current pool principal notional remaining outstanding value adj adjustment currency"
)
