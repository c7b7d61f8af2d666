"""One standard CDS contract: under any model, or from a quoted spread or an upfront."""

from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.fields import MAX_UPFRONT, Number, Spread, Upfront, doc, require_one_of
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.notices import Notice, check_units, distinct
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate
from pricing_core.instruments.cds.flat_quote import FlatQuote, flat_curve, marks_on_flat_curve, trade_day
from pricing_core.instruments.cds.model_legs import bumped_sensitivities, mark_under_model, quoted_spread_of
from pricing_core.instruments.cds.standard_legs import (
    ContractLegs,
    Coupon,
    WithSchedule,
    contract_legs,
    coupon_schedule,
)
from pricing_core.instruments.cds.standard_terms import (
    OneTrade,
    Valuation,
    WithRisk,
    spread_notices,
    valuation_of,
)
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.maturities import check_roll
from pricing_core.isda.schedule import ACCRUAL_BASIS
from pricing_core.isda.timeline import timeline_for_any_model
from pricing_core.isda.valuation import MarkOptions, mark_one
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import Factor, build_rates
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import (
    CdsRecovery,
    Recovery,
    constant_recovery,
    loss_given_default,
    mean_recovery,
)

CleanPrice = Annotated[Number, Field(ge=100 * (1 - MAX_UPFRONT), le=100 * (1 + MAX_UPFRONT))]

_NO_QUOTES = Notice(
    code="no_cs01",
    message="The model has no `cds_quotes` to move, so `cs01` and its buckets do not exist. `ir01`, `recovery01` "
    "and `jump_to_default` hold the intensity's parameters still. Give a process `fit_to` quotes for spread risk.",
)


class CdsValuation(ContractLegs, Valuation, Result):
    """A standard contract, valued by the ISDA model."""

    def _tables(self) -> Tables:
        return {"summary": row_each([self], CdsValuation), "schedule": row_each(self.schedule, Coupon)}


@pricer
def price_cds(
    model: Model,
    trade: OneTrade,
    *,
    valuation_date: TradeDate,
    recovery: CdsRecovery = None,
    risk: WithRisk = False,
    schedule: WithSchedule = False,
    holidays: Holidays = None,
) -> CdsValuation:
    """A standard CDS contract under any model.

    With `risk`, `ir01`, `recovery01` and `jump_to_default` exist for every model. `cs01` and its buckets
    exist where the intensity is, or is fitted to, `cds_quotes`.

    >>> curve = pc.CdsQuoteCurve(recovery=0.4, quotes=[pc.CdsQuote(maturity="5Y", par_spread=0.0125)])
    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=curve)
    >>> trade = pc.Trade(maturity="5Y", coupon=0.01, notional=10_000_000, side="buy")
    >>> cds = pc.price_cds(model, trade, valuation_date="2026-12-15", risk=True)
    >>> round(cds.upfront, 6), round(cds.cash_amount, 2), round(cds.risk.cs01, 2)
    (0.010902, 85126.41, 4315.59)
    """
    calendar = Calendar(valuation_date, holidays)
    day = trade_day(trade, calendar)
    loss = loss_given_default(recovery, model)
    credit = model.build(calendar)
    credit.require_work_for(np.array([day / DAYS_A_YEAR]))
    quotes = credit.intensity.quotes
    if quotes and model.is_plain and credit.intensity.is_piecewise_flat:
        marks = mark_one(quotes, day, loss, trade.coupon, MarkOptions(risk=risk, quoted_spread=True))
    else:
        marks = mark_under_model(credit, calendar, day, loss, trade.coupon)
        marks.quoted_spread = quoted_spread_of(marks, calendar, credit.rates, day, loss)
        marks.sensitivities = bumped_sensitivities(credit, calendar, day, loss, trade.coupon) if risk else None
    buckets = quotes.maturity_dates() if quotes and risk else None
    valuation = valuation_of(marks, calendar.today, day, trade.position, buckets)
    legs = contract_legs(marks, trade, coupon_schedule(credit, calendar, day, trade) if schedule else None)
    warnings = credit.notices(day / DAYS_A_YEAR) + check_units(trade.coupon) + spread_notices(valuation)
    warnings += check_roll([trade.maturity], calendar.today)
    if risk and not quotes:
        warnings.append(_NO_QUOTES)
    return CdsValuation(**vars(valuation), **vars(legs), warnings=distinct(warnings))


@pricer
def convert_cds(
    rates: Rates,
    recovery: Recovery,
    trade: OneTrade,
    *,
    valuation_date: TradeDate,
    quoted_spread: Annotated[Spread | None, doc("The flat-curve spread; 0.01 is 100 bp.")] = None,
    upfront: Annotated[Upfront | None, doc("Clean, as a fraction of notional; positive when the buyer pays.")] = None,
    clean_price: Annotated[CleanPrice | None, doc("100 (1 - upfront), in points: 97.2 is 2.8% upfront.")] = None,
    cash_amount: Annotated[
        Number | None, doc("What the trade's `side` pays at settlement, net of accrued; in currency.")
    ] = None,
    risk: WithRisk = False,
    schedule: WithSchedule = False,
    holidays: Holidays = None,
) -> CdsValuation:
    """From any one of quoted spread, upfront, clean price and cash amount to the others, on a flat hazard curve.

    Risk moves or holds the quoted spread, whichever of them is given.

    >>> trade = pc.Trade(maturity="5Y", coupon=0.01, notional=10_000_000, side="buy")
    >>> cds = pc.convert_cds(pc.FlatCurve(rate=0.04), 0.4, trade, quoted_spread=0.0125, valuation_date="2026-12-15")
    >>> round(cds.upfront, 6), round(cds.accrued, 2)
    (0.010902, 23888.89)
    """
    given = require_one_of(
        quoted_spread=quoted_spread, upfront=upfront, clean_price=clean_price, cash_amount=cash_amount
    )
    calendar = Calendar(valuation_date, holidays)
    day = trade_day(trade, calendar)
    discounting = build_rates(rates, calendar)
    if clean_price is not None:
        quote = FlatQuote.of_price(given, clean_price)
    elif cash_amount is not None:
        contract = contract_maturing(timeline_for_any_model(calendar, discounting, np.array([day])), day)
        accrued = trade.coupon * contract.accrued_days / ACCRUAL_BASIS
        hint = " The upfront is the cash that a buyer pays, plus the accrued, over the notional."
        quote = FlatQuote(given, upfront=cash_amount / trade.position + accrued, hint=hint)
    else:
        quote = FlatQuote(given, quoted_spread, upfront)
    curve = flat_curve(calendar, discounting, mean_recovery(constant_recovery(recovery)), trade, quote)
    marks = marks_on_flat_curve(curve, day, trade.coupon, quote, risk)
    valuation = valuation_of(marks, calendar.today, day, trade.position, curve.maturity_dates())
    credit = Credit(discounting, Factor(curve.hazards), NO_DEFAULT_DATES)
    legs = contract_legs(marks, trade, coupon_schedule(credit, calendar, day, trade) if schedule else None)
    warnings = discounting.notices(day / DAYS_A_YEAR) + check_units(max(trade.coupon, quoted_spread or 0))
    warnings += check_roll([trade.maturity], calendar.today)
    return CdsValuation(**vars(valuation), **vars(legs), warnings=warnings + spread_notices(valuation))
