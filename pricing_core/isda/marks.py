"""What follows from a standard contract's legs. The same formulas serve one trade and a column of them."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from pricing_core.base.arrays import Floats
from pricing_core.isda.schedule import ACCRUAL_BASIS

BASIS_POINT = 1e-4
RECOVERY_POINT = 0.01

Value = TypeVar("Value", float, Floats)


@dataclass(slots=True)
class Sensitivities(Generic[Value]):
    """Derivatives of `pv`, with the curve rebuilt from its quotes."""

    # The derivative in a parallel shift of the continuous zero rates. Per basis point it is `ir01`, the rate DV01.
    by_rate: Value
    by_recovery: Value
    by_all_quotes: Value | None = None
    # One derivative for each quote, by ascending maturity; those of many trades are concatenated.
    by_quote: Floats | None = None


@dataclass(slots=True)
class Marks(Generic[Value]):
    """The legs and values of a standard contract, for a buyer of protection on unit notional."""

    loss: Value
    coupon: Value
    protection_leg: Value
    risky_annuity: Value
    accrued_days: Value
    settlement_day: int
    settlement_discount: float
    # NaN where no flat hazard gives the upfront.
    quoted_spread: Value | None = None
    sensitivities: Sensitivities[Value] | None = None

    @property
    def clean_value(self) -> Value:
        return self.loss * self.protection_leg - self.coupon * self.risky_annuity

    @property
    def upfront(self) -> Value:
        return self.clean_value / self.settlement_discount

    @property
    def par_spread(self) -> Value:
        return self.loss * self.protection_leg / self.risky_annuity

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
        """A valuation's figures by field name. `position` is the notional of protection bought."""
        upfront, accrued = self.upfront, self.accrued
        return {
            "accrued": abs(position) * accrued,
            "par_spread": self.par_spread,
            "upfront": upfront,
            "clean_price": 100 * (1 - upfront),
            "cash_amount": position * (upfront - accrued),
            "pv": position * self.pv,
        }

    def risk_amounts(self, sensitivities: Sensitivities[Value], position: Value) -> dict[str, Value]:
        """The risk figures by field name, without CS01 buckets. Adding 0 turns a sold trade's -0.0 into 0.0."""
        amounts = (
            {}
            if sensitivities.by_all_quotes is None
            else {"cs01": position * BASIS_POINT * sensitivities.by_all_quotes + 0.0}
        )
        return amounts | {
            "ir01": position * BASIS_POINT * sensitivities.by_rate + 0.0,
            "recovery01": position * RECOVERY_POINT * sensitivities.by_recovery + 0.0,
            "jump_to_default": position * self.jump_to_default,
        }
