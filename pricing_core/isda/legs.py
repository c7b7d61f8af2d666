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

    protection: float  # the protection leg, for 1 paid at default
    annuity: float  # the risky PV01: a coupon of 1 a year, less the accrued that is handed back at settlement


class LegState(NamedTuple):
    """A contract's legs integrated up to `time`, one piece of constant hazard after another."""

    time: float
    step: int
    pieces_done: int
    risky_discount: float
    legs: Legs
    # The derivative of `legs` in a parallel shift of the zero rates.
    by_rate: Legs
    # The last piece's share of the legs, and the derivative of that share in the piece's hazard.
    last_piece_legs: Legs
    by_last_hazard: Legs


@kernel
def buyer_value(legs: Legs, loss: float, coupon: float) -> float:
    """The clean value to the buyer of protection."""
    return loss * legs.protection - coupon * legs.annuity


@kernel
def par_spread(legs: Legs, loss: float) -> float:
    return loss * legs.protection / legs.annuity


@kernel
def empty_legs() -> LegState:
    """A placeholder state, which belongs to no contract yet."""
    zero = Legs(0.0, 0.0)
    return LegState(0.0, 0, 0, 1.0, zero, zero, zero, zero)


@kernel
def initial_legs(contract: Contract) -> LegState:
    """The state at time 0, which holds only the rebate of accrued premium."""
    zero = Legs(0.0, 0.0)
    legs, by_rate = Legs(0.0, -contract.rebate), Legs(0.0, contract.rebate * contract.settlement_time)
    return LegState(0.0, 0, 0, 1.0, legs, by_rate, zero, zero)


@kernel_part
def integrate_legs(steps: Records, contract: Contract, state: LegState, end: float, hazard: float) -> LegState:
    """Integrates the legs from `state` to `end`, which is at most the maturity, under a constant hazard."""
    time, index, risky_discount = state.time, state.step, state.risky_discount
    # ∫Z dt, ∫(t - start of accrual) Z dt and Σ coupon Z; then each again, weighted by the time since `state.time`.
    cover = accrual = coupons = 0.0
    timed_cover = timed_accrual = timed_coupons = 0.0
    # Σ coupon Z, weighted by the wait from its observation to its payment.
    delayed_coupons = 0.0
    while time < end:
        step = steps[index]
        until = min(step["end"], end)
        length, since = until - time, time - state.time
        accrued = time - min(step["accrues_from"], contract.last_accrues_from)
        decay = decay_over_step((hazard + step["forward"]) * length)
        scale = risky_discount * step["convexity"] * length
        zeroth, first, second = scale * decay.zeroth, scale * length * decay.first, scale * length**2 * decay.second
        cover += zeroth
        accrual += accrued * zeroth + first
        timed_cover += since * zeroth + first
        timed_accrual += since * accrued * zeroth + (since + accrued) * first + second
        time, risky_discount = until, risky_discount * decay.at_end
        if until == step["end"]:
            index += 1
            if step["accrues_from"] < contract.last_accrues_from:
                coupons += step["coupon"] * risky_discount
                timed_coupons += step["coupon"] * risky_discount * (time - state.time)
                delayed_coupons += step["coupon"] * risky_discount * ONE_DAY
    if end == contract.years:
        coupons += contract.last_coupon * risky_discount
        timed_coupons += contract.last_coupon * risky_discount * (end - state.time)
        delayed_coupons += contract.last_coupon * risky_discount * (contract.last_payment_day / DAYS_A_YEAR - end)

    added = Legs(hazard * cover, coupons + ACCRUAL_RATE * hazard * accrual)
    timed = Legs(hazard * timed_cover, timed_coupons + ACCRUAL_RATE * hazard * timed_accrual)
    return LegState(
        time=end,
        step=index,
        pieces_done=state.pieces_done + 1,
        risky_discount=risky_discount,
        legs=Legs(state.legs.protection + added.protection, state.legs.annuity + added.annuity),
        # The derivative of a payment's value in the zero rate is minus its time × its value.
        by_rate=Legs(
            state.by_rate.protection - state.time * added.protection - timed.protection,
            state.by_rate.annuity - state.time * added.annuity - timed.annuity - delayed_coupons,
        ),
        last_piece_legs=added,
        # The hazard adds defaults, and lowers survival as a rate would.
        by_last_hazard=Legs(cover - timed.protection, ACCRUAL_RATE * accrual - timed.annuity),
    )


@kernel_part
def flat_hazard_legs(steps: Records, contract: Contract, hazard: float) -> LegState:
    return integrate_legs(steps, contract, initial_legs(contract), contract.years, hazard)


@kernel_part
def integrate_next_piece(steps: Records, contract: Contract, pieces: Records, state: LegState) -> LegState:
    """Integrates over the next piece of the hazard curve, and stores in the piece its share of the legs.

    Each piece has a `hazard` up to its `years`, and the last is extrapolated flat.
    """
    piece, start = pieces[state.pieces_done], state.time
    end = contract.years if state.pieces_done == pieces.size - 1 else min(piece["years"], contract.years)
    state = integrate_legs(steps, contract, state, end, piece["hazard"])
    piece["length"] = end - start
    piece["protection"], piece["annuity"] = state.last_piece_legs
    piece["d_protection"], piece["d_annuity"] = state.by_last_hazard
    return state


@kernel_part
def integrate_shared_pieces(steps: Records, contract: Contract, pieces: Records, state: LegState) -> LegState:
    """Integrates over the pieces that end before the contract's last period.

    A later contract can start from the result, as long as no other integration has overwritten those pieces since.
    """
    if state.pieces_done == 0:
        state = initial_legs(contract)
    while state.pieces_done < pieces.size - 1 and pieces[state.pieces_done]["years"] < contract.last_accrues_from:
        state = integrate_next_piece(steps, contract, pieces, state)
    return state


@kernel_part
def integrate_to_maturity(steps: Records, contract: Contract, pieces: Records, state: LegState) -> LegState:
    while state.time < contract.years:
        state = integrate_next_piece(steps, contract, pieces, state)
    return state


@kernel_part
def set_hazard_derivatives(pieces: Records, state: LegState, loss: float, coupon: float) -> None:
    """Sets `d_value` to ∂buyer_value/∂hazard in each piece that `state` has reached."""
    later_value = 0.0
    for index in range(state.pieces_done - 1, -1, -1):
        piece = pieces[index]
        # A hazard acts within its own piece, and lowers the survival to all later ones.
        within_piece = buyer_value(Legs(piece["d_protection"], piece["d_annuity"]), loss, coupon)
        piece["d_value"] = within_piece - piece["length"] * later_value
        later_value += buyer_value(Legs(piece["protection"], piece["annuity"]), loss, coupon)
