"""What a rule for a cell of a trade sheet is given, and what it answers."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

from pricing_core.sheets.cells.values import Cell
from pricing_core.sheets.options import DateOrder


class Context(NamedTuple):
    """What a rule may need beside its cell."""

    today: date
    # The refusal of a product that the route cannot value, and what a row lacks to be valued as a bond.
    other_product: str
    bond_remedy: str
    is_bond: bool = False
    date_order: DateOrder | None = None
    # The row's own names for its curve, and those of the quote sheet. They may hold any word.
    issuer_names: Sequence[str] = ()


# From a cell that is not blank: why its trade cannot be valued, None for the standard term, or `NOT_UNDERSTOOD`.
Rule = Callable[[Cell, Context], str | None]

# The row is valued, and the column is named in `columns_ignored` unless it is a label.
NOT_UNDERSTOOD = ""
