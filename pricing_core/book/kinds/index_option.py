"""An option on a CDS index."""

from datetime import date, timedelta
from typing import Any, Literal

from pydantic import Field

from pricing_core.base.arrays import Ints
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import Spread, doc
from pricing_core.base.limits import spend
from pricing_core.base.models import unchecked_copy
from pricing_core.base.notices import Notice, check_units
from pricing_core.book.built import BuiltMarket
from pricing_core.book.failures import Failures, failing_alone
from pricing_core.book.kinds.base import Figures, Holding, OnIndex, as_figures
from pricing_core.book.market import VolatilityGrid
from pricing_core.instruments.options.index_option_market import (
    HeldVolatility,
    IndexMarket,
    OptionOnMarket,
    since_the_trade,
)
from pricing_core.instruments.options.index_option_terms import OptionTerms
from pricing_core.instruments.options.pedersen import HIGHEST_VOLATILITY
from pricing_core.isda.maturities import CdsMaturity, maturity_day

_EXPIRED = Notice(
    code="option_expired",
    message="An option expires between the two dates. It counts as exercised on the end date, if that pays.",
)


class IndexOptionPosition(OptionTerms, OnIndex):
    """An option on one of the market's indices."""

    type: Literal["index_option"] = Field("index_option", description="The kind of position.")
    option_type: Literal["payer", "receiver"] = doc("A payer buys protection on exercise, and a receiver sells it.")
    maturity: CdsMaturity = doc("Of the index: an ISO date, or a tenor such as `5Y` from the valuation date.")
    coupon: Spread = doc("The index's running coupon a year; 0.01 is 100 bp.")


class IndexOptionHolding(Holding[IndexOptionPosition]):
    more_risk = ("vega",)
    spread_step = 2e-6

    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        self._start, today = market, market.calendar.today
        self._maturities: dict[int, date] = {}
        self.notices += check_units(max(max(one.coupon, one.strike_spread or 0) for one in self.positions))
        for place, position in enumerate(self.positions):
            with failing_alone([int(self.rows[place])], failures):
                with Inside("maturity"):
                    maturity = market.series_maturity(self.items[place], position.maturity)
                    self._maturities[place] = today + timedelta(maturity_day(maturity, market.calendar))
                if position.expiry < today:
                    raise InvalidInputError(f"The option expired before the valuation date, {today}.", "expiry")
                since_the_trade(position, market.index(self.items[place]).factor)

    def figures(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        found = {}
        for place in at.tolist():
            with failing_alone([int(self.rows[place])], failures):
                found[place] = self._figures_of(place, market)
        return as_figures(found, at, "pv")

    def _figures_of(self, place: int, market: BuiltMarket) -> dict[str, Any]:
        spend(200, "Send fewer options, or fewer scenarios.")
        position, item = self.positions[place], int(self.items[place])
        (zone, curve), standing, loss = market.curve_of(item), market.standing(item), 1 - market.recoveries[item]
        # The option outlives the defaults since the first market, too.
        at_trade, realized = since_the_trade(position, self._start.index(item).factor)
        realized += market.settled_losses[item] - self._start.settled_losses[item] + standing.loss
        if position.expiry < self._maturities[place] <= market.calendar.today:
            raise InvalidInputError(
                "Both the option and its index end between the two dates. Take a shorter period.", "expiry"
            )
        if position.expiry < market.calendar.today and _EXPIRED not in self.notices:
            self.notices.append(_EXPIRED)
        expiry = max(position.expiry, market.calendar.today)
        priced = OptionOnMarket(
            unchecked_copy(position, expiry=expiry, factor_at_trade=at_trade, realized_loss=realized),
            position.option_type == "payer",
            self._maturities[place],
            position.coupon,
            IndexMarket(market.calendar, zone.rates, zone.curves.hazard_curve(curve), loss, standing.alive),
        )
        held = _volatility(position, item, market)
        premium = priced.premium(held)
        return {
            "pv": premium * priced.position,
            "premium": premium,
            "forward_spread": priced.time_value.forward_spread,
            "volatility": held.volatility,
        }


def _volatility(position: IndexOptionPosition, item: int, market: BuiltMarket) -> HeldVolatility:
    index = market.index(item)
    of: Literal["spread", "price"] = "spread" if index.price_volatility is None else "price"
    field = f"{of}_volatility"
    if (given := getattr(index, field)) is None:
        raise market.lacks(item, field, "An option needs its index's `spread_volatility` or `price_volatility`.")
    if isinstance(given, VolatilityGrid):
        if (strike := position.strike_spread if given.strike_spreads else position.strike_price) is None:
            raise market.lacks(item, field, "The grid's strikes and the option's must both be spreads, or both prices.")
        given = given.at(position.expiry, strike)
    if not 0 <= (volatility := given + market.volatility_shifts[item]) <= HIGHEST_VOLATILITY:
        message = f"The volatility moves to {volatility:.6g}, and must stay from 0 to {HIGHEST_VOLATILITY:g}."
        raise market.lacks(item, field, message)
    return HeldVolatility(of, float(volatility))
