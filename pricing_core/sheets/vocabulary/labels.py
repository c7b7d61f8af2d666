"""The columns that cannot change a price: ids, names, tags, notes, and a vendor's own results.

A header is a label only if all its words are known. Any other column that is not read gets `columns_ignored`.
"""

from pricing_core.sheets.reading.headers import Header, word_set
from pricing_core.sheets.reading.roles import Role, role
from pricing_core.sheets.vocabulary.sessions import session_figure

# The usual ways to say whose a position is.
TAGS = word_set(
    "desk book sector industry portfolio strategy trader region country rating counterparty cpty account fund"
)
SECURITY_IDS = word_set("isin cusip sedol figi wkn valor")
_WHOSE = (
    "trade deal contract position ticket transaction order security sec instrument bond cds issuer entity company "
    "reference obligation legal internal external unique client parent ultimate short long full primary source system "
    "bloomberg bb markit reuters dtcc ice index curve underlying row record line "
)


def _label(name: str, keys: str, others: str = "") -> Role:
    """A role whose keys' words may also stand beside one another."""
    return role(name, keys, f"{keys.replace('|', ' ')} {others}")


_NOTE = _label("note", "note|notes|comment|comments|remark|remarks|memo|text|rationale|reason", f"{_WHOSE} trader free")
_ID = _label(
    "id",
    "|".join(SECURITY_IDS) + "|id|uti|usi|upi|lei|ric|red|code|key|number|ticket|reference|version|scheme|uuid",
    f"{_WHOSE} pair clip global type",
)
_NAME = _label(
    "name", "name|shortname|longname|ticker|symbol|issuer|entity|obligor|company|description|desc|des", _WHOSE
)
_LABELS = [
    _NOTE,
    _ID,
    _NAME,
    _label(
        "tag",
        "|".join(TAGS) + "|ratings|rtg|moody|moodys|fitch|s p|sp|gics|bics|cntry|location|domicile|exchange|venue|"
        "broker|dealer|custodian|ccp|clearing house|clearinghouse|manager|pm|analyst|salesperson|owner|user|team|tag|"
        "tags|label|theme|business unit|client|customer|folder|source|contributor|contributors|provider|vendor|"
        "subsector|subindustry|created|updated|modified|entered|last update|"
        "time|timestamp|section|sleeve|mandate|custody",
        f"{_WHOSE} name code id type trading sub group level risk credit av average implied composite market des "
        "prime executing by at on date data quote price sales incorporation classification outlook",
    ),
    _label("quality", "depth|heat|on run|liquidity|composite level|score", "composite quote recovery curve count"),
]
# A vendor's results say nothing that the row's terms do not. Beside interest rates, though, a yield could be the rate.
_RESULTS = _label(
    "result",
    "market value|mv|mtm|mark to market|fair value|book value|present value|pv|npv|nav|pnl|p l|pl|gain|cost|"
    "accrued|weight|weighting|wgt|net assets|fund|funds|yield|ytm|ytw|ytc|duration|dur|convexity|wal|oas|oad|asw|"
    "z spread|g spread|i spread|discount margin|initial margin|variation margin|dv|cs|ir|rpv|pvbp|dts|delta|gamma|vega|"
    "theta|carry|var|jtd|jump to default|exposure|default probability|pd|model|market cap|change|chg|"
    "option adjusted spread",
    "local base clean dirty net gross total daily day mtd ytd d w unrealized unrealised realized realised loss "
    "interest amount modified mod macaulay effective adj adjusted option spread credit risky real current "
    "worst maturity call bid ask mid price years portfolio implied",
)


def is_label(header: Header, *, beside_rates: bool = False) -> bool:
    """Whether a column cannot change a price, whatever it holds. A tenor or a number may stand in its header."""
    plain = Header(header.text, frozenset(word for word in header.words if not word.isdecimal()))
    if any(label.misfit(plain) for label in _LABELS) or session_figure(header.text) not in (None, "last"):
        return True
    return not beside_rates and _RESULTS.misfit(plain) is not None


def is_result(header: Header) -> bool:
    """Whether a column holds one of a vendor's results, such as Yield to Call or Initial Margin."""
    return _RESULTS.misfit(header) is not None


def is_id_or_name(header: Header) -> bool:
    """Whether a column holds ids or names, among which a security's full name may stand."""
    return bool(_ID.misfit(header) or _NAME.misfit(header))


def is_note(header: Header) -> bool:
    """Whether a column holds free text, in which a word may be there by chance."""
    return _NOTE.misfit(header) is not None
