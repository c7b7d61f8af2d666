"""The curves of a quote sheet: what `/v1/cds/quote-sheet` returns."""

from datetime import date
from typing import NamedTuple

from pydantic import Field

from pricing_core.base.fields import doc
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.notices import Notice
from pricing_core.base.result import Result
from pricing_core.isda.cds_quotes import CdsQuote, CdsQuoteCurve
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.options import QuoteOptions
from pricing_core.sheets.quotes.defaults import USE_THE_DESK
from pricing_core.sheets.quotes.sheet import QuoteSheet, SheetCurve
from pricing_core.tables.readings import Reading


class CurveSource(Output):
    """Where a curve came from."""

    row: int = doc("Its first row in the sheet, counted from 1.")
    ticker: str = doc("As in the sheet.")
    tier: str | None = Field(None, description="Its seniority, if the sheet gives one.")
    clause: str | None = Field(None, description="Its restructuring clause, if the sheet gives one.")


class QuoteSheetCurves(Result):
    """The curves of a quote sheet.

    A curve is named by its ticker. Where tickers repeat, what differs is added: `ALDER.SUBLT2`.
    """

    valuation_date: date | None = Field(None, description="As given, or else the date in the sheet.")
    curves: dict[str, CdsQuoteCurve] = doc("To paste into `/v1/cds/book`.")
    sources: dict[str, CurveSource] = doc("For each of `curves`.")
    readings: list[Reading] = doc("How the file was read.")

    def _tables(self) -> Tables:
        names = [name for name, curve in self.curves.items() for _ in curve.quotes]
        quotes = [quote for curve in self.curves.values() for quote in curve.quotes]
        labels = {field: [getattr(self.curves[name], field) for name in names] for field in ("currency", "recovery")}
        return {
            "quotes": row_each(quotes, CdsQuote, labels={"curve": names} | labels),
            "sources": row_each(list(self.sources.values()), CurveSource, labels={"curve": list(self.sources)}),
        }


class DayOfQuotes(NamedTuple):
    today: date | None
    curves: dict[str, SheetCurve]
    notices: list[Notice]
    reading: Reading

    @classmethod
    def of(cls, sheet: QuoteSheet, wanted: date | None) -> "DayOfQuotes":
        day = sheet.days.serving(wanted)
        sheet.days.skip_others(day)
        curves = sheet.curves_on(day, wanted or day)
        return cls(wanted or day, curves, sheet.notices(curves) + _defaults_left_out(curves), sheet.reading(day))

    @property
    def living(self) -> dict[str, SheetCurve]:
        """The curves of the names that have not defaulted."""
        return {name: quoted for name, quoted in self.curves.items() if not quoted.curve.has_defaulted}


def _defaults_left_out(curves: dict[str, SheetCurve]) -> list[Notice]:
    names = [f"{name} (row {quoted.row})" for name, quoted in curves.items() if quoted.curve.has_defaulted]
    message = (
        f"The quotes mark these names as defaulted, so they have no curve: {', '.join(names[:10])}"
        f"{', ...' if names[10:] else ''}. {USE_THE_DESK}"
    )
    return [Notice(code="defaulted_names_left_out", message=message)] if names else []


def curves_in(data: Source, options: QuoteOptions, size_limit: int) -> QuoteSheetCurves:
    quotes = DayOfQuotes.of(QuoteSheet(data, Files(options, size_limit), options), options.valuation_date)
    curves = quotes.living
    return QuoteSheetCurves(
        valuation_date=quotes.today,
        curves={name: quoted.curve for name, quoted in curves.items()},
        sources={
            name: CurveSource(
                row=quoted.row,
                ticker=quoted.identity.ticker,
                tier=quoted.identity.tier or None,
                clause=quoted.identity.clause or None,
            )
            for name, quoted in curves.items()
        },
        readings=[quotes.reading],
        warnings=quotes.notices,
    )
