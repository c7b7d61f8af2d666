"""What reading a file costs, in units of work. Each estimate is booked before its step starts.

A file is booked by its size where it enters. Its size does not tell how many worksheets must be searched, how many of
its cells differ, or how many are of the days that a report reads, so those are booked as soon as they are known.
"""

from pricing_core.base.limits import require_memory, require_work

SMALLER = "Send a smaller file."

# To get a file's cells into columns, by what its size is counted in.
_WORK_TO_OPEN = {
    "text byte": 0.06,
    "text line": 1.0,
    "markup tag": 5.0,
    "xlsx tag": 2.5,
    "xls byte": 0.6,
    "parquet cell": 0.1,
    "data frame cell": 1.0,
}
_WORK_A_HEADER_CELL = 40
# The cells of trades are also searched for contract terms.
_WORK_A_DISTINCT_CELL, _WORK_A_DISTINCT_TRADE_CELL = 1.5, 2
# A day's market is read a cell at a time, into objects; so are those past quotes that are no plain spreads.
_WORK_A_CELL_OF_A_DAY, _BYTES_A_CELL_OF_A_DAY = 6, 300
_WORK_A_PAST_QUOTE, _BYTES_A_PAST_QUOTE, _WORK_AN_IRREGULAR_QUOTE = 1.5, 200, 15
_SHORTER = "Give a smaller `window`."


def require_work_for_file(size: int, measure: str) -> None:
    require_work(_WORK_TO_OPEN[measure] * size, SMALLER)


def require_work_for_header_search(cells: int) -> None:
    require_work(_WORK_A_HEADER_CELL * cells, SMALLER)


def require_work_for_table(kind: str, distinct_cells: int) -> None:
    rate = _WORK_A_DISTINCT_TRADE_CELL if kind == "trades" else _WORK_A_DISTINCT_CELL
    require_work(rate * distinct_cells, SMALLER, kind)


def require_work_for_day(kind: str, cells: int) -> None:
    require_work(_WORK_A_CELL_OF_A_DAY * cells, SMALLER, kind)
    require_memory(_BYTES_A_CELL_OF_A_DAY * cells)


def require_work_for_past_quotes(count: int) -> None:
    require_work(_WORK_A_PAST_QUOTE * count, _SHORTER, "window")
    require_memory(_BYTES_A_PAST_QUOTE * count)


def require_work_for_irregular_quotes(count: int) -> None:
    require_work(_WORK_AN_IRREGULAR_QUOTE * count, _SHORTER, "window")
