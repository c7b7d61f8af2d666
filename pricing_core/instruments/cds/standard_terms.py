"""The terms of a standard CDS trade, and the form of its valuation."""

from datetime import date, timedelta
from math import isfinite
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.pricer import not_finite
from pricing_core.base.schema import Amount, Flag, Frozen, Notice, Output, Spread, doc
from pricing_core.isda.schedule import STEP_IN, CdsMaturity
from pricing_core.isda.valuation import BASIS_POINT, RECOVERY_POINT, Marks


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


def money_columns(marks: Marks, position: Floats) -> dict[str, Floats]:
    """The amounts that add up over trades."""
    return {
        "accrued": np.abs(position) * marks.accrued,
        "cash_amount": position * (marks.upfront - marks.accrued),
        "pv": position * marks.pv,
    }


def risk_columns(marks: Marks, position: Floats) -> dict[str, Floats]:
    if marks.slopes is None:
        return {}
    # Adding zero turns the -0.0 of a sold trade's empty bucket into 0.0.
    changes = marks.slopes * (position[:, None] * BASIS_POINT) + 0.0
    buckets = changes[:, :-2]
    return ({"cs01": buckets.sum(axis=1), "cs01_buckets": buckets} if buckets.size else {}) | {
        "ir01": changes[:, -2],
        "recovery01": changes[:, -1] * (RECOVERY_POINT / BASIS_POINT),
        "jump_to_default": position * marks.jump_to_default,
    }


def as_rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    """One dictionary a row, from lists and arrays; an array must be finite."""
    if not np.isfinite(np.concatenate([c for c in columns.values() if not isinstance(c, list)], axis=None)).all():
        raise not_finite("valuation")
    # Filling copies of one template, column by column, is twice as quick as building each row afresh.
    rows: list[dict[str, Any]] = list(map(dict.copy, [dict.fromkeys(columns)] * len(next(iter(columns.values())))))
    for name, column in columns.items():
        for row, value in zip(rows, column if isinstance(column, list) else column.tolist(), strict=True):
            row[name] = value
    return rows


def valuation_rows(marks: Marks, today: date, days: Ints, position: Floats, **first: list[Any]) -> list[dict[str, Any]]:
    """The fields of a `Valuation` for each trade, after any `first` columns."""
    maturities, starts, upfront = days.tolist(), (STEP_IN - marks.accrued_days).tolist(), marks.upfront
    dates = {day: today + timedelta(day) for day in {STEP_IN, marks.settlement_day, *maturities, *starts}}
    columns: dict[str, Any] = {
        **first,
        "maturity_date": [dates[day] for day in maturities],
        "accrual_start": [dates[day] for day in starts],
        "step_in_date": [dates[STEP_IN]] * days.size,
        "cash_settlement_date": [dates[marks.settlement_day]] * days.size,
        "accrued_days": marks.accrued_days,
        "par_spread": marks.par_spread,
        "upfront": upfront,
        "clean_price": 100 * (1 - upfront),
        **money_columns(marks, position),
    }
    if marks.quoted_spread is not None:
        columns["quoted_spread"] = marks.quoted_spread.tolist()
    if risk := risk_columns(marks, position):
        columns["risk"] = as_rows(risk)
    rows = as_rows(columns)
    for index, spread in enumerate(columns.get("quoted_spread", ())):
        if not isfinite(spread):
            del rows[index]["quoted_spread"]
    return rows
