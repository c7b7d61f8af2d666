"""A market as it is sent: all that a book is valued on."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import Amount, Flag, Integer, Items, Label, NonEmpty, Spread, doc
from pricing_core.base.models import Frozen
from pricing_core.base.validation import validated
from pricing_core.dates.calendar import Date, TradeDate
from pricing_core.dates.currencies import CONVENTIONS, Conventions, Currency
from pricing_core.instruments.bonds.rate_model import RateModel
from pricing_core.instruments.options.index_option_terms import IndexFactor, Price, Volatility
from pricing_core.isda.cds_quotes import CdsQuote, CdsQuoteCurve
from pricing_core.isda.index_series import LAST_SERIES, IndexFamily, IndexSeries
from pricing_core.isda.rate_quotes import RateQuoteCurve
from pricing_core.portfolio.base_correlation import BaseCorrelation
from pricing_core.processes.base import PointCurve, QuotedRateCurve

RateCurve = Annotated[PointCurve | QuotedRateCurve, Field(discriminator="type")]


class MarketCurve(CdsQuoteCurve):
    """A single name's quotes. Its `currency` may be left out of a market with one rate curve."""

    quotes: Items[CdsQuote] = Field([], max_length=200, description="In any order; a defaulted name needs none.")
    defaulted: Flag = Field(
        False, description="Whether the name has defaulted. Its `recovery` is then the auction's price, or an estimate."
    )
    default_date: Date | None = Field(
        None, description="Of a defaulted name: the ISO date on which premium stops accruing, up to the valuation date."
    )

    @model_validator(mode="after")
    def _has_quotes(self) -> Self:
        if not (self.quotes or self.defaulted):
            raise InvalidInputError("Give at least one quote.", "quotes")
        if self.default_date and not self.defaulted:
            raise InvalidInputError("Only a defaulted name has one. Add `defaulted: true`.", "default_date")
        return self

    @property
    def has_defaulted(self) -> bool:
        return self.defaulted


class VolatilityGrid(Frozen):
    """A volatility surface, linear between its expiries and strikes and flat outside them."""

    expiries: NonEmpty[Date] = Field(max_length=100, description="ISO dates, ascending.")
    strike_spreads: NonEmpty[Spread] | None = Field(None, max_length=100, description="Ascending; 0.01 is 100 bp.")
    strike_prices: NonEmpty[Price] | None = Field(
        None, max_length=100, description="In place of `strike_spreads`: ascending, in points, 100 at par."
    )
    volatilities: Items[Items[Volatility]] = doc("A row an expiry, with one for each strike; 0.5 is 50% a year.")

    @model_validator(mode="after")
    def _is_a_grid(self) -> Self:
        strikes = self.require_one_of("strike_spreads", "strike_prices")
        for field in ("expiries", strikes):
            if (points := getattr(self, field)) != sorted(set(points)):
                raise InvalidInputError("Give them in ascending order, each once.", field)
        if [len(row) for row in self.volatilities] != [len(getattr(self, strikes))] * len(self.expiries):
            raise InvalidInputError("Give a row for each expiry, with a number for each strike.", "volatilities")
        return self

    def interpolated(self, expiry: Date, strike: float) -> float:
        by_expiry = [np.interp(strike, self.strike_spreads or self.strike_prices or [], r) for r in self.volatilities]
        return float(np.interp(expiry.toordinal(), [day.toordinal() for day in self.expiries], by_expiry))


class IndexName(Frozen):
    """A name of an index."""

    curve: Label = doc("A key of `curves`.")
    weight: Amount = Field(1.0, description="Only the ratios between the names count.")
    settled: Flag | None = Field(
        None,
        description="Whether its default is already out of `factor`. By default, if that is the survivors' weight.",
    )


class MarketIndex(CdsQuoteCurve):
    """An index's own quotes, and what its options and tranches need."""

    type: Literal["cds_quotes"] | None = Field(None, description="It may be left out.")  # type: ignore[assignment]
    family: IndexFamily | None = Field(None, description="With `series` it fixes the dates on which tenors end.")
    series: Integer | None = Field(
        None, ge=0, le=LAST_SERIES, description="The number of the series, for its quotes and its positions alike."
    )
    factor: IndexFactor = Field(1.0, description="The share of the notional that settled defaults have left.")
    spread_volatility: Volatility | VolatilityGrid | None = Field(
        None, description="For options: of a lognormal spread over a year; 0.5 is 50%."
    )
    price_volatility: Volatility | VolatilityGrid | None = Field(
        None, description="In place of `spread_volatility`: of a lognormal price over a year; 0.05 is 5%."
    )
    constituents: NonEmpty[IndexName] | None = Field(
        None, max_length=1_000, description="All its names; for tranches, and for the defaults of single names."
    )
    base_correlation: BaseCorrelation | None = Field(None, description="For tranches.")
    scale_constituents: Flag = Field(
        False, description="Whether tranches scale the names' hazards so that they add up to the index."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.spread_volatility is not None and self.price_volatility is not None:
            self.require_one_of("spread_volatility", "price_volatility")
        if self.constituents and len({name.curve for name in self.constituents}) < len(self.constituents):
            raise InvalidInputError("A curve is listed twice. Remove one.", "constituents")
        if self.family and self.series is None:
            raise InvalidInputError("A `family` needs the number of its series. Add it.", "series")
        return self

    @property
    def known_series(self) -> IndexSeries | None:
        return IndexSeries(self.family, self.series) if self.family and self.series is not None else None


class Market(Frozen):
    """Rates, exchange rates, credit and bond prices, on one day."""

    rates: dict[Currency, RateCurve] = Field(
        fail_fast=True, max_length=200, description="By ISO code. Each takes its currency's conventions and calendar."
    )
    fx: dict[Currency, Amount] = Field(
        {}, fail_fast=True, description="By ISO code, the price of one unit in the `reporting_currency`."
    )
    curves: dict[Label, MarketCurve] = Field({}, fail_fast=True, description="Single names, by your names for them.")
    indices: dict[Label, MarketIndex] = Field({}, fail_fast=True, description="Indices, by your names for them.")
    prices: dict[Label, Amount] = Field(
        {}, fail_fast=True, description="By a bond's `security`, such as its ISIN: its clean price in points, as 98.5."
    )
    rate_models: dict[Currency, RateModel] = Field(
        {}, fail_fast=True, description="By ISO code, for bonds with calls, puts, floors or caps."
    )

    @field_validator("curves", "indices", mode="before")
    @classmethod
    def _takes_plain_curves(cls, curves: object) -> object:
        """Plain curves, such as `read_quote_sheet` gives, serve as a market's."""
        if not isinstance(curves, dict):
            return curves
        return {name: dict(curve) if type(curve) is CdsQuoteCurve else curve for name, curve in curves.items()}

    @field_validator("rates")
    @classmethod
    def _on_their_conventions(cls, rates: dict[str, RateCurve]) -> dict[str, RateCurve]:
        return {code: _in_currency(curve, code) for code, curve in rates.items()}


class MarketDay(Frozen):
    """A market with its date."""

    valuation_date: TradeDate
    market: Market = doc("On that date.")


def _in_currency(curve: RateCurve, code: str) -> RateCurve:
    """Rate quotes with the conventions of the currency that they stand under."""
    if not isinstance(curve, RateQuoteCurve) or curve.currency == code:
        return curve
    given = {field: getattr(curve, field) for field in curve.model_fields_set}
    with Inside(code):
        if curve.currency:
            raise InvalidInputError(f"These quotes stand under {code}. Change one of the two.", "currency")
        is_by_hand = given.keys() >= set(Conventions._fields) - {"holidays"}
        if is_by_hand and (code, curve.benchmark or "overnight") not in CONVENTIONS:
            return curve
        return validated(RateQuoteCurve, given | {"currency": code})
