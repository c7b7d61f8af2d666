"""The same work in QuantLib: bootstrap, IsdaCdsEngine, and bucketed CS01 by bumping each quote."""

from collections import defaultdict

import QuantLib as ql

from benchmarks.market import RATE_DATES, RATE_FACTORS, TODAY

BUMP = 1e-4
CALENDAR, RULE = ql.WeekendsOnly(), ql.DateGeneration.CDS2015


def value_book(curves, trades, risk):
    """For each trade its pv, and its buckets if `risk`."""
    today, rates = _day()
    by_curve = defaultdict(list)
    for index, trade in enumerate(trades):
        by_curve[trade["curve"]].append(index)
    results = [None] * len(trades)
    for name, indices in by_curve.items():
        quotes, engine = _engine(curves[name], today, rates)
        swaps = [_swap(trades[index], today, engine) for index in indices]
        values, buckets = [swap.NPV() for swap in swaps], []
        for quote in quotes if risk else ():
            quote.setValue(quote.value() + BUMP)
            buckets.append([swap.NPV() - value for swap, value in zip(swaps, values, strict=True)])
            quote.setValue(quote.value() - BUMP)
        for at, index in enumerate(indices):
            results[index] = values[at], [bucket[at] for bucket in buckets]
    return results


def scenario_runner(curves, trades):
    """Builds everything once. The function then scales every quote by its own factor, and gives the P&L."""
    today, rates = _day()
    built = {name: _engine(curve, today, rates) for name, curve in curves.items()}
    swaps = [_swap(trade, today, built[trade["curve"]][1]) for trade in trades]
    quotes = [(quote, quote.value()) for own, _ in built.values() for quote in own]
    before = sum(swap.NPV() for swap in swaps)

    def pnl(factors):
        for (quote, level), factor in zip(quotes, factors, strict=True):
            quote.setValue(level * factor)
        return sum(swap.NPV() for swap in swaps) - before

    return pnl


def _day():
    today = ql.Settings.instance().evaluationDate = ql.DateParser.parseISO(TODAY)
    dates = [today, *map(ql.DateParser.parseISO, RATE_DATES)]
    return today, ql.YieldTermStructureHandle(ql.DiscountCurve(dates, [1.0, *RATE_FACTORS], ql.Actual365Fixed()))


def _engine(curve, today, rates):
    quotes = [ql.SimpleQuote(quote["par_spread"]) for quote in curve["quotes"]]
    helpers = [
        ql.SpreadCdsHelper(
            ql.QuoteHandle(handle), ql.Period(quote["maturity"]), 0, CALENDAR, ql.Quarterly, ql.Following, RULE,
            ql.Actual360(), curve["recovery"], rates, True, True, ql.Date(), ql.Actual360(True), True,
            ql.CreditDefaultSwap.ISDA,
        )
        for handle, quote in zip(quotes, curve["quotes"], strict=True)
    ]  # fmt: skip
    hazards = ql.PiecewiseFlatHazardRate(today, helpers, ql.Actual365Fixed())
    hazards.enableExtrapolation()
    return quotes, ql.IsdaCdsEngine(ql.DefaultProbabilityTermStructureHandle(hazards), curve["recovery"], rates)


def _swap(trade, today, engine):
    end = ql.DateParser.parseISO(trade["maturity"])
    schedule = ql.Schedule(today, end, ql.Period(ql.Quarterly), CALENDAR, ql.Following, ql.Unadjusted, RULE, False)
    if schedule.endDate() != end:  # The rule has moved a maturity that is no roll date.
        schedule = ql.Schedule(
            [*(day for day in schedule.dates()[:-1] if day < end), end],
            CALENDAR,
            ql.Following,
            ql.Unadjusted,
            ql.Period(ql.Quarterly),
            RULE,
            False,
        )
    side = ql.Protection.Buyer if trade["side"] == "buy" else ql.Protection.Seller
    swap = ql.CreditDefaultSwap(
        side, trade["notional"], trade["coupon"], schedule, ql.Following, ql.Actual360(), True, True, today + 1,
        ql.FaceValueClaim(), ql.Actual360(True), False, today,
    )  # fmt: skip
    swap.setPricingEngine(engine)
    return swap
