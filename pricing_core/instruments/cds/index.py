"""A CDS index, from its own quote and from its constituents."""

from collections import defaultdict
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pricing_core.base.errors import Inside, InvalidInputError, PricingError
from pricing_core.base.limits import current_limits, require_at_most
from pricing_core.base.pricer import pricer
from pricing_core.base.schema import (
    Amount,
    Frozen,
    NonEmpty,
    Number,
    Result,
    Spread,
    check_units,
    distinct,
    doc,
    require_one_of,
)
from pricing_core.curves.flat_forward import Discounting
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate
from pricing_core.instruments.cds.standard import (
    FlatQuote,
    flat_curve,
    marks_on_flat_curve,
    quoted_spread_of,
    single_valuation,
    spread_notices,
    trade_day,
)
from pricing_core.instruments.cds.standard_terms import OneTrade, Valuation, WithRisk
from pricing_core.isda.bootstrap import CurveGroup, bootstrap_all
from pricing_core.isda.cds_quotes import CdsQuoteCurve, QuotedRecovery
from pricing_core.isda.schedule import Schedules
from pricing_core.isda.valuation import Marker, Marks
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
    """
    calendar = Calendar(valuation_date, holidays)
    day, position = trade_day(trade, calendar), trade.position * factor
    discounting = build_rates(rates, calendar)
    fields: dict[str, Any] = {}
    warnings = discounting.notices(day / DAYS_A_YEAR)
    if constituents is None or quoted_spread is not None or price is not None:
        given = require_one_of(quoted_spread=quoted_spread, price=price)
        quote = FlatQuote(given, quoted_spread) if price is None else FlatQuote.of_price(given, price)
        curve = flat_curve(calendar, discounting, recovery, trade, quote)
        marks = marks_on_flat_curve(curve, calendar, discounting, trade.coupon, quote, risk)
        fields["quoted"] = single_valuation(marks, calendar, day, position, curve)
        warnings += spread_notices(fields["quoted"])
    if constituents:
        marks = _intrinsic_marks(constituents, calendar, discounting, day, trade.coupon, risk)
        marks.quoted_spread = quoted_spread_of(
            marks, Schedules(calendar, discounting, [day]), discounting, 1 - recovery
        )
        intrinsic = fields["intrinsic"] = single_valuation(marks, calendar, day, position, None)
        intrinsic.get("risk", {}).pop("cs01_buckets", None)
        fields["intrinsic_spread"] = spread = intrinsic.get("quoted_spread")
        warnings += spread_notices(intrinsic)
        if spread is not None and "quoted" in fields:
            fields["basis"] = fields["quoted"]["quoted_spread"] - spread
    spreads = [quote.largest_spread for name in constituents or () for quote in name.curve.quotes]
    warnings += check_units(max(trade.coupon, quoted_spread or 0, *spreads))
    return IndexValuation(**fields, warnings=distinct(warnings))


def _intrinsic_marks(
    names: list[Constituent], calendar: Calendar, rates: Discounting, day: int, coupon: float, risk: bool
) -> Marks:
    require_at_most(current_limits().names, names, "names", "constituents")
    if len(currencies := sorted({name.curve.currency for name in names if name.curve.currency})) > 1:
        raise InvalidInputError(
            f"The curves are in {', '.join(currencies)}; an index has one currency.", "constituents"
        )
    total = sum(name.weight for name in names)
    groups: dict[CurveGroup, dict[int, float]] = defaultdict(dict)
    for index, built in enumerate(bootstrap_all([name.curve for name in names], calendar, rates)):
        with Inside("constituents", index, "curve"):
            if isinstance(built, PricingError):
                raise built
            group, row = built
            if risk and (error := group.risk_error(row)):
                raise error
        groups[group][row] = names[index].weight / total
    marker, sums, slopes = Marker(calendar, rates), np.zeros(3), np.zeros(3)
    for group, members in groups.items():
        rows, weights = np.array(list(members)), np.array(list(members.values()))
        marks = marker.mark(
            group, rows, np.full(rows.size, day), group.loss[rows, 0], np.full(rows.size, coupon), risk=risk
        )
        sums += np.array([marks.loss, marks.loss * marks.protection, marks.annuity]) @ weights
        if marks.slopes is not None:
            summed = weights @ marks.slopes
            slopes += summed[:-2].sum(), *summed[-2:]
    loss, protection, annuity = sums[:, None]
    dates = marks.accrued_days[:1], marks.settlement_day, marks.settlement_discount
    return Marks(loss, np.array([coupon]), protection / loss, annuity, *dates, slopes=slopes[None] if risk else None)
