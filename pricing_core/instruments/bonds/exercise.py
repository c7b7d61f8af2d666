"""When a bond can be called or put, and what that pays. Days are day numbers, and prices are per unit of face."""

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.features import Exercise
from pricing_core.instruments.bonds.schedules import Schedules
from pricing_core.instruments.bonds.terms import Bond, maturity_date

# An American call needs this notice, unless it falls on a call's own date.
NOTICE_DAYS = 30


def by_day(bond: Bond, entries: list[Exercise] | None) -> dict[int, float]:
    """The prices of a bond's calls or puts, by ascending day. One at maturity changes nothing, and is left out."""
    maturity = maturity_date(bond)
    pairs = [(entry.date.toordinal(), entry.price / bond.face) for entry in entries or () if entry.date < maturity]
    return dict(sorted(pairs))


def has_live_options(bond: Bond, settlement: int) -> bool:
    """Whether a call or put may still be exercised after settlement."""
    if not (bond.calls or bond.puts):
        return False
    calls, puts = by_day(bond, bond.calls), by_day(bond, bond.puts)
    return bool(calls and bond.call_style == "american") or max([*calls, *puts], default=0) > settlement


def call_days(schedules: Schedules, number: int, *, first_only: bool = False) -> tuple[Ints, Floats]:
    """The ascending days on which this bond can be called, and the price in force on each.

    They are each call's own date and, for an American call, every day from the end of the notice on; or with
    `first_only`, the first such day. While the coupon floats, only coupon dates count.
    """
    bond, settlement = schedules.bonds[number], schedules.settlements[number]
    calls = by_day(bond, bond.calls)
    dates, prices = np.array(list(calls), np.int64), np.array(list(calls.values()))
    days = dates[dates > settlement]
    if calls and bond.call_style == "american":
        periods = schedules.periods[schedules.periods_of(number)]
        earliest, ends = max(settlement + NOTICE_DAYS, dates[0]), periods["end"]
        last_fixed_day = min(ends[~periods["is_floating"]].max(initial=0), ends[-1] - 1)
        coupon_dates = ends[:-1][ends[:-1] >= earliest]
        every_day = np.arange(earliest, (min(earliest, last_fixed_day) if first_only else last_fixed_day) + 1)
        later = np.concatenate((every_day, coupon_dates[coupon_dates > last_fixed_day]))
        if first_only:
            days = np.array(sorted({*days.tolist(), *later[:1].tolist()}), np.int64)
        else:
            days = np.concatenate((days[days < earliest], later))
    return days, prices[dates.searchsorted(days, "right") - 1]


def redemption_amounts(schedules: Schedules, flows: CashFlows, periods: Ints, days: Ints, prices: Floats) -> Floats:
    """What ending a bond pays on these days, which lie in these periods: the clean price and the accrued coupon.

    On a coupon date that comes after the date's coupon and redemption, which are no part of it.
    """
    owners, outstanding = schedules.owners[periods], flows.outstanding[periods]
    is_last = periods + 1 == schedules.offsets[owners + 1]
    remaining = np.where(is_last, 0, flows.outstanding.take(periods + 1, mode="clip"))
    # Only a fixed period is ever cut short. A buyer who misses its coupon owes the rest of it.
    is_missed = schedules.is_ex_dividend[owners] & (periods == schedules.running[owners])
    accrued_years = schedules.fractions(periods, days) - is_missed * schedules.periods["length"][periods]
    accrued = schedules.periods["coupon"][periods] * accrued_years
    return np.where(days == schedules.periods["end"][periods], prices * remaining, (prices + accrued) * outstanding)
