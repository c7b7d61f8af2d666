"""All of a desk's reports in one workbook."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.desk.desk import Desk
from pricing_core.desk.options import WholeDeskOptions
from pricing_core.desk.overview import risk_by_name
from pricing_core.sheets.desk_sheets import DeskFiles
from pricing_core.tables.as_xlsx import workbook_of
from pricing_core.tables.columns import Table
from pricing_core.tables.flattening import table_of_rows
from pricing_core.tables.parts import parts_of
from pricing_core.tables.report import Report

Reporter = Callable[[Desk, WholeDeskOptions], Report]


def reporters_for(desk: Desk, options: WholeDeskOptions) -> dict[str, Reporter]:
    """Every report that the files and the options allow, by its title."""
    reporters: dict[str, Reporter] = {"Values": Desk.value}
    if options.stresses is not None:
        reporters["Stresses"] = Desk.stresses
    if desk.has_history:
        reporters |= {"Scenarios": Desk.history, "P&L": Desk.explain}
    return reporters


def whole_workbook(desk: Desk, options: WholeDeskOptions) -> bytes:
    """A workbook of every report, and with `risk` of the risk by name.

    A report that the files cannot give is left out with a warning.
    """
    reports, left_out = {"Values": desk.value(options, by_name=options.risk)}, []
    for title, report in list(reporters_for(desk, options).items())[1:]:
        try:
            reports[title] = report(desk, options)
        except InvalidInputError as error:
            fault = error.faults[0]
            if not fault.path or fault.path[0] not in DeskFiles._fields:
                raise
            code = "positions_failed" if title == "P&L" else "scenarios_failed"
            left_out.append(Notice(code=code, message=f"There is no {title} sheet. {fault.message}"))
    more = {"Risk by name": _names_table(desk, reports["Values"])} if options.risk else {}
    return workbook(reports, more, left_out)


def _names_table(desk: Desk, values: Report) -> Table:
    tenors, names = risk_by_name(desk, values)
    return table_of_rows(
        [
            name.model_dump(exclude={"cs01_by_tenor"}, exclude_none=True)
            | {f"cs01_{tenor}": name.cs01_by_tenor.get(tenor, 0.0) for tenor in tenors}
            for name in names
        ]
    )


def warnings_of(reports: Mapping[str, Report]) -> list[Notice]:
    return list(dict.fromkeys(notice for report in reports.values() for notice in report.warnings))


def workbook(
    reports: Mapping[str, Report], more: Mapping[str, Table] | None = None, notices: Sequence[Notice] = ()
) -> bytes:
    """A workbook of these reports. Each one's title names its main table, and starts the names of its others."""
    sheets: dict[str, Iterable[Table]] = {}
    for title, report in reports.items():
        (_, main), *others = report.sheets().items()
        sheets |= {title: main} | {f"{title} {name}": table for name, table in others}
    sheets |= {title: parts_of(table) for title, table in (more or {}).items() if table}
    if warnings := [*notices, *warnings_of(reports)]:
        sheets["Warnings"] = parts_of(table_of_rows([notice.model_dump() for notice in warnings]))
    return workbook_of(sheets)
