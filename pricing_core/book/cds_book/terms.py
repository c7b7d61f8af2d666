"""The trades of a book, and the form of its valuation."""

from typing import Annotated

from pydantic import Field

from pricing_core.base.failures import TradeError
from pricing_core.base.fields import Identifier, Label, doc
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.result import Result
from pricing_core.instruments.cds.standard_terms import (
    Risk,
    Trade,
    Valuation,
)
from pricing_core.tables.readings import Reading


class BookTrade(Trade):
    """A standard contract on one of the book's curves."""

    id: Identifier = doc("Your name for the trade; it is echoed.")
    curve: Label = doc("A key of `curves`.")


class ValuedTrade(Valuation):
    """A trade of the book with its valuation."""

    id: str | int = doc("As it was sent.")


class FailedTrade(Output):
    """A trade of the book that is left out of the totals."""

    id: str | int = doc("As it was sent.")
    error: TradeError = doc("Why it could not be valued.")


class Totals(Output):
    """Sums over the valued trades, in the book's currency."""

    valued: int = doc("The number of trades in these sums.")
    failed: int = doc("The number of trades left out of them.")
    pv: float = doc("In currency.")
    cash_amount: float = doc("In currency.")
    accrued: float = doc("In currency; bought and sold trades both count as positive.")
    risk: Risk | None = Field(None, description="Given with `risk: true`; a curve's totals have buckets.")


class BookTotals(Totals):
    """Sums over the whole book, and for each curve."""

    by_curve: dict[str, Totals] = doc("For each curve that a trade names.")


class BookValuation(Result):
    """A valued book."""

    currency: str | None = Field(None, description="The ISO code, if the book or its curves state one.")
    trades: list[Annotated[ValuedTrade | FailedTrade, Field(union_mode="left_to_right")]] = doc("In the order sent.")
    totals: BookTotals = doc("Sums over the valued trades.")
    readings: list[Reading] | None = Field(None, description="For a book from files: how each was read.")

    def _tables(self) -> Tables:
        by_curve = self.totals.by_curve
        return {
            "trades": row_each(self.trades, ValuedTrade, FailedTrade, labels=self._row_labels.of(self.trades)),
            "by_curve": row_each(list(by_curve.values()), Totals, labels={"curve": list(by_curve)}),
        }
