"""The credit bootstrap: one hazard a quote, from the shortest to the longest."""

import numpy as np

from pricing_core.base.arrays import Records, record
from pricing_core.isda.contract import Contract, contract_maturing
from pricing_core.isda.legs import (
    Legs,
    extended,
    net,
    not_begun,
    on_flat_hazard,
    over_next_piece,
    par_spread,
    shared_walk,
)
from pricing_core.isda.solver import (
    INFINITE_HAZARD,
    ROUNDING,
    Equation,
    flat_hazard,
    gap_at,
    quoted_spread,
    solve_from,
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
    # What the bootstrap finds. The contract with `coupon` must have the clean value `target`.
    years=float,
    target=float,
    hazard=float,
    # Against the first guess. It hardly changes with the quotes, and so saves a rebuilt curve one of Newton's steps.
    triangle_error=float,
    # What a walk leaves here, for one contract at a time.
    length=float,
    protection=float,
    annuity=float,
    protection_slope=float,
    annuity_slope=float,
    slope=float,
)
CURVE = record(
    # Its pieces are those from `first` up to `stop`, by ascending maturity.
    first=int,
    stop=int,
    loss=float,
    # How many have a hazard. For the first that has none: the levels of its quote that would work.
    solved=int,
    lowest=float,
    highest=float,
    # How many of its hazards needed the slow search.
    searches=int,
)


@kernel_part
def target_of(timeline: Timeline, contract: Contract, kind: int, level: float, coupon: float, loss: float) -> float:
    """The clean value that a quote stands for; NaN for a quoted spread that no hazard gives."""
    if kind == QUOTED_SPREAD:
        hazard = flat_hazard(timeline.steps, contract, loss, level, np.float64(0))
        return net(on_flat_hazard(timeline.steps, contract, hazard).legs, loss, coupon)
    return level * timeline.settlement_discount if kind == UPFRONT else 0.0


@kernel_part
def level_of(timeline: Timeline, contract: Contract, kind: int, legs: Legs, coupon: float, loss: float) -> float:
    """The other way: how a contract with these legs is quoted."""
    if kind == QUOTED_SPREAD:
        return quoted_spread(timeline.steps, contract, loss, coupon, legs).spread
    if kind == UPFRONT:
        return net(legs, loss, coupon) / timeline.settlement_discount
    return par_spread(legs, loss)


@kernel_part
def bootstrap_curves(timeline: Timeline, curves: Records, all_pieces: Records) -> None:
    steps = timeline.steps
    for curve in curves:
        pieces, loss, shared = all_pieces[curve["first"] : curve["stop"]], curve["loss"], not_begun()
        for index, piece in enumerate(pieces):
            contract, kind, coupon = contract_maturing(timeline, piece["day"]), piece["kind"], piece["coupon"]
            piece["years"] = contract.years
            piece["target"] = target_of(timeline, contract, kind, piece["level"], coupon, loss)
            walk = shared = shared_walk(steps, contract, pieces, shared)
            while walk.stretches < index:
                walk = over_next_piece(steps, contract, pieces, walk)
            equation = Equation(contract, walk, loss, coupon, piece["target"])
            rough = triangle_hazard(equation)
            hazard, peak, was_searched_for = solve_from(steps, equation, rough * (1 + piece["triangle_error"]))
            piece["triangle_error"] = hazard / rough - 1 if 0.5 * rough < hazard < 2 * rough else 0.0
            curve["searches"] += was_searched_for
            if np.isnan(hazard):
                worth_least = extended(steps, contract, walk, contract.years, np.float64(0)).legs
                worth_most = extended(steps, contract, walk, contract.years, peak).legs
                curve["lowest"] = level_of(timeline, contract, kind, worth_least, coupon, loss)
                curve["highest"] = level_of(timeline, contract, kind, worth_most, coupon, loss)
                if kind == PAR_SPREAD:  # At another coupon, the peak may lie further out.
                    at_once = extended(steps, contract, walk, contract.years, np.float64(INFINITE_HAZARD)).legs
                    curve["highest"] = max(curve["highest"], par_spread(at_once, loss))
                break
            # Once default is all but certain, any hazard fits: the one before goes on.
            before = pieces[index - 1]["hazard"] if index else 0.0
            is_moot = hazard == 0 and abs(gap_at(steps, equation, before).value) <= ROUNDING
            piece["hazard"] = before if is_moot else hazard
            curve["solved"] = index + 1
