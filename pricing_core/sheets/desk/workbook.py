"""All of a desk's reports in one workbook."""

from collections.abc import Mapping

from pricing_core.base.schema import Notice
from pricing_core.book.report import Report
from pricing_core.tables.as_xlsx import workbook_of
from pricing_core.tables.columns import Table
from pricing_core.tables.flattening import table_of_rows


def warnings_of(reports: Mapping[str, Report]) -> list[Notice]:
    return list(dict.fromkeys(notice for report in reports.values() for notice in report.warnings))


def workbook(reports: Mapping[str, Report]) -> bytes:
    """By the title of each report, which its main table takes and its other tables start with."""
    sheets: dict[str, Table] = {}
    for title, report in reports.items():
        (_, main), *others = report.sheets().items()
        sheets |= {title: main} | {f"{title} {name}": table for name, table in others}
    if warnings := warnings_of(reports):
        sheets["Warnings"] = table_of_rows([notice.model_dump() for notice in warnings])
    return workbook_of({name: [table] for name, table in sheets.items()})
