"""Rates as a JSON object, which states its own conventions."""

import codecs
from datetime import date

import jiter

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.notices import Notice
from pricing_core.dates.currencies import CONVENTIONS, WITHOUT_CURRENCY
from pricing_core.sheets.options import SheetOptions
from pricing_core.sheets.rates.curve import FIELDS, RateCurve, with_options
from pricing_core.tables.readings import Reading

# Twice what the longest curve takes.
_LARGEST = 2**20


def is_json(data: bytes) -> bool:
    return data[:_LARGEST].removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{")


class JsonRates:
    def __init__(self, data: bytes, options: SheetOptions):
        if len(data) > _LARGEST:
            raise LimitExceededError(
                f"A JSON file of rates holds at most {_LARGEST:,} bytes. Send fewer points.", "rates"
            )
        try:
            self._rates = jiter.from_json(data.removeprefix(codecs.BOM_UTF8), catch_duplicate_keys=True)
        except ValueError as error:
            raise InvalidInputError(f"The file is not JSON: {error}.", "rates") from None
        if self._rates.get("type") == "rate_quotes":
            self._rates = with_options(self._rates, options)

    @property
    def days(self) -> list[date]:
        return []

    def currencies_on(self, today: date) -> list[str]:
        return [stated] if isinstance(stated := self._rates.get("currency"), str) else []

    def curve_on(self, today: date, currency: str | None) -> RateCurve:
        rates, conventions = self._rates, CONVENTIONS.get((currency or "", "overnight"), WITHOUT_CURRENCY)
        is_silent = rates.get("type") == "rate_quotes" and "currency" not in rates
        if is_silent and any(
            f not in rates and getattr(conventions, f) != getattr(WITHOUT_CURRENCY, f) for f in FIELDS
        ):
            message = (
                f"The rates state no `currency`, so SOFR's conventions serve, and not those of {currency}. Add it."
            )
            return RateCurve(rates, frozenset(), [Notice(code="conventions_assumed", message=message)])
        return RateCurve(rates, frozenset(), [])

    def account(self) -> tuple[Reading, list[Notice]]:
        return Reading(
            file="rates", format="json", layout="a `rates` object", columns=[], skipped_columns=[], skipped_rows=[]
        ), []
