"""An option on a CDS index."""

from datetime import date, timedelta
from typing import Any, Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Ints
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.failures import Failures
from pricing_core.base.fields import Spread, doc
from pricing_core.base.limits import checkpoint
from pricing_core.base.models import unchecked_copy
from pricing_core.base.notices import Notice, check_units
from pricing_core.book.failures import failing_alone
from pricing_core.book.kinds.base import Exposures, Figures, Holding, OnIndex, as_figures
from pricing_core.book.kinds.index_names import exposures_through
from pricing_core.instruments.options.index_option_market import (
    HeldVolatility,
    IndexMarket,
    OptionOnMarket,
    since_the_trade,
)
from pricing_core.instruments.options.index_option_terms import OptionTerms
from pricing_core.instruments.options.pedersen import HIGHEST_VOLATILITY
from pricing_core.isda.maturities import CdsMaturity, maturity_day
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.credit_spread import CS01, CS01_BUCKETS
from pricing_core.market.factors.default import JUMP_TO_DEFAULT_BY_NAME
from pricing_core.market.factors.rates import IR01, IR01_BUCKETS
from pricing_core.market.factors.recovery import RECOVERY01
from pricing_core.market.factors.volatility import VEGA, VOLATILITY
from pricing_core.market.failures import MarketError
from pricing_core.market.inputs import VolatilityGrid

# Bump size for CS01.
_SPREAD_STEP = 2e-6
_WORK_AN_OPTION = 500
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


class IndexOptionHolding(Holding):
    model = IndexOptionPosition
    pays_coupons = False
    measures = (
        *(measure._replace(step=_SPREAD_STEP) for measure in (CS01, CS01_BUCKETS)),
        *(IR01, IR01_BUCKETS, RECOVERY01, VEGA, JUMP_TO_DEFAULT_BY_NAME),
    )

    def valuation_work(self, market: BuiltMarket) -> float:
        return _WORK_AN_OPTION

    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        self._start, today = market, market.calendar.today
        self._options: list[IndexOptionPosition] = self.terms.models()
        self._maturities: dict[int, date] = {}
        self.notices += check_units(max(max(option.coupon, option.strike_spread or 0) for option in self._options))
        for place, position in enumerate(self._options):
            with failing_alone([int(self.rows[place])], failures):
                with Inside("maturity"):
                    maturity = market.series_maturity(self.curves[place], position.maturity)
                    self._maturities[place] = today + timedelta(maturity_day(maturity, market.calendar))
                if position.expiry < today:
                    raise InvalidInputError(f"The option expired before the valuation date, {today}.", "expiry")
                since_the_trade(position, market.index(self.curves[place]).factor)

    def figures(self, market: BuiltMarket, chosen: Ints, options: MarkOptions, failures: Failures) -> Figures:
        by_place = {}
        for place in chosen.tolist():
            with failing_alone([int(self.rows[place])], failures):
                by_place[place] = self._figures_of(place, market)
        return as_figures(by_place, chosen)

    def exposures(self, market: BuiltMarket, chosen: Ints, figures: Figures) -> Exposures:
        """Its CS01 stays under its index, and only its jumps to default count by name."""
        return exposures_through(market, self.curves[chosen], figures, np.zeros(chosen.size), cs01_weights=0.0)

    def _figures_of(self, place: int, market: BuiltMarket) -> dict[str, Any]:
        checkpoint()
        position, curve = self._options[place], int(self.curves[place])
        (currency, hazard_curve), defaults = market.hazard_curve(curve), market.default_state(curve)
        hazards, loss = currency.hazard_curves.hazard_curve(hazard_curve), 1 - market.recoveries[curve]
        # The option outlives the defaults since the first market, too.
        at_trade, realized = since_the_trade(position, self._start.index(curve).factor)
        realized += market.settled_losses[curve] - self._start.settled_losses[curve] + defaults.loss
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
            IndexMarket(market.calendar, currency.rates, hazards, loss, defaults.alive),
        )
        held = _volatility(position, curve, market)
        premium = priced.premium(held)
        return {
            "pv": premium * priced.position,
            "premium": premium,
            "forward_spread": priced.time_value.forward_spread,
            "volatility": held.volatility,
        }


def _volatility(position: IndexOptionPosition, curve: int, market: BuiltMarket) -> HeldVolatility:
    index = market.index(curve)
    of: Literal["spread", "price"] = "spread" if index.price_volatility is None else "price"
    field = f"{of}_volatility"
    if (given := getattr(index, field)) is None:
        raise MarketError(
            market.failure(curve, "An option needs its index's `spread_volatility` or `price_volatility`.", field)
        )
    if isinstance(given, VolatilityGrid):
        if (strike := position.strike_spread if given.strike_spreads else position.strike_price) is None:
            raise MarketError(
                market.failure(
                    curve, "The grid's strikes and the option's must both be spreads, or both prices.", field
                )
            )
        given = given.interpolated(position.expiry, strike)
    if not 0 <= (volatility := given + VOLATILITY.factors(market).levels[curve]) <= HIGHEST_VOLATILITY:
        message = f"The volatility moves to {volatility:.6g}, and must stay from 0 to {HIGHEST_VOLATILITY:g}."
        raise MarketError(market.failure(curve, message, field))
    return HeldVolatility(of, float(volatility))
