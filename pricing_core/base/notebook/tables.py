"""A result's lists as tables. A column is named after its field, and is read only when it is asked for."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from types import NoneType
from typing import Any, NamedTuple

from pydantic import BaseModel

from pricing_core.base.annotations import classes_in, members_of
from pricing_core.base.models import Output
from pricing_core.base.notebook.frames import Columns

# The column for each field of a row's `error`. The Arrow replies of the service have them too.
ERROR_COLUMNS = {"message": "error", "code": "error_code", "pointer": "error_pointer"}
_UNPREFIXED = ("risk", "parts", "totals")
_NAMING_A_ROW = ("key", "id", "attachment", "detachment")

Path = tuple[str, ...]
# Returns the values of the fields at these paths, for the first so many rows.
CellReader = Callable[[list[Path], int], list[list[Any]]]


class Table(NamedTuple):
    size: int
    # Returns the columns of the first so many rows.
    columns: Callable[[int], Columns]


Tables = dict[str, Table]


class RowLabels:
    """What each of a book's rows is, such as its curve. They follow a row wherever it is sorted to."""

    def __init__(self) -> None:
        self._rows: list[BaseModel] = []
        self._columns: Columns = {}

    def attach(self, rows: Sequence[BaseModel], columns: Columns) -> None:
        self._rows, self._columns = list(rows), columns

    def of(self, rows: Sequence[BaseModel]) -> Columns:
        known = {id(row): place for place, row in enumerate(self._rows)}
        places = [known.get(id(row)) for row in rows]
        return {name: [None if row is None else cells[row] for row in places] for name, cells in self._columns.items()}


def of_columns(**columns: Sequence[Any]) -> Table:
    size = len(next(iter(columns.values())))
    return Table(size, lambda count: {name: list(values[:count]) for name, values in columns.items()})


def side_by_side(output: Output, **more: Sequence[Any]) -> Table:
    """A table of an output's parallel arrays, those of its inner objects included."""
    fields = {name: _value_of(output, path) for name, path in _paths(type(output)).items()}
    return of_columns(**{name: values for name, values in fields.items() if _is_array(values)}, **more)


def stacked(blocks: Iterable[Sequence[Any]], *names: str) -> Table:
    """A table of blocks with a value for each of `names`. Lists run down the rows, and the rest repeats beside them."""
    every = list(blocks)
    sizes = [max(len(values) for values in block if isinstance(values, list)) for block in every]

    def columns(count: int) -> Columns:
        by_name: Columns = {name: [] for name in names}
        for block, whole_size in zip(every, sizes, strict=True):
            size = min(whole_size, count - len(by_name[names[0]]))
            for cells, values in zip(by_name.values(), block, strict=True):
                cells += values[:size] if isinstance(values, list | range) else [values] * size
        return by_name

    return Table(sum(sizes), columns)


def row_each(rows: Sequence[BaseModel] | None, *kinds: type[BaseModel], labels: Columns | None = None) -> Table:
    """A table with a row for each object, whose classes are `kinds`. `labels` stand before their figures."""
    every_row = rows or []

    def cells(paths: list[Path], count: int) -> list[list[Any]]:
        return [[_value_of(row, path) for row in every_row[:count]] for path in paths]

    return of_cells(len(every_row), cells, kinds, labels or {})


def of_cells(size: int, cells: CellReader, kinds: Sequence[type[BaseModel]], labels: Columns) -> Table:
    """The table of `row_each`, from whatever can read the fields of its rows."""
    paths = {name: path for kind in kinds for name, path in _paths(kind).items()}

    def columns(count: int) -> Columns:
        count = min(count, size)
        fields = dict(zip(paths, cells(list(paths.values()), count), strict=True))
        errors = {name: fields.pop(name) for name in ERROR_COLUMNS.values() if name in fields}
        # If no row has a figure, nothing says which columns the others would have had.
        if count and not all(errors.get("error", [None])):
            fields = {name: values for name, values in fields.items() if values.count(None) < count}
        names = _by_key(fields.pop("key", [])) | {name: fields.pop(name) for name in _NAMING_A_ROW if name in fields}
        return names | {name: values[:count] for name, values in labels.items()} | fields | errors

    return Table(size, columns)


def summary_of(output: Output, *but: str) -> Table:
    """A table with one row, of an output's fields that are no list. `but` names fields to leave out."""
    fields = {name: _value_of(output, path) for name, path in _paths(type(output)).items() if path[0] not in but}
    row = {name: [value] for name, value in fields.items() if not isinstance(value, list | dict | NoneType)}
    return Table(1, lambda count: row)


def _by_key(keys: list[dict[str, str] | None]) -> Columns:
    names = dict.fromkeys(name for key in keys for name in key or ())
    return {f"by_{name}": [key and key[name] for key in keys] for name in names}


def _is_array(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], float | int)


def _value_of(value: Any, path: Path) -> Any:
    for field in path:
        value = getattr(value, field, None)
    return value


@cache
def _paths(kind: type[BaseModel]) -> dict[str, Path]:
    """The path to each column's field. Lists of objects and whole models have no place in a cell."""
    paths: dict[str, Path] = {}
    for field, about in kind.model_fields.items():
        inner, *_ = members_of(about.annotation)
        if isinstance(inner, type) and issubclass(inner, Output):
            paths |= {_column_name(field, name): (field, *path) for name, path in _paths(inner).items()}
        elif not classes_in(about.annotation):
            paths[field] = (field,)
    return paths


def _column_name(outer: str, inner: str) -> str:
    if outer == "error":
        return ERROR_COLUMNS[inner]
    if outer in _UNPREFIXED:
        return inner
    # A Monte Carlo mean stands beside its `standard_error`.
    return outer if inner == "value" else f"{outer}_{inner}"
