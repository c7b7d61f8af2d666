"""The terms of a standard CDS trade, and the form of its valuation."""

from datetime import date, timedelta
from math import isfinite
from typing import Annotated, Literal

from pydantic import Field

from pricing_core.base.fields import Amount, Flag, Spread, doc
from pricing_core.base.models import Frozen, Output
from pricing_core.base.notices import Notice, check_resendable
from pricing_core.isda.marks import BASIS_POINT, Marks
from pricing_core.isda.maturities import CdsMaturity
from pricing_core.isda.schedule import STEP_IN


class Trade(Frozen):
    """A standard contract, traded on the valuation date."""

    maturity: CdsMaturity = doc("A tenor, such as `5Y` or `0M`, or an ISO date.")
    coupon: Spread = doc("The running coupon a year, ACT/360; 0.01 is 100 bp.")
    notional: Amount = doc("In currency; always positive.")
    side: Literal["buy", "sell"] = doc("Of protection.")

    @property
    def position(self) -> float:
        """The notional of protection bought."""
        return self.notional if self.side == "buy" else -self.notional


OneTrade = Annotated[Trade, doc("The contract.")]
WithRisk = Annotated[Flag, doc("Whether to add the `risk` measures.")]


class Risk(Output):
    """Derivatives of `pv`, in currency, with the curve rebuilt from its quotes."""

    cs01: float | None = Field(None, description="Per 1 bp of all quotes; absent if the model has no quotes.")
    cs01_buckets: list[float] | None = Field(None, description="Per 1 bp of each quote, by ascending maturity.")
    cs01_maturities: list[date] | None = Field(
        None, description="The dates of the buckets. A book lists them once for each curve, in its totals."
    )
    ir01: float = doc("Per 1 bp of all continuous zero rates.")
    recovery01: float = doc("Per 0.01 of recovery, in curve and trade alike.")
    jump_to_default: float = doc("The gain if the name defaulted now.")


class Valuation(Output):
    """A standard contract, valued by the ISDA model."""

    maturity_date: date = doc("The last day of protection; never adjusted.")
    accrual_start: date = doc("The start of the current coupon period.")
    step_in_date: date = doc("The day after the trade date.")
    cash_settlement_date: date = doc("Three business days after the trade date.")
    accrued_days: int = doc("Days from `accrual_start` to the step-in date.")
    accrued: float = doc("The premium for those days, in currency; never negative.")
    par_spread: float = doc("The coupon that needs no upfront; 0.01 is 100 bp.")
    quoted_spread: float | None = Field(
        None, description="The flat-curve spread that gives the same upfront; 0.01 is 100 bp."
    )
    upfront: float = doc("Clean, as a fraction of notional; positive when the buyer pays, whatever `side` is.")
    clean_price: float = doc("100 (1 - upfront), in points.")
    cash_amount: float = doc("What `side` pays on the settlement date, in currency.")
    pv: float = doc("Today's value to `side` of all remaining flows, the whole next coupon included; in currency.")
    risk: Risk | None = Field(None, description="Given with `risk: true`.")


NO_QUOTED_SPREAD = Notice(
    code="no_quoted_spread", message="No flat hazard curve gives this upfront, so `quoted_spread` is left out."
)


def valuation_of(marks: Marks[float], today: date, day: int, position: float, buckets: list[date] | None) -> Valuation:
    """A trade's reply. `buckets` are the maturities of the curve's quotes; `position` is the protection bought."""
    risk = None
    if sensitivities := marks.sensitivities:
        risk = Risk(
            **marks.risk_amounts(sensitivities, position),
            cs01_buckets=None
            if sensitivities.by_quote is None
            else (position * BASIS_POINT * sensitivities.by_quote + 0.0).tolist(),
            cs01_maturities=buckets,
        )
    return Valuation(
        maturity_date=today + timedelta(day),
        accrual_start=today + timedelta(STEP_IN - marks.accrued_days),
        step_in_date=today + timedelta(STEP_IN),
        cash_settlement_date=today + timedelta(marks.settlement_day),
        accrued_days=int(marks.accrued_days),
        quoted_spread=marks.quoted_spread if marks.quoted_spread is None or isfinite(marks.quoted_spread) else None,
        risk=risk,
        **marks.amounts(position),
    )


def spread_notices(valuation: Valuation) -> list[Notice]:
    # A par spread that is the quoted one, but for rounding, needs no word of its own.
    too_wide = check_resendable(par_spread=valuation.par_spread / (1 + 1e-9), quoted_spread=valuation.quoted_spread)
    return [NO_QUOTED_SPREAD, *too_wide] if valuation.quoted_spread is None else too_wide
