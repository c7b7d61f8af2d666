"""A sheet of CDS quotes, of one day or of many, as the `curves` of a book."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import current_limits, require_at_most, spend
from pricing_core.base.notices import Notice, check_units
from pricing_core.book.readings import Reading
from pricing_core.dates.tenors import split_tenor
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.maturities import SEMIANNUAL_ROLL, historical_roll_maturity
from pricing_core.sheets.cells.values import CellError, shown
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.options import QuoteOptions
from pricing_core.sheets.quotes.catalog import EXPECTED, LAYOUTS
from pricing_core.sheets.quotes.defaults import unread_defaults
from pricing_core.sheets.quotes.layout import SheetQuote
from pricing_core.sheets.quotes.recoveries import RecoveryReader
from pricing_core.sheets.reading.days import Days
from pricing_core.sheets.reading.identity import Identity, curve_names
from pricing_core.sheets.reading.roles import RECOVERY
from pricing_core.sheets.reading.search import find_table
from pricing_core.sheets.reading.table import Table

_MAX_QUOTES = 200
_WORK_A_QUOTE = 12


class SheetCurve(NamedTuple):
    curve: CdsQuoteCurve
    identity: Identity
    aliases: frozenset[str]
    # Its first, as the sheet counts them.
    row: int
    # One for each quote, as the table counts them.
    table_rows: Sequence[int]


@dataclass
class _Draft:
    identity: Identity
    row: int
    recovery: float | None = None
    aliases: set[str] = field(default_factory=set)
    table_rows: list[int] = field(default_factory=list)
    # By tenor in months, or by date.
    quotes: dict[object, dict[str, Any]] = field(default_factory=dict)


@lru_cache(maxsize=256)
def _length(maturity: str | date) -> object:
    """The same for `12M` and `1Y`."""
    return split_tenor(maturity) if isinstance(maturity, str) else maturity


class QuoteSheet:
    def __init__(self, data: Source, files: Files, options: QuoteOptions):
        with Inside("quotes"):
            found = find_table(files.grids(data), LAYOUTS, "quotes", options.quotes_worksheet, EXPECTED)
            files.require_unclaimed(found.heading, "quotes")
            self.table = Table(found, "quotes", options)
            self._layout = found.layout(self.table)
            self.days = Days(self.table, self._layout.rows_by_day())
            self._unquoted_rows = np.flatnonzero(~self.table.is_live).tolist()
            if not self.days.rows:
                raise InvalidInputError("No row has a quote.")

    @cached_property
    def _recovery_for_all(self) -> float | None:
        """For the curves without their own: that of a line above the header, or else the option."""
        cell = self.table.stated_above(RECOVERY)
        option = self.table.options.recovery
        if cell is None or not re.search("[0-9]", shown(cell)):
            return option
        try:
            return RecoveryReader(None, None)(cell)
        except CellError as cause:
            # Among other words, it may still state just what the option does.
            if option is not None and re.findall("[0-9.,]+ *%?", shown(cell)) == [f"{100 * option:g}%"]:
                return option
            raise InvalidInputError(f"The recovery above the header, `{shown(cell)[:60]}`, {cause}") from None

    def curves_on(self, day: date | None, today: date | None) -> dict[str, SheetCurve]:
        """From the rows of `day`, for use on `today`."""
        drafts: dict[Identity, _Draft] = {}
        spellings: dict[str, str] = {}

        def read(row: int) -> None:
            quotes = list(self._layout.quotes_in(row, day))
            spend(_WORK_A_QUOTE * (1 + len(quotes)), SMALLER)
            for quote in quotes:
                identity = quote.identity
                if (ticker := spellings.setdefault(identity.ticker.casefold(), identity.ticker)) != identity.ticker:
                    identity = identity._replace(ticker=ticker)
                if identity not in drafts:
                    drafts[identity] = _Draft(identity, int(self.table.row_numbers[row]), aliases=set(quote.aliases))
                    require_at_most(current_limits().curves, drafts, "curves")
                self._add(drafts[identity], quote, row, today)

        with Inside("quotes"):
            self.table.read_each(self.days.rows_of(day), read)
            self._layout.check_unused_columns()
            finished = [self._finished(draft) for draft in drafts.values()]
        names = curve_names(list(drafts))
        return {names[curve.identity]: curve for curve in finished}

    def _add(self, draft: _Draft, quote: SheetQuote, row: int, today: date | None) -> None:
        maturity, (fields, column) = quote.maturity, quote.quote
        if quote.recovery is not None:
            if draft.recovery not in (None, quote.recovery):
                raise self.table.error(
                    row, column, f"has a recovery that differs from this curve's in row {draft.row}."
                )
            draft.recovery = quote.recovery
        key = _length(maturity)
        if key in draft.quotes:
            raise self.table.error(
                row, column, f"repeats the {maturity} quote of the curve in row {draft.row}. Remove one."
            )
        if len(draft.quotes) == _MAX_QUOTES:
            raise self.table.error(row, column, f"is beyond the {_MAX_QUOTES} quotes that a curve can have.")
        if today and today < SEMIANNUAL_ROLL and not draft.identity.is_index:
            maturity = historical_roll_maturity(maturity, today)
        draft.quotes[key] = {"maturity": maturity, **fields}
        draft.table_rows.append(row)

    def _finished(self, draft: _Draft) -> SheetCurve:
        if (recovery := self._recovery_for_all if draft.recovery is None else draft.recovery) is None:
            raise InvalidInputError(
                f"Row {draft.row} has no recovery for {draft.identity.ticker}. "
                "Add a Recovery column, or give `recovery`."
            )
        curve = CdsQuoteCurve(
            recovery=recovery, currency=draft.identity.currency or None, quotes=list(draft.quotes.values())
        )
        return SheetCurve(curve, draft.identity, frozenset(draft.aliases), draft.row, draft.table_rows)

    def notices(self, curves: dict[str, SheetCurve]) -> list[Notice]:
        largest = max(quote.largest_spread for own in curves.values() for quote in own.curve.quotes)
        found = list(dict.fromkeys(self.table.notices)) + check_units(largest)
        quoted_rows = sorted({row for own in curves.values() for row in own.table_rows})
        found += unread_defaults(self.table, quoted_rows, self._unquoted_rows)
        if 0 < largest < 1e-4:
            found.append(Notice(code="check_units", message="Every spread is below 1 bp. Check that `unit` is right."))
        if self.table.options.recovery == 0:
            message = "The option `recovery` is 0, so names without one recover nothing. 40% is written 0.4."
            found.append(Notice(code="zero_recovery", message=message))
        return found

    def reading(self, day: date | None) -> Reading:
        return self.table.reading(self._layout.name, day)
