"""A bond with calls or puts, day by day, as a model rolls it back from maturity."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.exercise import by_day, call_days, redemption_amounts
from pricing_core.instruments.bonds.schedules import Schedules


class DailyFlows(NamedTuple):
    """One bond day by day, from settlement (day 0) to maturity, per unit of the face outstanding at settlement."""

    # Years from now; times[0] is 0, and later ones are a day apart (the first gap may be shorter than a day).
    times: Floats
    # The coupon and principal that are paid on each day, before any call or put on it.
    payments: Floats
    # The face outstanding from the day before up to each day.
    outstanding: Floats
    # What a call pays on each day, with accrued coupon; infinite where the issuer cannot call.
    calls: Floats
    # The same for a put; minus infinity where the holder cannot put.
    puts: Floats


def daily_flows(schedules: Schedules, flows: CashFlows, number: int) -> DailyFlows:
    """The bond of this number, whose payments `flows` has projected."""
    bond, settlement, rows = schedules.bonds[number], schedules.settlements[number], schedules.periods_of(number)
    ends = schedules.periods["end"][rows]
    count = ends[-1] - settlement + 1
    # The row of the period that each day lies in or ends.
    periods = np.arange(rows.start, rows.stop).repeat(np.diff(ends, prepend=settlement - 1))

    def amounts_by_day(days: Ints, prices: Floats, otherwise: float) -> Floats:
        amounts = np.full(count, otherwise)
        if days.size:
            amounts[days - settlement] = redemption_amounts(schedules, flows, periods[days - settlement], days, prices)
        return amounts

    payments = np.zeros(count)
    payments[ends - settlement] = flows.interest[rows] + flows.principal[rows]
    puts = {day: price for day, price in by_day(bond, bond.puts).items() if day > settlement}
    return DailyFlows(
        times=(np.arange(count) / DAYS_A_YEAR - (schedules.times[rows.start] - flows.times[rows.start])).clip(0),
        payments=payments,
        outstanding=flows.outstanding[periods],
        calls=amounts_by_day(*call_days(schedules, number), np.inf),
        puts=amounts_by_day(np.array(list(puts), np.int64), np.array(list(puts.values())), -np.inf),
    )
