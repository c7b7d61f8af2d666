"""What a bond's terms make of its coupon periods: its legs, each period's coupon and face, and the checks of both."""

from datetime import date

import numpy as np

from pricing_core.base.arrays import Record, Records
from pricing_core.base.errors import InvalidInputError
from pricing_core.dates.periods import PAYMENTS_A_YEAR
from pricing_core.instruments.bonds.coupon_periods import (
    DAY_COUNT_CODES,
    NO_DATE,
    Leg,
    periods_from_anchor,
    rolled_date,
)
from pricing_core.instruments.bonds.terms import FACE_ROUNDING, Bond, keeps_month_ends, maturity_date


def legs_of(bond: Bond, number: int, settlement: int) -> list[Leg]:
    """The legs of a dated bond. Past periods are wanted only where they have changed the face."""
    since, end, issued = settlement, maturity_date(bond).toordinal(), _day_number(bond.issue_date)
    if bond.paid_in_kind_until:
        since = min(since, issued)
    elif bond.redemptions:
        since = min(since, min(redemption.date for redemption in bond.redemptions).toordinal() - 1)
    coupon = bond.floating or bond
    last_leg = Leg(
        bond=number,
        since=since,
        start=issued,
        first_coupon=_day_number(bond.first_coupon_date),
        anchor=_day_number(bond.last_coupon_date) or end,
        end=end,
        months=12 // PAYMENTS_A_YEAR[coupon.frequency],
        day_count=DAY_COUNT_CODES[coupon.day_count],
        end_of_month=keeps_month_ends(bond),
        is_floating=bond.floating is not None,
    )
    if not (bond.floating and bond.floating.start):
        return [last_leg]
    switch = bond.floating.start.toordinal()
    fixed_leg = last_leg._replace(
        anchor=switch,
        end=switch,
        months=12 // PAYMENTS_A_YEAR[bond.frequency],
        day_count=DAY_COUNT_CODES[bond.day_count],
        end_of_month=bond.end_of_month,
        is_floating=False,
    )
    return [fixed_leg, last_leg._replace(start=switch, first_coupon=NO_DATE)]


def _day_number(day: date | None) -> int:
    return day.toordinal() if day else NO_DATE


def check_first_coupon(leg: Record) -> None:
    """The `first_coupon_date` must be one of the rolled dates of the bond's first leg."""
    number = min(periods_from_anchor(leg, int(leg["first_coupon"])), 0)
    if rolled_date(leg, number) != leg["first_coupon"]:
        around = [rolled_date(leg, near) for near in range(min(number, -1), min(number + 1, 0) + 1)]
        near = " or ".join(str(date.fromordinal(day)) for day in around if day > leg["start"])
        raise InvalidInputError(f"Coupon dates roll back from maturity. Use one, such as {near}.", "first_coupon_date")


def apply_terms(bond: Bond, periods: Records, settlement: int) -> None:
    """Fills in one bond's periods, past ones too, from those of a bullet with a level coupon. The face starts at 1."""
    for step in sorted(bond.coupon_steps or (), key=lambda step: step.date):
        periods["coupon"][periods["start"] >= step.date.toordinal()] = step.coupon
    if bond.redemptions:
        _redeem(bond, periods)
    if bond.paid_in_kind_until:
        _pay_in_kind(bond.paid_in_kind_until, periods)
    if bond.floating:
        _check_floating(bond, periods, settlement)


def _redeem(bond: Bond, periods: Records) -> None:
    periods["principal"] = 0
    for place, redemption in enumerate(bond.redemptions or ()):
        period = periods[_period_of(redemption.date, periods)]
        if period["end"] != redemption.date.toordinal():
            message = f"A redemption falls on a coupon date, such as {date.fromordinal(period['end'])}."
            raise InvalidInputError(message, "redemptions", place, "date")
        period["principal"] = redemption.amount
    left = 1 - periods["principal"][:-1].cumsum()
    if (left <= FACE_ROUNDING).any():
        repaid_on = date.fromordinal(periods["end"][(left <= FACE_ROUNDING).argmax()])
        raise InvalidInputError(f"These repay the whole face by {repaid_on}. Give that as the maturity.", "redemptions")
    periods["outstanding"][1:] = left
    periods["principal"] = -np.diff(periods["outstanding"], append=0)


def _pay_in_kind(until: date, periods: Records) -> None:
    periods["is_in_kind"] = (periods["end"] <= until.toordinal()) & ~periods["is_floating"]
    grown = np.cumprod(1 + periods["is_in_kind"] * periods["coupon"] * periods["length"])
    periods["outstanding"][1:], periods["principal"][-1] = grown[:-1], grown[-1]


def _check_floating(bond: Bond, periods: Records, settlement: int) -> None:
    assert bond.floating
    running: Record = periods[periods["end"].searchsorted(settlement, "right")]
    starts_to_compound = bond.floating.in_arrears and running["start"] == settlement
    if running["is_floating"] and bond.floating.fixing is None and not starts_to_compound:
        message = f"Add the index of the period that began on {date.fromordinal(running['start'])}."
        raise InvalidInputError(message, "floating", "fixing")
    for field in ("calls", "puts"):
        for place, entry in enumerate(getattr(bond, field) or ()):
            period, day = periods[_period_of(entry.date, periods)], entry.date.toordinal()
            if day > settlement and period["is_floating"] and day != period["end"]:
                message = f"While the coupon floats, use a coupon date, such as {date.fromordinal(period['end'])}."
                raise InvalidInputError(message, field, place, "date")


def _period_of(day: date, periods: Records) -> int:
    """The period that holds this day, or ends on it."""
    return int(periods["end"].searchsorted(day.toordinal()))
