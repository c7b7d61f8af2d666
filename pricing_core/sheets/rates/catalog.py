"""Every layout of rates. A new one is one more name here; of two that fit equally well, the first is taken."""

from pricing_core.sheets.rates.by_day import RowADay
from pricing_core.sheets.rates.by_rate import RowARate
from pricing_core.sheets.rates.isda_xml import IsdaXml
from pricing_core.sheets.rates.layout import RateLayout
from pricing_core.sheets.rates.ore import OreRates

LAYOUTS: list[type[RateLayout]] = [OreRates, IsdaXml, RowARate, RowADay]
EXPECTED = "Tenor and Rate columns, or a Date or Years column with Discount Factor or Zero Rate"
