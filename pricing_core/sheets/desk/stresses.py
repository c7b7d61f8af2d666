"""Scenarios that a user states, in place of those of a history."""

from typing import Any

import orjson
from pydantic import Field

from pricing_core.base.errors import Fault, InvalidInputError
from pricing_core.sheets.options import ScenarioOptions, WorkbookOptions


class StressOptions(ScenarioOptions):
    stresses: str | None = Field(
        None, max_length=100_000, description="JSON: `scenarios` of `/v1/book/scenarios`, in place of the history's."
    )


class WholeDeskOptions(StressOptions, WorkbookOptions):
    """Those of every report."""

    stresses: str | None = Field(
        None, max_length=100_000, description="JSON: `scenarios` of `/v1/book/scenarios`, for a report of stresses."
    )


def at_stresses(fault: Fault) -> Fault:
    """A fault of the book's `scenarios` is one of the field that held them."""
    return fault._replace(path=("stresses", *fault.path[1:])) if fault.path[:1] == ("scenarios",) else fault


def stresses_in(text: str) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        example = '[{"name": "wider", "shocks": [{"type": "spread", "absolute": 0.01}]}]'
        raise InvalidInputError(f"This is not JSON. Write a list such as {example}.", "stresses") from None
