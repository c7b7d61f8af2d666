"""`hazardline desk`: a mixed book's values, risk, scenarios and P&L from files, without a server."""

import argparse
import time
from typing import cast, get_args

from app.commands.files import read, write
from app.commands.flags import add_files, add_options, options_given, output_format
from app.commands.messages import say, say_readings, say_warnings
from app.commands.progress import ProgressBar
from app.settings import Settings
from pricing_core import limited
from pricing_core.base.bulk import Format
from pricing_core.base.validation import validated
from pricing_core.book.progress import following
from pricing_core.book.replies import BookExplain, BookScenarios, BookValue
from pricing_core.desk.desk import Desk
from pricing_core.desk.options import WholeDeskOptions
from pricing_core.desk.workbook import Reporter, reporters_for, warnings_of, workbook
from pricing_core.sheets.desk_sheets import DeskFiles
from pricing_core.tables.report import Report

_FORMATS = (*get_args(Format), "parquet")
# For each value of `--report`: the report's title, and the function that makes it.
_REPORTS: dict[str, tuple[str, Reporter]] = {
    "value": ("Values", Desk.value),
    "scenarios": ("Scenarios", Desk.scenarios),
    "explain": ("P&L", Desk.explain),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit status: 0 if all was valued, 1 if a position or a scenario failed, 2 if nothing was written, "
        "3 on a crash."
    )
    add_files(parser, DeskFiles._fields, _FORMATS)
    parser.add_argument(
        "--report", choices=list(_REPORTS), help="by default a workbook has all, with risk, and other formats the value"
    )
    add_options(parser, WholeDeskOptions)
    parser.set_defaults(run=run, options=WholeDeskOptions)


def run(given: argparse.Namespace, settings: Settings) -> int:
    form = output_format(given, _FORMATS)
    with ProgressBar() as bar:
        reports = _reports(given, settings, bar, wants_all=form == "xlsx" and not given.report)
        bar.start("writing")
        with limited(settings.limits, time.thread_time):
            data = _written(reports, form)
    write(data, given.output)
    if given.show_reading:
        # The last report's readings cover every day that any of them read.
        say_readings(list(reports.values())[-1].readings)
    say_warnings(warnings_of(reports), WholeDeskOptions)
    for title, report in reports.items():
        say(f"{title}: {_headline(report)}")
    return 1 if any(report.failures or _summary(report).totals.failed for report in reports.values()) else 0


def _reports(given: argparse.Namespace, settings: Settings, bar: ProgressBar, *, wants_all: bool) -> dict[str, Report]:
    options = validated(WholeDeskOptions, options_given(given, WholeDeskOptions) | {"risk": given.risk or wants_all})
    paths = {name: path for name in DeskFiles._fields if (path := getattr(given, name))}
    files = DeskFiles(**{name: read(path, name, given.output, settings) for name, path in paths.items()})
    bar.start("reading")
    with limited(settings.limits, time.thread_time):
        desk = Desk(files, options, settings.max_body_bytes)
    reports = {}
    reporters = reporters_for(desk, options) if wants_all else dict([_REPORTS[given.report or "value"]])
    for title, reporter in reporters.items():
        bar.start(title.lower())
        # Each report has the work budget of one request.
        with limited(settings.limits, time.thread_time), following(bar.advance):
            reports[title] = reporter(desk, options)
    return reports


def _written(reports: dict[str, Report], form: str) -> bytes:
    if form == "xlsx":
        return workbook(reports)
    (report,) = reports.values()
    if form == "parquet":
        from pricing_core.tables.as_parquet import parquet_of  # noqa: PLC0415

        return parquet_of(report.parts("arrow"))
    return b"".join(report.parts(cast(Format, form))) + (b"\n" if form == "json" else b"")


def _summary(report: Report) -> BookValue | BookScenarios | BookExplain:
    assert isinstance(report.summary, BookValue | BookScenarios | BookExplain)
    return report.summary


def _headline(report: Report) -> str:
    summary = _summary(report)
    counts = f"{summary.totals.valued:,} positions, {summary.totals.failed:,} failed"
    currency = summary.reporting_currency
    if isinstance(summary, BookValue):
        return f"{counts}; pv {summary.totals.pv:,.2f} {currency}"
    if isinstance(summary, BookExplain):
        return f"{counts}; {summary.totals.pnl:,.2f} {currency}"
    if summary.value_at_risk is None:
        return f"{counts}; no value at risk"
    return f"{counts}; value at risk {summary.value_at_risk:,.2f} {currency} over {len(report):,} days"
