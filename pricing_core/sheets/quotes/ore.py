"""ORE's lines `CDS/CREDIT_SPREAD/name/tier/currency[/clause]/tenor`, with their `RECOVERY_RATE/RATE/…`."""

from datetime import date

from pricing_core.sheets.cells.tenors import parse_maturity
from pricing_core.sheets.cells.values import Cell, CellError, currency_code, label, shown
from pricing_core.sheets.quotes.layout import ByRow, QuoteLayout, QuoteSeries
from pricing_core.sheets.quotes.measures import Quotes, RowTerms
from pricing_core.sheets.quotes.recoveries import RecoveryReader
from pricing_core.sheets.reading.fields import Field, RowsByDay, dates, decimal_mark, rows_by_day
from pricing_core.sheets.reading.headers import Header, header_of
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.ore import is_ore, keys_starting
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table


def _identity(name: str, tier: str = "", currency: str = "", clause: str = "") -> Identity:
    return Identity(label(name), tier[:30].upper(), currency and currency_code(currency), clause[:30].upper())


def _spread_key(cell: Cell) -> tuple[Identity, str | date]:
    *terms, tenor = shown(cell).split("/")[2:]
    if len(terms) not in (3, 4):
        raise CellError("does not give name, tier, currency and tenor.")
    return _identity(*terms), parse_maturity(tenor, None, None)


def _recovery_key(cell: Cell) -> Identity:
    if len(terms := shown(cell).split("/")[2:]) > 4:
        raise CellError("has more than a name, a tier, a currency and a clause.")
    return _identity(*terms)


class OreQuotes(QuoteLayout):
    name = "ORE's market data"
    has_gaps = True

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        return -1 if is_ore(heading) else None

    def __init__(self, table: Table):
        super().__init__(table)
        day, key, value = table.columns
        mark = decimal_mark(table, [value])
        value.header = Header(value.header.text, unit="decimal")
        self._days = dates(table, day, "date", table.options.valuation_date)
        self._keys = Field(table, key, "key", _spread_key)
        quotes = Quotes(RowTerms(table, {}, mark), [(value, header_of("par spread"))])
        self._is_spread = keys_starting(key, "CDS/CREDIT_SPREAD/")
        is_recovery = keys_starting(key, "RECOVERY_RATE/RATE/")
        table.skip(~(self._is_spread | is_recovery), "is neither a par spread nor a recovery")
        self._recovery_keys = Field(table, key, "key", _recovery_key)
        self._recovery_values = Field(table, value, "", RecoveryReader(None, mark))
        self._recovery_rows = {
            (day, self._recovery_keys[row]): row
            for day, rows in rows_by_day(table, self._days, is_recovery).items()
            for row in rows.tolist()
        }
        identity = ByRow(lambda row: self._keys[row][0], key.codes)
        maturity = ByRow(lambda row: self._keys[row][1], key.codes)
        self.series = [QuoteSeries(quotes, identity, maturity, ByRow(self._recovery, key.codes, day.codes))]

    def rows_by_day(self) -> RowsByDay:
        return rows_by_day(self.table, self._days, self._is_spread)

    def _recovery(self, row: int) -> float | None:
        """The recovery of a spread's curve on its day. Its key may leave out the clause, or all but the name."""
        identity, day = self._keys[row][0], self._days.get(row)
        keys = [(day, spelled) for spelled in (identity, identity._replace(clause=""), Identity(identity.ticker))]
        return next(
            (self._recovery_values[self._recovery_rows[key]] for key in keys if key in self._recovery_rows), None
        )
