"""Every product of a trade sheet. A row is of the first that claims it."""

from pricing_core.sheets.trades.kinds.base import Product
from pricing_core.sheets.trades.kinds.bond import BondRows
from pricing_core.sheets.trades.kinds.cds import CdsRows
from pricing_core.sheets.trades.kinds.index import IndexRows

PRODUCTS: list[type[Product]] = [BondRows, IndexRows, CdsRows]
