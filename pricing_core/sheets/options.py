"""How to read the sheets. Each option is a form field over HTTP and a flag on the command line."""

from typing import Any, Literal

from pydantic import Field, model_validator
from pydantic_core import PydanticSerializationError, to_json

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Label
from pricing_core.base.models import KeywordOptions
from pricing_core.dates.calendar import Date
from pricing_core.dates.currencies import Benchmark, Currency, SwapFrequency
from pricing_core.dates.day_counts import DayCount

Unit = Literal["bp", "percent", "decimal"]
DateOrder = Literal["day_first", "month_first"]

# A form holds these lists as text.
COMMA_SEPARATED, AS_JSON = ("holidays", "group_by", "rate_curve"), ("stresses",)


class QuoteOptions(KeywordOptions):
    unit: Unit | None = Field(
        None, description="Of bare spreads and coupons in the quotes; `83bp` or `0.83%` needs none."
    )
    spread_type: Literal["par_spread", "quoted_spread"] | None = Field(
        None, description="What a column of spreads holds if its header does not say; par spreads by default."
    )
    upfront_unit: Unit | None = Field(None, description="Of bare upfronts; points are `percent`.")
    tenor: str | None = Field(
        None, pattern="^[0-9]{1,3}[MYmy]$", description="Of quotes that state none, such as `5Y`."
    )
    recovery: float | None = Field(None, ge=0, lt=1, description="For names without one in the sheet: 0.4 is 40%.")
    valuation_date: Date | None = Field(None, description="An ISO date; by default the date in the quote sheet.")
    date_order: DateOrder | None = Field(None, description="For dates such as 03/04/2027.")
    decimal_mark: Literal["point", "comma"] | None = Field(
        None, description="For numbers such as 1,250, where the file does not show which mark it uses."
    )
    encoding: str | None = Field(None, max_length=30, description="Of a CSV that is not Unicode, such as `cp1250`.")
    quotes_worksheet: Label | None = Field(None, description="Its name, if several worksheets could hold the quotes.")

    @model_validator(mode="before")
    @classmethod
    def _lists_as_text(cls, given: Any) -> Any:
        """A caller in Python may give a list where a form has text."""
        options = dict(given)
        for name, value in options.items():
            if isinstance(value, list) and name in COMMA_SEPARATED:
                options[name] = ",".join(map(str, value)) or None
            elif isinstance(value, list) and name in AS_JSON:
                try:
                    options[name] = to_json(value, exclude_none=True).decode()
                except PydanticSerializationError:
                    raise InvalidInputError("Expected a list of `BookScenario`, or of dictionaries.", name) from None
        return options


class SheetOptions(QuoteOptions):
    coupon_unit: Unit | None = Field(None, description="Of bare coupons in the trades.")
    rate_unit: Unit | None = Field(None, description="Of bare interest rates.")
    positive_notional: Literal["buy", "sell"] | None = Field(
        None, description="The side of protection that a positive notional or `Long` means, where no side is given."
    )
    trades_worksheet: Label | None = Field(None, description="Its name, if several worksheets could hold the trades.")
    rates_worksheet: Label | None = Field(None, description="Its name, if several worksheets could hold the rates.")
    rate_curve: Label | None = Field(
        None,
        description="Which curve discounts, if a currency has several; separate those of several currencies by commas.",
    )
    currency: Currency | None = Field(None, description="The ISO code of the rates; trades on other curves fail.")
    benchmark: Benchmark | None = Field(
        None, description="With the currency it chooses the conventions of rate quotes; `overnight` by default."
    )
    swap_frequency: SwapFrequency | None = Field(
        None, description="Of the swaps' fixed legs; the currency's by default."
    )
    swap_day_count: DayCount | None = Field(None, description="Of the swaps' fixed legs; the currency's by default.")
    deposit_day_count: DayCount | None = Field(None, description="Of tenors up to a year; the currency's by default.")
    spot_lag: int | None = Field(
        None, ge=0, le=10, description="Weekdays to the rates' spot date; the currency's by default."
    )
    holidays: str | None = Field(None, description="ISO dates for the CDS schedules, separated by commas.")

    @property
    def holiday_list(self) -> list[str]:
        return (self.holidays or "").replace(",", " ").split()


class DeskOptions(SheetOptions):
    valuation_date: Date | None = Field(None, description="An ISO date; by default the last in the quote sheet.")
    currency: Currency | None = Field(None, description="The ISO code of curves and rates that state none.")
    reporting_currency: Currency | None = Field(
        None, description="The ISO code of the totals; needed if the trades are in several currencies."
    )
    fx_worksheet: Label | None = Field(None, description="Its name, if several worksheets could hold exchange rates.")
    group_by: Label | None = Field(
        None, description="Columns of the trades such as `desk`, or `curve`, `currency`, `type`; separated by commas."
    )
