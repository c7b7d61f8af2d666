"""The credit bootstrap: one hazard a quote, from the shortest to the longest."""

import numpy as np

from pricing_core.base.arrays import Records, record
from pricing_core.isda.contract import Contract, contract_maturing
from pricing_core.isda.legs import (
    Legs,
    buyer_value,
    empty_legs,
    flat_hazard_legs,
    integrate_legs,
    integrate_next_piece,
    integrate_shared_pieces,
    par_spread,
)
from pricing_core.isda.solver import (
    INFINITE_HAZARD,
    ROUNDING,
    HazardEquation,
    flat_hazard,
    quoted_spread,
    residual_at,
    solve_hazard,
    triangle_hazard,
)
from pricing_core.isda.timeline import Timeline
from pricing_core.numerics.kernels import kernel_part

PAR_SPREAD, QUOTED_SPREAD, UPFRONT = range(3)

# A quote, and the piece of the hazard curve that ends on its maturity.
PIECE = record(
    day=int,
    kind=int,
    level=float,
    coupon=float,
    # Set by the bootstrap. The contract with `coupon` must have the clean value `target`.
    years=float,
    target=float,
    hazard=float,
    # Relative error of the credit triangle's guess. It hardly moves with quotes, so it saves a rebuild a Newton step.
    triangle_error=float,
    # Scratch space for one contract at a time: the piece's share of the legs, and derivatives in its hazard.
    length=float,
    protection=float,
    annuity=float,
    d_protection=float,
    d_annuity=float,
    d_value=float,
)
CURVE = record(
    # Its pieces are those from `first` up to `stop`, by ascending maturity.
    first=int,
    stop=int,
    loss=float,
    # The number of pieces with a hazard, and the range of quotes that would fit the first piece without one.
    solved=int,
    lowest=float,
    highest=float,
)


@kernel_part
def quote_to_clean_value(
    timeline: Timeline, contract: Contract, kind: int, level: float, coupon: float, loss: float
) -> float:
    """The clean value that a quote stands for; NaN for a quoted spread that no hazard gives."""
    if kind == QUOTED_SPREAD:
        hazard = flat_hazard(timeline.steps, contract, loss, level, np.float64(0))
        return buyer_value(flat_hazard_legs(timeline.steps, contract, hazard).legs, loss, coupon)
    return level * timeline.settlement_discount if kind == UPFRONT else 0.0


@kernel_part
def legs_to_quote(timeline: Timeline, contract: Contract, kind: int, legs: Legs, coupon: float, loss: float) -> float:
    """The quote of this `kind` for a contract with these legs: the inverse of `quote_to_clean_value`."""
    if kind == QUOTED_SPREAD:
        return quoted_spread(timeline.steps, contract, loss, coupon, legs)
    if kind == UPFRONT:
        return buyer_value(legs, loss, coupon) / timeline.settlement_discount
    return par_spread(legs, loss)


@kernel_part
def bootstrap_curves(timeline: Timeline, curves: Records, all_pieces: Records) -> None:
    """Solves each curve's hazards in place, and stops a curve at the first quote that no hazard fits."""
    steps = timeline.steps
    for curve in curves:
        pieces, loss, shared = all_pieces[curve["first"] : curve["stop"]], curve["loss"], empty_legs()
        for index, piece in enumerate(pieces):
            contract, kind, coupon = contract_maturing(timeline, piece["day"]), piece["kind"], piece["coupon"]
            piece["years"] = contract.years
            piece["target"] = quote_to_clean_value(timeline, contract, kind, piece["level"], coupon, loss)
            state = shared = integrate_shared_pieces(steps, contract, pieces, shared)
            while state.pieces_done < index:
                state = integrate_next_piece(steps, contract, pieces, state)
            equation = HazardEquation(contract, state, loss, coupon, piece["target"])
            guess = triangle_hazard(equation)
            hazard, peak = solve_hazard(steps, equation, guess * (1 + piece["triangle_error"]))
            piece["triangle_error"] = hazard / guess - 1 if 0.5 * guess < hazard < 2 * guess else 0.0
            if np.isnan(hazard):
                cheapest = integrate_legs(steps, contract, state, contract.years, np.float64(0)).legs
                dearest = integrate_legs(steps, contract, state, contract.years, peak).legs
                curve["lowest"] = legs_to_quote(timeline, contract, kind, cheapest, coupon, loss)
                curve["highest"] = legs_to_quote(timeline, contract, kind, dearest, coupon, loss)
                if kind == PAR_SPREAD:  # At another coupon, the peak may lie further out.
                    immediate_default = integrate_legs(
                        steps, contract, state, contract.years, np.float64(INFINITE_HAZARD)
                    ).legs
                    curve["highest"] = max(curve["highest"], par_spread(immediate_default, loss))
                break
            # Once default is all but certain, any hazard fits: the previous one continues.
            previous = pieces[index - 1]["hazard"] if index else 0.0
            is_undetermined = hazard == 0 and abs(residual_at(steps, equation, previous).value) <= ROUNDING
            piece["hazard"] = previous if is_undetermined else hazard
            curve["solved"] = index + 1
