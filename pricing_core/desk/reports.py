"""A report of a book, with the record of how its files were read."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from pricing_core.base.notices import Notice
from pricing_core.base.pricer import pricer_of
from pricing_core.tables.readings import Reading
from pricing_core.tables.report import Report

# The tenors that the sheets leave are those of indices, whose roll has not changed. And a sheet's held price has the
# warning `clean_price_at_start`, since a file cannot give what `price_held` asks for.
_NOT_FOR_FILES = "tenors_on_todays_roll", "price_held"


def report_of(function: Callable[..., Any], request: dict[str, Any]) -> Report:
    """Runs a public function of a book, and leaves its result in columns."""
    report = pricer_of(function).run_for_export(request)
    assert isinstance(report, Report)
    return report


def with_readings(report: Report, readings: Sequence[Reading], notices: Iterable[Notice]) -> Report:
    """The report with the files' readings, and with their warnings before its own."""
    every = dict.fromkeys([*notices, *report.warnings])
    warnings = [notice for notice in every if notice.code not in _NOT_FOR_FILES]
    return replace(report, warnings=warnings, readings=readings)
