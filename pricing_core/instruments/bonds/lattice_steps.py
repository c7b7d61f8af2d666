"""A bond as the steps of a lattice: the days on which it pays, may end or fixes a coupon, and enough days between."""

import numpy as np

from pricing_core.base.arrays import Records, record
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.daily_flows import daily_flows
from pricing_core.instruments.bonds.schedules import Schedules

# Until something depends on rates, steps only have to follow the curves.
_DAYS_AN_EARLY_STEP = 16
# If a call costs this much less than it does the next day, its exercise leaves a kink in the value.
_JUMP_IN_CALL = 2e-3

STEP = record(
    # Days from settlement, and that day as `DailyFlows` has it. `payment` leaves out the coupons that resets fix.
    day=int,
    payment=float,
    call=float,
    put=float,
    outstanding=float,
    # Whether the call is much cheaper than on the next day, as on its only or its last day.
    call_has_kink=bool,
    # On a reset: how many steps later its floating coupon is paid, and that coupon's terms. Otherwise 0.
    steps_to_coupon=int,
    length=float,
    face=float,
    margin=float,
    floor=float,
    cap=float,
)


def lattice_steps(schedules: Schedules, flows: CashFlows, bond: int, days_a_step: int = 1) -> Records:
    """The steps from settlement to maturity. They are `days_a_step` apart, or less, once anything depends on rates."""
    _, payments, outstanding, calls, puts = daily_flows(schedules, flows, bond)
    rows, settlement = schedules.periods_of(bond), schedules.settlements[bond]
    periods = schedules.periods[rows]
    is_reset = periods["is_floating"] & (periods["length"] > 0) & (periods["start"] > settlement)
    reset_days, coupon_days = periods["start"][is_reset] - settlement, periods["end"][is_reset] - settlement
    payments[coupon_days] = flows.principal[rows][is_reset]

    has_kink, starts_call = np.zeros((2, calls.size), bool)
    has_kink[:-1] = calls[:-1] + _JUMP_IN_CALL < calls[1:]
    starts_call[1:] = calls[1:] + _JUMP_IN_CALL < calls[:-1]
    is_step = has_kink | starts_call | np.isfinite(puts)
    is_step[reset_days] = is_step[-1] = True
    is_step[is_step.argmax() :: days_a_step] = True
    is_step[::_DAYS_AN_EARLY_STEP] |= np.arange(0, calls.size, _DAYS_AN_EARLY_STEP) <= is_step.argmax()
    is_step[periods["end"] - settlement] = True

    days = np.flatnonzero(is_step)
    steps = np.zeros(days.size, STEP)
    steps["day"], steps["payment"], steps["outstanding"] = days, payments[days], outstanding[days]
    steps["call"], steps["put"], steps["call_has_kink"] = calls[days], puts[days], has_kink[days]
    if reset_days.size:
        terms = schedules.floating
        assert terms
        resets, floating = (
            days.searchsorted(reset_days),
            terms.periods.searchsorted(rows.start + np.flatnonzero(is_reset)),
        )
        steps["steps_to_coupon"][resets] = days.searchsorted(coupon_days) - resets
        steps["length"][resets], steps["face"][resets] = periods["length"][is_reset], periods["outstanding"][is_reset]
        for field, values in (("margin", terms.margins), ("floor", terms.floors), ("cap", terms.caps)):
            steps[field][resets] = values[floating]
    return steps
