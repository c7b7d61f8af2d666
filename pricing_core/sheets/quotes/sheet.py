"""A sheet of CDS quotes, of one day or of many, as the `curves` of a book."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import current_limits, require_at_most
from pricing_core.base.notices import Notice, check_units
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.market.inputs import MarketCurve
from pricing_core.sheets.cells.values import CellError, shown
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.options import QuoteOptions
from pricing_core.sheets.quotes.catalog import EXPECTED, LAYOUTS
from pricing_core.sheets.quotes.drafts import CurveDraft
from pricing_core.sheets.quotes.recoveries import RecoveryReader
from pricing_core.sheets.reading.days import Days
from pricing_core.sheets.reading.identity import Identity, curve_names
from pricing_core.sheets.reading.roles import RECOVERY
from pricing_core.sheets.reading.search import find_table
from pricing_core.sheets.reading.series import series_maturity_assumed
from pricing_core.sheets.reading.table import Table, listed
from pricing_core.tables.readings import Reading


class SheetCurve(NamedTuple):
    # A name that has defaulted has a `MarketCurve`, which may have no quotes.
    curve: CdsQuoteCurve
    identity: Identity
    aliases: frozenset[str]
    # The curve's first row, as the sheet counts them.
    row: int
    # The row of each quote, as the table counts them.
    table_rows: Sequence[int]

    @property
    def has_tenors(self) -> bool:
        """Whether any quote ends by today's roll, and not on a date."""
        return any(isinstance(quote.maturity, str) for quote in self.curve.quotes)


class QuoteSheet:
    def __init__(self, data: Source, files: Files, options: QuoteOptions):
        with Inside("quotes"):
            located = find_table(files.grids(data), LAYOUTS, "quotes", options.quotes_worksheet, EXPECTED)
            files.require_unclaimed(located.heading, "quotes")
            self.table = Table(located, "quotes", options)
            self.layout = located.layout(self.table)
            self.days = Days(self.table, self.layout.rows_by_day())
            if not self.days.rows:
                raise InvalidInputError("No row has a quote.")
        self._are_columns_checked = False
        self._rows_without_curves: set[int] = set()

    @cached_property
    def recovery_for_all(self) -> float | None:
        """The recovery of curves that state none: that of a line above the header, or else the option."""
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
        """The curves in the rows of `day`, for use on `today`."""
        drafts: dict[Identity, CurveDraft] = {}
        spellings: dict[str, str] = {}
        table, defaults = self.table, self.layout.defaults

        def read(row: int) -> None:
            quotes = list(self.layout.quotes_in(row, day))
            if defaults.is_marked[row] and len({quote.identity for quote in quotes}) > 1:
                raise defaults.refusal([row], "does not say which of the row's names has defaulted. Give each a row.")
            for quote in quotes:
                identity = quote.identity
                if (ticker := spellings.setdefault(identity.ticker.casefold(), identity.ticker)) != identity.ticker:
                    identity = identity._replace(ticker=ticker)
                if identity not in drafts:
                    number = int(table.row_numbers[row])
                    drafts[identity] = CurveDraft(table, identity, number, today, frozenset(self.layout.aliases(row)))
                    require_at_most(current_limits().curves, drafts, "curves")
                drafts[identity].add(quote, row)

        with Inside("quotes"):
            self.days.read(day, read)
            if not self._are_columns_checked:
                self.layout.check_unused_columns()
                self._are_columns_checked = True
            curves = [curve for draft in drafts.values() if (curve := self._finished(draft, day or today))]
        names = curve_names([curve.identity for curve in curves])
        return {names[curve.identity]: curve for curve in curves}

    def _finished(self, draft: CurveDraft, day: date | None) -> SheetCurve | None:
        """The draft's curve. A name without quotes has one only if it has defaulted, and has a recovery."""
        defaults = self.layout.defaults
        state = defaults.state_on(day, draft.table_rows, next(reversed(self.days.dated), day))
        recovery = self.recovery_for_all if draft.recovery is None else draft.recovery
        if not draft.quotes and (recovery is None or not state.has_defaulted):
            self._rows_without_curves.add(draft.row)
            return None
        if recovery is None:
            raise InvalidInputError(
                f"Row {draft.row} has no recovery for {draft.identity.ticker}. "
                "Add a Recovery column, or give `recovery`."
            )
        if state.has_defaulted and draft.identity.is_index:
            raise defaults.refusal(draft.table_rows, "is of an index, which does not default. Lower its Factor.")
        currency, quotes = draft.identity.currency or None, list(draft.quotes.values())
        curve = (
            MarketCurve(
                recovery=recovery, currency=currency, quotes=quotes, defaulted=True, default_date=state.default_date
            )
            if state.has_defaulted
            else CdsQuoteCurve(recovery=recovery, currency=currency, quotes=quotes)
        )
        return SheetCurve(curve, draft.identity, draft.aliases, draft.row, draft.table_rows)

    def notices(self, curves: dict[str, SheetCurve]) -> list[Notice]:
        largest = max(
            (quote.largest_spread for quoted in curves.values() for quote in quoted.curve.quotes), default=0.0
        )
        notices = list(dict.fromkeys(self.table.notices)) + check_units(largest)
        undated = [name for name, curve in curves.items() if curve.identity.states_series and curve.has_tenors]
        notices += series_maturity_assumed(undated, "These quotes are of a series whose dates are not known")
        if rows := sorted(self._rows_without_curves):
            message = f"These rows speak of a default, but have no quote and were skipped: {listed(rows)}."
            notices.append(Notice(code="rows_without_quotes", message=message))
        if 0 < largest < 1e-4:
            notices.append(
                Notice(code="check_units", message="Every spread is below 1 bp. Check that `unit` is right.")
            )
        if self.table.options.recovery == 0:
            message = "The option `recovery` is 0, so names without one recover nothing. 40% is written 0.4."
            notices.append(Notice(code="zero_recovery", message=message))
        return notices

    def reading(self, day: date | None) -> Reading:
        return self.table.reading(self.layout.name, day)
