"""Every layout of quotes. A new one is one more name here; of two that fit equally well, the first is taken."""

from pricing_core.sheets.quotes.bloomberg import BloombergHistory, BloombergList
from pricing_core.sheets.quotes.by_column import ColumnAName
from pricing_core.sheets.quotes.by_name import RowAName
from pricing_core.sheets.quotes.by_quote import RowAQuote
from pricing_core.sheets.quotes.ice import IcePrices
from pricing_core.sheets.quotes.layout import QuoteLayout
from pricing_core.sheets.quotes.ore import OreQuotes

LAYOUTS: list[type[QuoteLayout]] = [
    OreQuotes,
    BloombergHistory,
    BloombergList,
    IcePrices,
    RowAName,
    RowAQuote,
    ColumnAName,
]
EXPECTED = "a Ticker or Name column beside columns such as 5Y, or a Tenor and a Spread column"
