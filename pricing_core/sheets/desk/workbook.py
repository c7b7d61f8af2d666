"""All of a desk's reports in one workbook."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.book.report import Report
from pricing_core.sheets.desk.desk import Desk, DeskFiles
from pricing_core.sheets.desk.overview import DeskOverview, overview
from pricing_core.sheets.desk.stresses import WholeDeskOptions
from pricing_core.tables.as_xlsx import workbook_of
from pricing_core.tables.columns import Table
from pricing_core.tables.flattening import table_of_rows
from pricing_core.tables.parts import parts_of

Reporter = Callable[[Desk, WholeDeskOptions], Report]


def reporters_for(desk: Desk, options: WholeDeskOptions) -> dict[str, Reporter]:
    """By title, every report that the files and the options allow."""
    found: dict[str, Reporter] = {"Values": Desk.value}
    if options.stresses is not None:
        found["Stresses"] = Desk.stresses
    if desk.has_history:
        found |= {"Scenarios": Desk.history, "P&L": Desk.explain}
    return found


def whole_workbook(desk: Desk, options: WholeDeskOptions) -> bytes:
    """Every report, and with `risk` the risk by name. One that the files cannot give is left out with a warning."""
    reports, left_out = {}, []
    for title, report in reporters_for(desk, options).items():
        try:
            reports[title] = report(desk, options)
        except InvalidInputError as error:
            fault = error.faults[0]
            if title == "Values" or not fault.path or fault.path[0] not in DeskFiles._fields:
                raise
            code = "positions_failed" if title == "P&L" else "scenarios_failed"
            left_out.append(Notice(code=code, message=f"There is no {title} sheet. {fault.message}"))
    more = {"Risk by name": _risk_by_name(overview(desk, reports["Values"]))} if options.risk else {}
    return workbook(reports, more, left_out)


def _risk_by_name(desk: DeskOverview) -> Table:
    return table_of_rows(
        [
            name.model_dump(exclude={"cs01_by_tenor"}, exclude_none=True)
            | {f"cs01_{tenor}": name.cs01_by_tenor.get(tenor, 0.0) for tenor in desk.tenors}
            for name in desk.names
        ]
    )


def warnings_of(reports: Mapping[str, Report]) -> list[Notice]:
    return list(dict.fromkeys(notice for report in reports.values() for notice in report.warnings))


def workbook(
    reports: Mapping[str, Report], more: Mapping[str, Table] | None = None, notices: Sequence[Notice] = ()
) -> bytes:
    """By the title of each report, which its main table takes and its other tables start with."""
    sheets: dict[str, Iterable[Table]] = {}
    for title, report in reports.items():
        (_, main), *others = report.sheets().items()
        sheets |= {title: main} | {f"{title} {name}": table for name, table in others}
    sheets |= {title: parts_of(table) for title, table in (more or {}).items() if table}
    if warnings := [*notices, *warnings_of(reports)]:
        sheets["Warnings"] = parts_of(table_of_rows([notice.model_dump() for notice in warnings]))
    return workbook_of(sheets)
