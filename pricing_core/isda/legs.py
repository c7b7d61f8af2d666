"""The legs of a standard contract under piecewise-flat hazard rates, with exact derivatives.

With Z(t) = P(t) S(t) and the hazard h, as in White, "The Pricing and Risk Management of Credit Default Swaps, with a
Focus on the ISDA Model" (OpenGamma, 2013):

    protection = ∫ h Z(t) dt
    annuity    = Σ coupon Z(observed) + 365/360 ∫ (t - start of accrual) h Z(t) dt - rebate
"""

from typing import NamedTuple

from pricing_core.base.arrays import Records
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.isda.contract import Contract
from pricing_core.isda.schedule import ACCRUAL_BASIS
from pricing_core.isda.timeline import ONE_DAY
from pricing_core.numerics.exponentials import decay_over_step
from pricing_core.numerics.kernels import kernel, kernel_part

ACCRUAL_RATE = DAYS_A_YEAR / ACCRUAL_BASIS


class Legs(NamedTuple):
    """Values today per unit notional, or their derivatives."""

    protection: float  # of 1 paid at default
    annuity: float  # of a coupon of 1, less the accrued that is handed back at settlement


class Walk(NamedTuple):
    """A contract followed up to some time, one stretch of constant hazard after another."""

    time: float
    step: int
    stretches: int
    risky_discount: float
    legs: Legs
    # In a parallel shift of the zero rates.
    by_rate: Legs
    # What the last stretch added, and the derivative of that in its own hazard.
    last_stretch: Legs
    by_last_hazard: Legs


@kernel
def net(legs: Legs, loss: float, coupon: float) -> float:
    """The clean value to the buyer of protection."""
    return loss * legs.protection - coupon * legs.annuity


@kernel
def par_spread(legs: Legs, loss: float) -> float:
    return loss * legs.protection / legs.annuity


@kernel
def not_begun() -> Walk:
    nothing = Legs(0.0, 0.0)
    return Walk(0.0, 0, 0, 1.0, nothing, nothing, nothing, nothing)


@kernel
def from_today(contract: Contract) -> Walk:
    nothing = Legs(0.0, 0.0)
    legs, by_rate = Legs(0.0, -contract.rebate), Legs(0.0, contract.rebate * contract.settlement_time)
    return Walk(0.0, 0, 0, 1.0, legs, by_rate, nothing, nothing)


@kernel_part
def extended(steps: Records, contract: Contract, walk: Walk, end: float, hazard: float) -> Walk:
    """The walk taken on to `end`, which is at most the maturity, under a constant hazard."""
    time, index, risky = walk.time, walk.step, walk.risky_discount
    # ∫Z dt, ∫(t - start of accrual) Z dt and Σ coupon Z; then each again, weighted by the time since the walk's end.
    cover = accrual = coupons = 0.0
    timed_cover = timed_accrual = timed_coupons = 0.0
    # Σ coupon Z, weighted by the wait from its observation to its payment.
    delayed_coupons = 0.0
    while time < end:
        step = steps[index]
        until = min(step["end"], end)
        length, since = until - time, time - walk.time
        accrued = time - min(step["accrues_from"], contract.last_accrues_from)
        decay = decay_over_step((hazard + step["forward"]) * length)
        scale = risky * step["bend"] * length
        zeroth, first, second = scale * decay.zeroth, scale * length * decay.first, scale * length**2 * decay.second
        cover += zeroth
        accrual += accrued * zeroth + first
        timed_cover += since * zeroth + first
        timed_accrual += since * accrued * zeroth + (since + accrued) * first + second
        time, risky = until, risky * decay.at_end
        if until == step["end"]:
            index += 1
            if step["accrues_from"] < contract.last_accrues_from:
                coupons += step["coupon"] * risky
                timed_coupons += step["coupon"] * risky * (time - walk.time)
                delayed_coupons += step["coupon"] * risky * ONE_DAY
    if end == contract.years:
        coupons += contract.last_coupon * risky
        timed_coupons += contract.last_coupon * risky * (end - walk.time)
        delayed_coupons += contract.last_coupon * risky * (contract.last_payment_day / DAYS_A_YEAR - end)

    added = Legs(hazard * cover, coupons + ACCRUAL_RATE * hazard * accrual)
    timed = Legs(hazard * timed_cover, timed_coupons + ACCRUAL_RATE * hazard * timed_accrual)
    return Walk(
        time=end,
        step=index,
        stretches=walk.stretches + 1,
        risky_discount=risky,
        legs=Legs(walk.legs.protection + added.protection, walk.legs.annuity + added.annuity),
        # A shift of the rates takes from each payment its own time's worth.
        by_rate=Legs(
            walk.by_rate.protection - walk.time * added.protection - timed.protection,
            walk.by_rate.annuity - walk.time * added.annuity - timed.annuity - delayed_coupons,
        ),
        last_stretch=added,
        # The hazard adds defaults, and lowers survival as a rate would.
        by_last_hazard=Legs(cover - timed.protection, ACCRUAL_RATE * accrual - timed.annuity),
    )


@kernel_part
def on_flat_hazard(steps: Records, contract: Contract, hazard: float) -> Walk:
    return extended(steps, contract, from_today(contract), contract.years, hazard)


@kernel_part
def over_next_piece(steps: Records, contract: Contract, pieces: Records, walk: Walk) -> Walk:
    """Each piece has a `hazard` up to its `years`, and the last goes on. It is told what it added."""
    piece, start = pieces[walk.stretches], walk.time
    end = contract.years if walk.stretches == pieces.size - 1 else min(piece["years"], contract.years)
    walk = extended(steps, contract, walk, end, piece["hazard"])
    piece["length"] = end - start
    piece["protection"], piece["annuity"] = walk.last_stretch
    piece["protection_slope"], piece["annuity_slope"] = walk.by_last_hazard
    return walk


@kernel_part
def shared_walk(steps: Records, contract: Contract, pieces: Records, walk: Walk) -> Walk:
    """Goes on over the pieces that end before the contract's last period.

    A later contract can start from there, as long as no other walk has passed over those pieces since.
    """
    if walk.stretches == 0:
        walk = from_today(contract)
    while walk.stretches < pieces.size - 1 and pieces[walk.stretches]["years"] < contract.last_accrues_from:
        walk = over_next_piece(steps, contract, pieces, walk)
    return walk


@kernel_part
def to_maturity(steps: Records, contract: Contract, pieces: Records, walk: Walk) -> Walk:
    while walk.time < contract.years:
        walk = over_next_piece(steps, contract, pieces, walk)
    return walk


@kernel_part
def set_slopes(pieces: Records, whole: Walk, loss: float, coupon: float) -> None:
    """Sets `slope` to ∂net/∂hazard in each piece that the walk has reached."""
    later = 0.0
    for index in range(whole.stretches - 1, -1, -1):
        piece = pieces[index]
        # A hazard acts within its own piece, and lowers the survival to all later ones.
        own = net(Legs(piece["protection_slope"], piece["annuity_slope"]), loss, coupon)
        piece["slope"] = own - piece["length"] * later
        later += net(Legs(piece["protection"], piece["annuity"]), loss, coupon)
