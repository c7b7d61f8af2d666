"""What a bond's terms make of its coupon periods: its legs, each period's coupon and face, and the checks of both."""

from datetime import date

import numpy as np

from pricing_core.base.arrays import Record, Records
from pricing_core.base.errors import InvalidInputError
from pricing_core.dates.periods import PAYMENTS_A_YEAR
from pricing_core.instruments.bonds.coupon_periods import DAY_COUNT_CODES, NO_DATE, periods_from_anchor, rolled_date
from pricing_core.instruments.bonds.terms import FACE_ROUNDING, Bond, maturity_date


def legs_of(bond: Bond, number: int, settlement: int) -> list[tuple[int, ...]]:
    """The fields of each `LEG` of a dated bond. Past periods are wanted only where they have changed the face."""
    since, end = settlement, maturity_date(bond).toordinal()
    issued, first_coupon = _day_number(bond.issue_date), _day_number(bond.first_coupon_date)
    if bond.paid_in_kind_until:
        since = min(since, issued)
    elif bond.redemptions:
        since = min(since, min(redemption.date for redemption in bond.redemptions).toordinal() - 1)
    anchor = _day_number(bond.last_coupon_date) or end
    fixed = 12 // PAYMENTS_A_YEAR[bond.frequency], DAY_COUNT_CODES[bond.day_count], bond.end_of_month, False
    if (terms := bond.floating) is None:
        return [(number, since, issued, first_coupon, anchor, end, *fixed)]
    floating = 12 // PAYMENTS_A_YEAR[terms.frequency], DAY_COUNT_CODES[terms.day_count], bond.end_of_month, True
    if (switch := _day_number(terms.start)) == NO_DATE:
        return [(number, since, issued, first_coupon, anchor, end, *floating)]
    return [
        (number, since, issued, first_coupon, switch, switch, *fixed),
        (number, since, switch, NO_DATE, anchor, end, *floating),
    ]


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
    running = periods[periods["end"].searchsorted(settlement, "right")]
    if not running["outstanding"]:
        raise InvalidInputError("These have repaid the whole face by settlement.", "redemptions")
    if bond.floating:
        _check_floating(bond, periods, running, settlement)


def _redeem(bond: Bond, periods: Records) -> None:
    periods["principal"] = 0
    for place, redemption in enumerate(bond.redemptions or ()):
        period = periods[_period_of(redemption.date, periods)]
        if period["end"] != redemption.date.toordinal():
            message = f"A redemption falls on a coupon date, such as {date.fromordinal(period['end'])}."
            raise InvalidInputError(message, "redemptions", place, "date")
        period["principal"] = redemption.amount
    left = 1 - periods["principal"][:-1].cumsum()
    periods["outstanding"][1:] = np.where(left > FACE_ROUNDING, left, 0)
    periods["principal"] = -np.diff(periods["outstanding"], append=0)


def _pay_in_kind(until: date, periods: Records) -> None:
    periods["is_in_kind"] = (periods["end"] <= until.toordinal()) & ~periods["is_floating"]
    grown = np.cumprod(1 + periods["is_in_kind"] * periods["coupon"] * periods["length"])
    periods["outstanding"][1:], periods["principal"][-1] = grown[:-1], grown[-1]


def _check_floating(bond: Bond, periods: Records, running: Record, settlement: int) -> None:
    assert bond.floating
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
