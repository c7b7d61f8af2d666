"""The yields and z-spreads that a book's rows give beside their bonds' values."""

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.book.kinds.base import Figures
from pricing_core.dates.day_numbers import as_dates
from pricing_core.instruments.bonds.measures import BondMarket, BondMeasures, daily_log_discounts
from pricing_core.instruments.bonds.schedules import Schedules
from pricing_core.instruments.bonds.terms import Bond
from pricing_core.market.built import BuiltMarket

_FIGURES = "yield_to_worst", "z_spread", "modified_duration"


def yield_figures(market: BuiltMarket, bonds: list[Bond], curves: Ints, dirty_prices: Floats, places: Ints) -> Figures:
    """The figures of the live, dated bonds at these places, from their prices per unit of face. Others have none."""
    figures: Figures = {name: np.full(len(bonds), np.nan) for name in _FIGURES}
    figures["workout_date"] = np.full(len(bonds), np.datetime64("NaT", "D"))
    today, holidays = market.calendar.today.toordinal(), market.calendar.holidays_with(frozenset())
    for currency, in_currency in market.by_currency(curves[places]):
        chosen = places[in_currency]
        schedules = Schedules([bonds[place] for place in chosen.tolist()], np.full(chosen.size, today), holidays)
        log_discounts = daily_log_discounts(currency.rates, today, int(schedules.periods["end"].max()))
        measures, _ = BondMeasures(schedules, BondMarket(log_discounts)).on_fixed_flows(np.log(dirty_prices[chosen]))
        for name in _FIGURES:
            figures[name][chosen] = np.where(np.isfinite(measures[name].values), measures[name].values, np.nan)
        figures["workout_date"][chosen] = as_dates(measures["workout_date"].values.astype(np.int64))
    return figures
