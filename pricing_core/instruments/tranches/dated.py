"""Tranches as they trade: on the standard contract's dates, with accrued and upfront."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import NonEmpty, doc
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.notices import Notice, check_resendable, check_units, distinct, tolerance_not_reached
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate
from pricing_core.instruments.cds.standard_terms import Trade, Valuation, WithRisk, valuation_of
from pricing_core.instruments.tranches.dated_legs import DatedLegs, TrancheStack, dated_legs, dated_legs_cost
from pricing_core.instruments.tranches.dated_risk import TrancheSensitivities, tranche_sensitivities
from pricing_core.instruments.tranches.index_scaling import PoolIndex, Scaling, scaled_to_index
from pricing_core.instruments.tranches.slices import LOSS_ABOVE_NOTIONAL, MAX_TRANCHES, NEGATIVE_LOSS, Slice
from pricing_core.isda.marks import BASIS_POINT, RECOVERY_POINT, Marks
from pricing_core.isda.maturities import maturity_day
from pricing_core.portfolio.base import Pool
from pricing_core.portfolio.catalog import LossModel
from pricing_core.portfolio.copula_pool import CopulaPool
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates

# An outstanding share below this is rounding.
WIPED_OUT = 1e-9
_NO_QUOTES = Notice(code="no_cs01", message="No name of the pool has `cds_quotes` to move, so there is no `cs01`.")


class DatedTranche(Slice, Trade):
    """A tranche as a standard contract. Its notional and its points are the original ones."""


class TrancheRisk(Output):
    """Derivatives of `pv`, in currency, with `hazard_scale` held. Lists have a place for each entry of `names`."""

    cs01: float | None = Field(None, description="Per 1 bp of all the names' quotes.")
    cs01_by_name: list[float] | None = Field(None, description="Per 1 bp of each entry's quotes.")
    ir01: float = doc("Per 1 bp of all continuous zero rates.")
    recovery01: float | None = Field(None, description="Per 0.01 of every surviving name's recovery.")
    jump_to_default: list[float] | None = Field(None, description="The gain if one name of the entry defaulted now.")
    correlation01: float | None = Field(None, description="Per 0.01 of every correlation.")
    delta: float | None = Field(
        None, description="With `index`: the move with its quote, as a multiple of bought index protection's."
    )


class TrancheValuation(Valuation):
    """`upfront`, `par_spread`, `accrued` and `cash_amount` are on the outstanding notional."""

    attachment: float = doc("As it was sent.")
    detachment: float = doc("As it was sent.")
    outstanding: float = doc("The share of the notional that losses and recoveries have left, as a fraction.")
    expected_loss: float = doc("By maturity, the loss so far included; a fraction of the original notional.")
    risk: TrancheRisk | None = Field(None, description="Given with `risk: true`.")  # type: ignore[assignment]


class TrancheValuations(Result):
    """Valued tranches."""

    tranches: list[TrancheValuation] = doc("In the order asked.")
    hazard_scale: float | None = Field(None, description="With `index`: the multiple of every name's hazard.")

    def _tables(self) -> Tables:
        return {"tranches": row_each(self.tranches, TrancheValuation)}


@pricer
def price_tranches(
    rates: Rates,
    loss_model: LossModel,
    tranches: Annotated[NonEmpty[DatedTranche], Field(max_length=MAX_TRANCHES, description="They may overlap.")],
    *,
    valuation_date: TradeDate,
    index: Annotated[PoolIndex | None, doc("The names' hazards are scaled so that they add up to it.")] = None,
    risk: WithRisk = False,
    holidays: Holidays = None,
) -> TrancheValuations:
    """Tranches on the standard contract's dates, under any loss model, with risk by name.

    Losses write a tranche down from below, and recoveries the most senior one from above.

    >>> names = [pc.PoolName(intensity=pc.FlatCurve(rate=0.02), recovery=0.4, count=125)]
    >>> pool = pc.GaussianCopula(correlation=0.3, names=names)
    >>> terms = {"maturity": "5Y", "coupon": 0.01, "notional": 10_000_000, "side": "sell"}
    >>> mezzanine = pc.DatedTranche(attachment=0.03, detachment=0.07, **terms)
    >>> priced = pc.price_tranches(pc.FlatCurve(rate=0.04), pool, [mezzanine], valuation_date="2026-12-15")
    >>> round(priced.tranches[0].upfront, 4)
    0.3243
    """
    calendar = Calendar(valuation_date, holidays)
    by_day: dict[int, list[int]] = {}
    for place, tranche in enumerate(tranches):
        with Inside("tranches", place, "maturity"):
            by_day.setdefault(maturity_day(tranche.maturity, calendar), []).append(place)
    discounting = build_rates(rates, calendar)
    pool = loss_model.build(calendar, discounting)
    scaling = scaled_to_index(pool, index, calendar, discounting) if index else None
    pool = scaling.pool if scaling else pool
    require_outstanding(pool, tranches, "tranches")
    stacks = {day: TrancheStack([tranches[place] for place in places]) for day, places in by_day.items()}
    pool.require_work(sum(dated_legs_cost(day, pool, stack, risk=risk) for day, stack in stacks.items()))
    valuations, notices = {}, []
    for day, places in by_day.items():
        same_maturity = [tranches[place] for place in places]
        stack, coupons = stacks[day], np.array([tranche.coupon for tranche in same_maturity])
        legs = dated_legs(calendar, discounting, day, pool, stack)
        sensitivities = tranche_sensitivities(legs, pool, stack, coupons, discounting) if risk else None
        for column, (place, tranche) in enumerate(zip(places, same_maturity, strict=True)):
            measures = tranche_risk(sensitivities, column, tranche.position, pool, scaling) if sensitivities else None
            valuations[place] = tranche_valuation(legs, column, tranche, valuation_date, day, measures)
        notices += leg_notices(legs, pool) + ([_NO_QUOTES] if sensitivities and sensitivities.by_quotes is None else [])
    horizon = max(by_day) / DAYS_A_YEAR
    warnings = pool.notices(horizon) + discounting.notices(horizon)
    warnings += check_units(max(index.largest_spread if index else 0, *(tranche.coupon for tranche in tranches)))
    warnings += check_resendable(par_spread=max(valuation.par_spread for valuation in valuations.values()))
    return TrancheValuations(
        tranches=[valuations[place] for place in range(len(tranches))],
        hazard_scale=scaling.scale if scaling else None,
        warnings=distinct(warnings + notices),
    )


def outstanding_shares(pool: Pool, slices: Sequence[Slice]) -> Floats:
    stack, recovered = TrancheStack(slices), pool.recoveries.so_far if isinstance(pool, CopulaPool) else 0.0
    return 1 - stack.of(np.minimum(pool.realized_loss, stack.caps) + np.maximum(recovered + stack.caps - 1, 0))


def require_outstanding(pool: Pool, slices: Sequence[Slice], field: str) -> None:
    if (is_gone := outstanding_shares(pool, slices) < WIPED_OUT).any():
        message = f"The defaults so far, with a loss of {pool.realized_loss:.6g}, have left nothing of this tranche."
        raise InvalidInputError(f"{message} Leave it out.", field, int(is_gone.argmax()))


def leg_notices(legs: DatedLegs, pool: Pool) -> list[Notice]:
    notices = tolerance_not_reached("The integral over time", legs.unresolved) if legs.unresolved else []
    is_negative = not pool.is_consistent and min(legs.weights.protection(legs.losses).min(), legs.losses.min()) < -1e-9
    notices += [NEGATIVE_LOSS] if is_negative else []
    return [*notices, LOSS_ABOVE_NOTIONAL] if not pool.is_consistent and legs.losses.max() > 1 + 1e-6 else notices


def tranche_valuation(
    legs: DatedLegs, column: int, tranche: DatedTranche, today: date, day: int, risk: TrancheRisk | None
) -> TrancheValuation:
    weights, losses, reductions = legs.weights, legs.losses[:, column], legs.reductions[:, column]
    outstanding = float(1 - reductions[0])
    protection = float(weights.protection(losses))
    marks = Marks(
        loss=1.0,
        coupon=tranche.coupon,
        # Rounding must not make a tiny spread negative.
        protection_leg=(0.0 if -1e-9 < protection < 0 else protection) / outstanding,
        risky_annuity=float(weights.annuity(reductions)) / outstanding,
        accrued_days=int(weights.accrued_days),
        settlement_day=int(weights.settlement_day),
        settlement_discount=weights.settlement_discount,
    )
    fields = vars(valuation_of(marks, today, day, tranche.position * outstanding, None)) | {"risk": risk}
    return TrancheValuation(
        attachment=tranche.attachment,
        detachment=tranche.detachment,
        outstanding=outstanding,
        expected_loss=losses[-1],
        **fields,
    )


def tranche_risk(
    sensitivities: TrancheSensitivities, column: int, position: float, pool: Pool, scaling: Scaling | None
) -> TrancheRisk:
    def amount(by_tranche: Floats | None, unit: float) -> float | None:
        return None if by_tranche is None else position * unit * by_tranche[..., column].sum() + 0.0

    def by_name(by_entry: Floats | None, unit: float) -> list[float] | None:
        if by_entry is None or not isinstance(pool, CopulaPool):
            return None
        return pool.names.in_input_order(position * unit * by_entry[:, column])

    return TrancheRisk(
        cs01=amount(sensitivities.by_quotes, BASIS_POINT),
        cs01_by_name=by_name(sensitivities.by_quotes, BASIS_POINT),
        ir01=amount(sensitivities.by_rate, BASIS_POINT) or 0.0,
        recovery01=amount(sensitivities.by_recovery, RECOVERY_POINT),
        jump_to_default=by_name(sensitivities.on_default, 1.0),
        correlation01=amount(sensitivities.by_correlation, 0.01),
        # The index's own cs01 cancels, since its quote acts only through the scale.
        delta=amount(sensitivities.by_scale, 1 / (abs(position) * scaling.index_derivative))
        if scaling and scaling.index_derivative
        else None,
    )
