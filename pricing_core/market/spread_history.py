"""The past spreads of a market's curves, a matrix of days by maturities for each."""

from datetime import date

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import PricingError
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.dates.tenors import years_in_tenor
from pricing_core.isda.bootstrap import PAR_SPREAD, UPFRONT
from pricing_core.isda.flat import quoted_spreads
from pricing_core.isda.maturities import maturity_day
from pricing_core.isda.timeline import timeline_for_hazards
from pricing_core.market.history import ObservedDays, PastLevels
from pricing_core.market.quoted_spreads import NO_SPREAD
from pricing_core.tables.coded import coded_together


def past_spreads(days: ObservedDays) -> dict[int, PastLevels]:
    """By each live curve with quotes. Quotes of two days share a column if their maturity and their kind agree.

    A quoted spread and an upfront are of one kind, and a par spread of another.
    """
    market, past, today = days.market, days.history.quotes, days.market.calendar.today
    is_moved = (market.quotes.counts > 0) & ~market.is_defaulted
    numbers = np.array([market.numbers.get(key, -1) for key in past.curves.distinct], np.int64)
    curves = np.where(np.append(is_moved, False)[numbers], numbers, -1)[past.curves.codes]
    spreads = _as_spreads(days, curves)
    years = np.array([_years_to(maturity, today) for maturity in past.maturities.distinct])[past.maturities.codes]
    order = curves.argsort(kind="stable")
    starts = curves[order].searchsorted(np.arange(len(market.keys) + 1))

    by_curve, cells = {}, 0
    for curve in np.flatnonzero(is_moved).tolist():
        checkpoint()
        rows = order[starts[curve] : starts[curve + 1]]
        places = market.quotes.slice_of(curve)
        spec = market.specs[curve]
        assert spec
        current = [spec.quotes[place] for place in market.quotes.sent_places[places].tolist()]
        all_years = np.append(years[rows], [_years_to(quote.maturity, today) for quote in current])
        is_par = np.append(past.kinds[rows] == PAR_SPREAD, [quote.par_spread is not None for quote in current])
        first_rows, columns = coded_together(np.unique(all_years, return_inverse=True)[1], is_par.astype(np.int64))
        cells += len(days.days) * len(first_rows)
        require_cells(cells, "Send fewer days, or quotes on the same maturities each day.")
        levels = np.full((len(days.days), len(first_rows)), np.nan)
        levels[past.days[rows], columns[: rows.size]] = spreads[rows]
        levels[-1, columns[rows.size :]] = market.quotes.spreads[places]
        # A spread of 0 has no ratio to another.
        levels[(levels == NO_SPREAD) | ((levels == 0) & days.has_relative_spreads)] = np.nan
        by_curve[curve] = PastLevels(market.keys[curve].name, levels, all_years[first_rows], columns[rows.size :])
    return by_curve


def _years_to(maturity: str | date, today: date) -> float:
    return (maturity - today).days / DAYS_A_YEAR if isinstance(maturity, date) else years_in_tenor(maturity)


def _as_spreads(days: ObservedDays, curves: Ints) -> Floats:
    """The past quotes' levels, with each upfront as its quoted spread on its day's rates; NaN if no spread gives it."""
    market, past = days.market, days.history.quotes
    spreads, upfronts = past.levels.copy(), np.flatnonzero((past.kinds == UPFRONT) & (curves >= 0))
    currencies = market.currency_of[curves[upfronts]]
    _, groups = coded_together(past.days[upfronts], currencies)
    order = groups.argsort(kind="stable")
    for rows in np.split(upfronts[order], np.flatnonzero(np.diff(groups[order])) + 1) if upfronts.size else ():
        checkpoint()
        code = market.currencies[market.currency_of[curves[rows[0]]]].code
        spreads[rows] = _quoted_spreads_on(days, int(past.days[rows[0]]), code, rows)
    return spreads


def _quoted_spreads_on(days: ObservedDays, day: int, code: str, rows: Ints) -> Floats:
    past, calendar = days.history.quotes, days.market.calendar.on(days.days[day])
    codes, places = np.unique(past.maturities.codes[rows], return_inverse=True)
    days_to_maturity = np.zeros(codes.size, np.int64)
    for place, maturity_code in enumerate(codes.tolist()):
        try:
            days_to_maturity[place] = maturity_day(past.maturities.distinct[maturity_code], calendar)
        except PricingError:
            continue
    timeline = timeline_for_hazards(calendar, days.rates_on(day, code), [int(days_to_maturity.max()) or 1])
    spreads, maturities = np.full(rows.size, np.nan), days_to_maturity[places]
    for recovery in np.unique(past.recoveries[rows]).tolist():
        is_alike = (past.recoveries[rows] == recovery) & (maturities > 0)
        coupons, values = past.coupons[rows[is_alike]], past.levels[rows[is_alike]] * timeline.settlement_discount
        spreads[is_alike] = quoted_spreads(timeline, maturities[is_alike], 1 - recovery, coupons, values)
    return spreads
