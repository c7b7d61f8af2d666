"""The side of a trade, in the words that desks use."""

from pricing_core.sheets.cells.values import AmbiguousCellError, Cell, CellError, shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.headers import Header, word_set, words

_BUYING = word_set("buy b buys buyer bought bot buying purchase purchased pay bp buyprotection protectionbuyer")
_SELLING = word_set("sell s sells seller sold sld selling sale written receive rec sp sellprotection protectionseller")
_OF_PROTECTION, _OF_RISK = word_set("protection prot cds fixed premium"), word_set("risk credit")
_PLAIN_SIDES = word_set("buy b buyer bought sell s seller sold long short")
_OTHER_PARTIES = word_set("counterparty cpty client customer dealer broker their bond equity hedge rating analyst")


def protection_sign(cell: Cell, header: Header, positive: float) -> float:
    """The sign of a side: 1 for bought protection.

    A plain Long is of risk on some desks, and of protection on others.
    """
    cell_words = set(words(shown(cell))) - {"of"}
    subject = cell_words & (_OF_PROTECTION | _OF_RISK) or header.words & (_OF_PROTECTION | _OF_RISK)
    verb, *others = cell_words - subject or {""}
    if cell_words & {"pay", "receive", "rec"} and subject & {"protection", "prot", "risk", "credit"}:
        raise CellError("could name either leg. Write `buy` or `sell` (of protection).")
    turn = -1.0 if subject & _OF_RISK and not subject & _OF_PROTECTION else 1.0
    if not others and verb in _BUYING | _SELLING:
        return turn * (1.0 if verb in _BUYING else -1.0)
    if others or verb not in ("long", "short"):
        raise CellError("is neither `buy` nor `sell` (of protection).")
    if not (subject or positive):
        raise AmbiguousCellError(
            "could be of risk or of protection. Give `positive_notional`, the side that Long means."
        )
    return (turn if subject else positive) * (1.0 if verb == "long" else -1.0)


def bond_sign(cell: Cell, header: Header) -> float:
    """The sign of a side: 1 for a bond that is held."""
    if header.words & _OF_PROTECTION:
        raise CellError("stands in a column about protection, and this is a bond. Call the column Side.")
    if (side := " ".join(set(words(shown(cell))) - _OF_RISK - {"bond"})) not in _PLAIN_SIDES:
        raise CellError("is neither `buy` nor `sell` (of the bond).")
    return 1.0 if side in _BUYING | {"long"} else -1.0


def side_by_cells(columns: list[Column]) -> Column | None:
    """The first column of buys and sells. It is the side under any header, unless that makes it another party's."""
    for column in columns:
        if not _OTHER_PARTIES.isdisjoint(column.header.words):
            continue
        cells = [set(words(shown(cell))) - _OF_PROTECTION - _OF_RISK for cell in column.samples[:20]]
        sides = [cell_words for cell_words in cells if len(cell_words) == 1 and cell_words <= _PLAIN_SIDES]
        # B alone may be a rating or a book.
        if 2 * len(sides) > len(cells) and set().union(*sides) not in ({"b"}, {"s"}):
            return column
    return None
