"""A CDS index, from its own quote and from its constituents."""

from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import Amount, NonEmpty, Number, Spread, doc, require_one_of
from pricing_core.base.limits import current_limits, require_at_most
from pricing_core.base.models import Frozen
from pricing_core.base.notebook.tables import Tables, row_each, summary_of
from pricing_core.base.notices import check_units, distinct
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.curves.flat_forward import Discounting
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate
from pricing_core.instruments.cds.flat_quote import FlatQuote, flat_curve, marks_on_flat_curve, trade_day
from pricing_core.instruments.cds.model_legs import quoted_spread_of
from pricing_core.instruments.cds.standard_terms import OneTrade, Valuation, WithRisk, spread_notices, valuation_of
from pricing_core.isda.cds_quotes import CdsQuoteCurve, QuotedRecovery
from pricing_core.isda.credit_curves import FEWER_CURVES, CreditCurves, risk_unavailable_error
from pricing_core.isda.marks import Marks, Sensitivities
from pricing_core.isda.valuation import MarkOptions, mark_many
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates


class Constituent(Frozen):
    """A name of the index that has not defaulted."""

    curve: CdsQuoteCurve = doc("Its quotes and recovery.")
    weight: Amount = Field(1.0, description="Its size against the other names; only the ratios count.")


class IndexValuation(Result):
    """Amounts are on the notional times the factor; `upfront` and `clean_price` are per unit of that."""

    quoted: Valuation | None = Field(None, description="From the index's own quote, on a flat curve.")
    intrinsic: Valuation | None = Field(None, description="The same contract on each constituent, added up.")
    intrinsic_spread: float | None = Field(
        None, description="The quoted spread of the intrinsic upfront, at the index's recovery; 0.01 is 100 bp."
    )
    basis: float | None = Field(None, description="The quoted spread less the intrinsic one; 0.0001 is 1 bp.")

    def _tables(self) -> Tables:
        given = {
            name: valuation for name, valuation in (("quoted", self.quoted), ("intrinsic", self.intrinsic)) if valuation
        }
        return {
            "valuations": row_each(list(given.values()), Valuation, labels={"valuation": list(given)}),
            "summary": summary_of(self, *given),
        }


@pricer
def price_index(
    rates: Rates,
    recovery: Annotated[QuotedRecovery, doc("The recovery that the index is quoted at, as a fraction.")],
    trade: OneTrade,
    *,
    valuation_date: TradeDate,
    factor: Annotated[Number, Field(gt=0, le=1, description="The share of the notional that has not defaulted.")] = 1.0,
    quoted_spread: Annotated[Spread | None, doc("The index's flat-curve spread; 0.01 is 100 bp.")] = None,
    price: Annotated[
        Annotated[Number, Field(ge=0, le=1000)] | None, doc("In place of the spread: the clean price, 100 at par.")
    ] = None,
    constituents: Annotated[NonEmpty[Constituent] | None, doc("The names that have not defaulted.")] = None,
    risk: WithRisk = False,
    holidays: Holidays = None,
) -> IndexValuation:
    """A CDS index from its quoted spread or price, from its constituents, or from both with their basis.

    The trade's notional is the original one. The intrinsic `cs01` moves every quote of every name, and
    `jump_to_default` is that of all names at once.

    >>> trade = pc.Trade(maturity="5Y", coupon=0.01, notional=10_000_000, side="buy")
    >>> index = pc.price_index(pc.FlatCurve(rate=0.04), 0.4, trade, quoted_spread=0.006, valuation_date="2026-12-15")
    >>> round(index.quoted.clean_price, 3)
    101.79
    """
    calendar = Calendar(valuation_date, holidays)
    day, position = trade_day(trade, calendar), trade.position * factor
    discounting = build_rates(rates, calendar)
    quoted = intrinsic = None
    warnings = discounting.notices(day / DAYS_A_YEAR)
    if constituents is None or quoted_spread is not None or price is not None:
        given = require_one_of(quoted_spread=quoted_spread, price=price)
        quote = FlatQuote(given, quoted_spread) if price is None else FlatQuote.of_price(given, price)
        curve = flat_curve(calendar, discounting, recovery, trade, quote)
        marks = marks_on_flat_curve(curve, day, trade.coupon, quote, risk)
        quoted = valuation_of(marks, calendar.today, day, position, curve.maturity_dates())
        warnings += spread_notices(quoted)
    if constituents:
        marks = _intrinsic_marks(constituents, calendar, discounting, day, trade.coupon, risk)
        marks.quoted_spread = quoted_spread_of(marks, calendar, discounting, day, 1 - recovery)
        intrinsic = valuation_of(marks, calendar.today, day, position, None)
        warnings += spread_notices(intrinsic)
    index_spread, spread = (valuation.quoted_spread if valuation else None for valuation in (quoted, intrinsic))
    basis = None if index_spread is None or spread is None else index_spread - spread
    spreads = [quote.largest_spread for name in constituents or () for quote in name.curve.quotes]
    warnings += check_units(max(trade.coupon, quoted_spread or 0, *spreads))
    return IndexValuation(
        quoted=quoted, intrinsic=intrinsic, intrinsic_spread=spread, basis=basis, warnings=distinct(warnings)
    )


def _intrinsic_marks(
    names: list[Constituent], calendar: Calendar, rates: Discounting, day: int, coupon: float, risk: bool
) -> Marks[float]:
    require_at_most(current_limits().names, names, "names", "constituents")
    if len(currencies := sorted({name.curve.currency for name in names if name.curve.currency})) > 1:
        raise InvalidInputError(
            f"The curves are in {', '.join(currencies)}; an index has one currency.", "constituents"
        )
    curves, count = CreditCurves([name.curve for name in names], calendar, rates, remedy=FEWER_CURVES), len(names)
    if curves.errors:
        with Inside("constituents", min(curves.errors), "curve"):
            raise curves.errors[min(curves.errors)]
    options = MarkOptions(risk=risk, quoted_spread=False)
    name_marks, _, is_valued = mark_many(curves, np.arange(count), np.full(count, day), np.full(count, coupon), options)
    if not is_valued.all():
        with Inside("constituents", int(is_valued.argmin()), "curve"):
            raise risk_unavailable_error("quotes")

    def mean(values: Floats) -> float:
        return float(np.average(values, weights=[name.weight for name in names]))

    marks = Marks(
        loss=mean(name_marks.loss),
        coupon=coupon,
        protection_leg=mean(name_marks.loss * name_marks.protection_leg) / mean(name_marks.loss),
        risky_annuity=mean(name_marks.risky_annuity),
        accrued_days=float(name_marks.accrued_days[0]),
        settlement_day=name_marks.settlement_day,
        settlement_discount=name_marks.settlement_discount,
    )
    if (by_name := name_marks.sensitivities) and by_name.by_all_quotes is not None:
        marks.sensitivities = Sensitivities(
            mean(by_name.by_rate), mean(by_name.by_recovery), mean(by_name.by_all_quotes)
        )
    return marks
