"""The quotes of a sheet's earlier days, read a column at a time."""

from collections.abc import Hashable
from datetime import date
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.sheets.quotes.drafts import (
    MAX_QUOTES,
    is_named_as_price,
    length_of,
    quoted_maturity,
    require_stated_measure,
)
from pricing_core.sheets.quotes.layout import ByRow
from pricing_core.sheets.quotes.sheet import QuoteSheet
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.work import require_work_for_past_quotes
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
    with Inside("quotes"):
        quotes = _as_written(sheet, days)
    # Each curve has a number for each day.
    curve_days = _numbered(quotes.days * len(quotes.identities.distinct) + quotes.identities.codes)
    has_fault = _share_recoveries(quotes.recoveries, curve_days, sheet.recovery_for_all)
    has_fault |= _is_surplus(quotes.maturities, curve_days)
    quotes = quotes._replace(maturities=_resolved(quotes.identities, quotes.maturities, today))
    has_fault |= np.array([maturity is None for maturity in quotes.maturities.distinct], bool)[quotes.maturities.codes]
    if has_fault.any():
        # The reader of one day names the row and the cause.
        sheet.curves_on(days[quotes.days[has_fault].min()], today)
    ordinals = np.array([day.toordinal() for day in days])[quotes.days]
    is_marked = sheet.layout.defaults.have_defaulted(quotes.table_rows, ordinals)
    is_alive = (np.bincount(curve_days, is_marked) == 0)[curve_days]
    return quotes if is_alive.all() else taken(quotes, np.flatnonzero(is_alive))


def _numbered(keys: Ints) -> Ints:
    """A number from 0 for each distinct key. It takes less memory than `np.unique` does for the same."""
    return _distinct(keys).searchsorted(keys)


def _distinct(keys: Ints) -> Ints:
    ordered = np.sort(keys)
    return np.asarray(ordered[np.append(True, ordered[1:] != ordered[:-1])[: keys.size]])


def _share_recoveries(recoveries: Floats, curve_days: Ints, for_all: float | None) -> Bools:
    """Gives each quote the recovery that any row of its curve states. Returns those that have none, or several."""
    lowest, highest = np.full((2, curve_days.max(initial=0) + 1), np.nan)
    np.fmin.at(lowest, curve_days, recoveries)
    np.fmax.at(highest, curve_days, recoveries)
    recoveries[:] = np.where(np.isnan(lowest), np.nan if for_all is None else for_all, lowest)[curve_days]
    return np.asarray((lowest < highest)[curve_days] | np.isnan(recoveries))


def _is_surplus(maturities: Coded, curve_days: Ints) -> Bools:
    """Whether each quote's curve has that maturity twice, or too many quotes."""
    lengths = coded([length_of(maturity) for maturity in maturities.distinct]).codes
    contracts = _numbered(curve_days * lengths.size + lengths[maturities.codes])
    return np.asarray((np.bincount(contracts) > 1)[contracts] | (np.bincount(curve_days) > MAX_QUOTES)[curve_days])


def _resolved(identities: Coded, written: Coded, today: date) -> Coded:
    """Each quote's maturity for use on `today`, or None if it has none."""
    keys = identities.codes * len(written.distinct) + written.codes
    pairs = _distinct(keys)
    maturities: list[Hashable] = []
    for identity_code, written_code in zip(*np.divmod(pairs, len(written.distinct)), strict=True):
        checkpoint()
        identity, maturity = identities.distinct[identity_code], written.distinct[written_code]
        try:
            maturities.append(quoted_maturity(maturity, identity.is_index, identity.index_series, today))
        except InvalidInputError:
            maturities.append(None)
    distinct, codes = coded(maturities)
    return Coded(distinct, codes[pairs.searchsorted(keys)])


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
    require_work_for_past_quotes(sum(int((series.quotes.filled & is_read).sum()) for series in layout.series))
    identities, maturities, recoveries = (_Codes(table, np.flatnonzero(is_read)) for _ in range(3))
    # By the code of each identity so far.
    named_as_price: list[bool] = []
    parts = [[np.empty(0, kind)] for kind in (np.int64,) * 5 + (float, float, np.int64)]
    for quotes, identity, maturity, recovery, coupon, dates in layout.series:
        checkpoint()
        of_rows = (
            np.array([places.get(day, -1) for day in dates.values(date.min)])[dates.column.codes]
            if dates
            else day_of_row
        )
        if (rows := np.flatnonzero(quotes.filled & is_read & (of_rows >= 0))).size:
            identity_codes = identities.of(identity, rows)
            named_as_price += map(is_named_as_price, islice(identities.by_value, len(named_as_price), None))
            for row in rows[np.array(named_as_price)[identity_codes]].tolist() if any(named_as_price) else ():
                checkpoint()
                require_stated_measure(table, quotes.of_row(row, coupon.read(row)), row)
            labels = rows, identity_codes, of_rows[rows], maturities.of(maturity, rows)
            columns = *labels, *quotes.of_rows(rows, coupon.read), recoveries.of(recovery, rows)
            for part, column in zip(parts, columns, strict=True):
                part.append(column)
    # Each column's parts are let go as soon as they are joined.
    joined = (np.concatenate(parts.pop(0)) for _ in range(len(parts)))
    rows, identity_codes, day_places, maturity_codes, kinds, levels, coupons, recovery_codes = joined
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
