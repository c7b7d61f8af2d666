"""The options of each report, beside those for reading the files. Each is a form field and a flag."""

from typing import Literal

from pydantic import Field

from pricing_core.dates.calendar import Date
from pricing_core.sheets.options import DeskOptions, SheetOptions


class BookOptions(SheetOptions):
    risk: bool = Field(False, description="Whether to add the risk measures.")
    quoted_spreads: bool = Field(False, description="Whether to solve for each trade's quoted spread.")


class ValueOptions(DeskOptions):
    risk: bool = Field(False, description="Whether to add the risk measures.")


class ScenarioOptions(DeskOptions):
    confidence: float = Field(0.99, gt=0, lt=1, description="Of the value at risk; 0.99 by default.")
    window: int | None = Field(None, ge=1, description="How many of the latest changes serve; all by default.")
    spread_changes: Literal["absolute", "relative"] = Field(
        "absolute", description="Whether a spread moves by a past day's difference, the default, or by its ratio."
    )
    limit_moves: bool | None = Field(
        None,
        description="Whether a curve that cannot be built takes as much of its move as can be; "
        "by default true for a history, and false for `stresses`.",
    )


class ExplainOptions(DeskOptions):
    start_date: Date | None = Field(
        None, description="An ISO date of the quotes; by default the last before the valuation date."
    )


class StressOptions(ScenarioOptions):
    stresses: str | None = Field(
        None, max_length=100_000, description="JSON: `scenarios` of `/v1/book/scenarios`, in place of the history's."
    )


class WholeDeskOptions(StressOptions, ExplainOptions, ValueOptions):
    """The options of every report."""

    stresses: str | None = Field(
        None, max_length=100_000, description="JSON: `scenarios` of `/v1/book/scenarios`, for a report of stresses."
    )
