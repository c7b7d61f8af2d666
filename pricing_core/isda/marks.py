"""What follows from a standard contract's legs. The same formulas serve one trade and a column of them."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from pricing_core.base.arrays import Floats
from pricing_core.isda.schedule import ACCRUAL_BASIS

BASIS_POINT = 1e-4
RECOVERY_POINT = 0.01

Value = TypeVar("Value", float, Floats)


@dataclass(slots=True)
class Slopes(Generic[Value]):
    """Derivatives of `pv`, with the curve rebuilt from its quotes."""

    by_rate: Value
    by_recovery: Value
    by_all_quotes: Value | None = None
    # By ascending maturity; for many trades, one trade's after another's.
    by_quote: Floats | None = None


@dataclass(slots=True)
class Marks(Generic[Value]):
    """For a buyer of unit notional."""

    loss: Value
    coupon: Value
    protection: Value
    annuity: Value
    accrued_days: Value
    settlement_day: int
    settlement_discount: float
    # NaN where no flat hazard gives the upfront.
    quoted_spread: Value | None = None
    slopes: Slopes[Value] | None = None

    @property
    def clean_value(self) -> Value:
        return self.loss * self.protection - self.coupon * self.annuity

    @property
    def upfront(self) -> Value:
        return self.clean_value / self.settlement_discount

    @property
    def par_spread(self) -> Value:
        return self.loss * self.protection / self.annuity

    @property
    def accrued(self) -> Value:
        return self.coupon * self.accrued_days / ACCRUAL_BASIS

    @property
    def pv(self) -> Value:
        return self.clean_value - self.accrued * self.settlement_discount

    @property
    def jump_to_default(self) -> Value:
        return self.loss - self.accrued - self.pv

    def amounts(self, position: Value) -> dict[str, Value]:
        """By the name of each in a valuation. `position` is the notional of protection bought."""
        upfront, accrued = self.upfront, self.accrued
        return {
            "accrued": abs(position) * accrued,
            "par_spread": self.par_spread,
            "upfront": upfront,
            "clean_price": 100 * (1 - upfront),
            "cash_amount": position * (upfront - accrued),
            "pv": position * self.pv,
        }

    def risk_amounts(self, slopes: Slopes[Value], position: Value) -> dict[str, Value]:
        """All but the buckets. Adding zero turns the -0.0 of a sold trade into 0.0."""
        amounts = {} if slopes.by_all_quotes is None else {"cs01": position * BASIS_POINT * slopes.by_all_quotes + 0.0}
        return amounts | {
            "ir01": position * BASIS_POINT * slopes.by_rate + 0.0,
            "recovery01": position * RECOVERY_POINT * slopes.by_recovery + 0.0,
            "jump_to_default": position * self.jump_to_default,
        }
