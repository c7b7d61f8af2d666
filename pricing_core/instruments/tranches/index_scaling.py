"""The one multiple of every name's hazard at which the names add up to their index."""

from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, NoSolutionError, UnsupportedModelError
from pricing_core.base.fields import Spread, doc
from pricing_core.base.limits import checkpoint
from pricing_core.base.models import Frozen
from pricing_core.base.wording import workable_range
from pricing_core.dates.calendar import Calendar
from pricing_core.instruments.cds.flat_quote import FlatQuote, flat_curve
from pricing_core.instruments.cds.standard_terms import Trade
from pricing_core.instruments.options.index_option_terms import Price
from pricing_core.instruments.tranches.leg_weights import leg_weights
from pricing_core.isda.cds_quotes import QuotedRecovery
from pricing_core.isda.maturities import CdsMaturity, maturity_day
from pricing_core.isda.valuation import MarkOptions, mark_one
from pricing_core.numerics.roots import solve_increasing
from pricing_core.portfolio.base import Pool
from pricing_core.portfolio.copula_pool import CopulaPool
from pricing_core.processes.factor import Factor

_LARGEST_SCALE = 1e4


class PoolIndex(Frozen):
    """The index on the pool's surviving names, with its `quoted_spread` or its `clean_price`."""

    maturity: CdsMaturity = doc("A tenor, such as `5Y`, or an ISO date.")
    coupon: Spread = doc("The running coupon a year; 0.01 is 100 bp.")
    recovery: QuotedRecovery = doc("The recovery that it is quoted at, as a fraction.")
    quoted_spread: Spread | None = Field(None, description="The flat-curve spread; 0.01 is 100 bp.")
    clean_price: Price | None = Field(None, description="In points, 100 at par.")

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        self.require_one_of("quoted_spread", "clean_price")
        return self

    @property
    def largest_spread(self) -> float:
        return max(self.coupon, self.quoted_spread or 0.0)


class Scaling(NamedTuple):
    pool: CopulaPool
    scale: float
    # The derivative in the scale of the index's value per unit notional.
    index_derivative: float


def scaled_to_index(pool: Pool, index: PoolIndex, calendar: Calendar, rates: Factor) -> Scaling:
    if not isinstance(pool, CopulaPool):
        raise UnsupportedModelError("Only a `gaussian_copula` has names to scale. Remove `index`.", "index")
    with Inside("index"):
        with Inside("maturity"):
            day = maturity_day(index.maturity, calendar)
        quote = FlatQuote("quoted_spread", index.quoted_spread)
        if index.clean_price is not None:
            quote = FlatQuote.of_price("clean_price", index.clean_price)
        trade = Trade(maturity=index.maturity, coupon=index.coupon, notional=1.0, side="buy")
        curve = flat_curve(calendar, rates, index.recovery, trade, quote)
        target = mark_one(
            curve, day, curve.loss, index.coupon, MarkOptions(risk=False, quoted_spread=False)
        ).clean_value
        return scaled_to_value(pool, target, day, index.coupon, calendar, rates)


def scaled_to_value(
    pool: CopulaPool, target: float, day: int, coupon: float, calendar: Calendar, rates: Factor
) -> Scaling:
    """The pool with its hazards scaled to match `target`, the index's clean value per unit of surviving notional."""
    names, weights = pool.names, leg_weights(calendar, rates, day, pool.knots)
    hazards, surviving = names.cumulative_hazards(weights.times), names.counts @ names.sizes
    # What each default probability adds to the mean value of the names' own contracts.
    effects = np.outer(weights.loss_weights, names.losses) - coupon * np.outer(weights.reduction_weights, names.sizes)
    effects *= names.counts / surviving
    riskless = -coupon * float(weights.annuity(np.zeros(weights.times.size)))

    def residual(scale: Floats) -> tuple[Floats, Floats]:
        checkpoint()
        default_probs = -np.expm1(-scale * hazards)
        return np.array([riskless + np.vdot(effects, default_probs) - target]), np.array(
            [np.vdot(effects, hazards * (1 - default_probs))]
        )

    scale = solve_increasing(residual, np.ones(1), 0.0, _LARGEST_SCALE)
    missed, index_derivative = residual(scale)
    if not abs(missed[0]) < 1e-9:
        values = (target + residual(np.array([bound]))[0][0] for bound in (_LARGEST_SCALE, 0.0))
        prices = workable_range(*(100 * (1 - value / weights.settlement_discount) for value in values))
        raise NoSolutionError(f"No multiple of the names' hazards gives this index. Clean prices {prices} would fit.")
    return Scaling(pool.scaled(float(scale[0])), float(scale[0]), float(index_derivative[0]))
