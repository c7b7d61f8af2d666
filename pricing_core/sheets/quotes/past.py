"""The quotes of a sheet's earlier days, read a column at a time."""

from collections.abc import Hashable
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.sheets.quotes.drafts import MAX_QUOTES, length_of, quoted_maturity
from pricing_core.sheets.quotes.layout import ByRow
from pricing_core.sheets.quotes.sheet import QuoteSheet
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.work import book_past_quotes
from pricing_core.tables.coded import Coded, coded, coded_together


class SheetQuotes(NamedTuple):
    """Quotes in columns, with a row a quote. The fields after the first two are those of `PastQuotes`."""

    table_rows: Ints
    # The `Identity` of each quote's curve, with its ticker in lower case.
    identities: Coded
    days: Ints
    maturities: Coded
    kinds: Ints
    levels: Floats
    coupons: Floats
    recoveries: Floats


class _Codes:
    """Gives codes to the values that several series have in the rows of a table."""

    def __init__(self, table: Table, rows: Ints):
        self._table, self._rows = table, rows
        self.by_value: dict[Any, int] = {}
        self._known: dict[ByRow[Any], Ints] = {}

    def of(self, values: ByRow[Any], rows: Ints) -> Ints:
        """The code of the value in each of these rows. Values that series share are read once."""
        if not values.keys:
            return np.full(rows.size, self._code(values.read(0)))
        if values not in self._known:
            first_places, alike = coded_together(*(key[self._rows] for key in values.keys))
            codes: list[int] = []
            self._table.read_each(
                self._rows[first_places].tolist(), lambda row: codes.append(self._code(values.read(row)))
            )
            self._known[values] = np.zeros(self._table.is_live.size, np.int64)
            self._known[values][self._rows] = np.array(codes)[alike]
        return self._known[values][rows]

    def _code(self, value: Hashable) -> int:
        return self.by_value.setdefault(value, len(self.by_value))


def quotes_of_days(sheet: QuoteSheet, days: list[date], today: date) -> SheetQuotes:
    """The quotes of the names that are alive on each of these ascending days, for use on `today`."""
    quotes = _as_written(sheet, days)
    (identities, identity_codes), (written, written_codes) = quotes.identities, quotes.maturities
    first_quotes, curve_days = coded_together(quotes.days * len(identities) + identity_codes)

    # Any of a curve's rows may give its recovery.
    lowest, highest = np.full((2, len(first_quotes)), np.nan)
    np.fmin.at(lowest, curve_days, quotes.recoveries)
    np.fmax.at(highest, curve_days, quotes.recoveries)
    for_all = np.nan if (stated := sheet.recovery_for_all) is None else stated
    recoveries = np.where(np.isnan(lowest), for_all, lowest)[curve_days]

    first_pairs, pairs = coded_together(identity_codes * len(written) + written_codes)
    maturities = [
        _maturity(identities[identity_codes[first]], written[written_codes[first]], today) for first in first_pairs
    ]
    lengths = coded([length_of(maturity) for maturity in written]).codes[written_codes]
    contracts = coded_together(curve_days * len(written) + lengths)[1]
    has_fault = (lowest < highest)[curve_days] | (np.bincount(curve_days) > MAX_QUOTES)[curve_days]
    has_fault |= np.isnan(recoveries) | (np.bincount(contracts) > 1)[contracts]
    has_fault |= np.array([maturity is None for maturity in maturities], bool)[pairs]
    if has_fault.any():
        # The reader of one day names the row and the cause.
        sheet.curves_on(days[quotes.days[has_fault].min()], today)

    ordinals = np.array([day.toordinal() for day in days])[quotes.days]
    is_marked = sheet.layout.defaults.have_defaulted(quotes.table_rows, ordinals)
    is_alive = (np.bincount(curve_days, is_marked) == 0)[curve_days] & ~has_fault
    distinct, codes = coded([maturity or today for maturity in maturities])
    quotes = quotes._replace(maturities=Coded(distinct, codes[pairs]), recoveries=recoveries)
    return quotes if is_alive.all() else taken(quotes, np.flatnonzero(is_alive))


def taken(quotes: SheetQuotes, places: Ints) -> SheetQuotes:
    return SheetQuotes._make(
        Coded(column.distinct, column.codes[places]) if isinstance(column, Coded) else column[places]
        for column in quotes
    )


def curve_key(identity: Identity) -> Identity:
    """What a curve is known by from day to day, however its ticker is capitalised."""
    return identity._replace(ticker=identity.ticker.casefold())


def _as_written(sheet: QuoteSheet, days: list[date]) -> SheetQuotes:
    """Every quote of these days, with its maturity as written, and with NaN for a recovery that its row lacks."""
    table, layout, places = sheet.table, sheet.layout, {day: place for place, day in enumerate(days)}
    day_of_row = np.full(table.is_live.size, -1)
    for day, place in places.items():
        day_of_row[sheet.days.rows[day]] = place
    is_read = (day_of_row >= 0) & layout.has_quote
    table.require_aligned(is_read)
    book_past_quotes(sum(int((series.quotes.filled & is_read).sum()) for series in layout.series))
    identities, maturities, recoveries = (_Codes(table, np.flatnonzero(is_read)) for _ in range(3))
    parts = [[np.empty(0, kind)] for kind in (np.int64,) * 5 + (float, float, np.int64)]
    for quotes, identity, maturity, recovery, coupon, dates in layout.series:
        checkpoint()
        of_rows = (
            np.array([places.get(day, -1) for day in dates.values(date.min)])[dates.column.codes]
            if dates
            else day_of_row
        )
        if (rows := np.flatnonzero(quotes.filled & is_read & (of_rows >= 0))).size:
            labels = rows, identities.of(identity, rows), of_rows[rows], maturities.of(maturity, rows)
            columns = *labels, *quotes.of_rows(rows, coupon.read), recoveries.of(recovery, rows)
            for part, column in zip(parts, columns, strict=True):
                part.append(column)
    rows, identity_codes, day_places, maturity_codes, kinds, levels, coupons, recovery_codes = map(
        np.concatenate, parts
    )
    keys, key_codes = coded([curve_key(identity) for identity in identities.by_value])
    return SheetQuotes(
        table_rows=rows,
        identities=Coded(keys, key_codes[identity_codes]),
        days=day_places,
        maturities=Coded(list(maturities.by_value), maturity_codes),
        kinds=kinds,
        levels=levels,
        coupons=coupons,
        recoveries=np.array(list(recoveries.by_value), float)[recovery_codes],
    )


def _maturity(identity: Identity, maturity: str | date, today: date) -> str | date | None:
    """A past quote's maturity for use on `today`, or None if it has none."""
    checkpoint()
    try:
        return quoted_maturity(maturity, identity.is_index, identity.index_series, today)
    except InvalidInputError:
        return None
