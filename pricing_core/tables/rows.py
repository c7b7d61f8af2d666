"""Plain rows, such as parsed JSON, as checked columns: ten times as quick as a model for each row."""

from functools import cache
from operator import itemgetter
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from pricing_core.tables.coded import Coded, coded

# So many rows stay in the processor's cache while each of their columns is read.
_ROWS_IN_CACHE = 500


@cache
def _column_checker(model: type[BaseModel], name: str) -> TypeAdapter[list[Any]]:
    field: Any = Annotated[model.model_fields[name].annotation, model.model_fields[name]]
    return TypeAdapter(Annotated[list[field], Field(fail_fast=True)], config=ConfigDict(allow_inf_nan=False))


class Rows:
    """The rows' fields, each checked by the model's rules for that field alone. No rule across fields is run.

    Any fault raises a `ValueError`, `TypeError` or `KeyError`. The model itself can then say what is wrong.
    """

    def __init__(self, model: type[BaseModel], rows: Any):
        if type(rows) is not list or not set(map(type, rows)) <= {dict}:
            raise TypeError
        self._model = model
        required = {name for name, field in model.model_fields.items() if field.is_required()}
        try:
            self._cells = _cells_of_alike_rows(rows, required.union(*rows[:1]))
        except KeyError:
            self._cells = _cells_with_defaults(rows, model, required)
        if not self._cells.keys() <= model.model_fields.keys():
            raise KeyError

    @property
    def given(self) -> set[str]:
        """The fields that any row has."""
        return set(self._cells)

    def column(self, name: str) -> list[Any]:
        return _column_checker(self._model, name).validate_python(self._cells[name])

    def coded_column(self, name: str) -> Coded:
        """A coded column, with each distinct value checked once. Not for numbers, where `true` would pass for 1."""
        distinct, codes = coded(self._cells[name])
        return Coded(_column_checker(self._model, name).validate_python(distinct), codes)


def _cells_of_alike_rows(rows: list[dict[str, Any]], names: set[str]) -> dict[str, list[Any]]:
    """Raises `KeyError` unless every row has just these fields."""
    if sum(map(len, rows)) != len(names) * len(rows):
        raise KeyError
    cells: dict[str, list[Any]] = {name: [] for name in names}
    for start in range(0, len(rows), _ROWS_IN_CACHE):
        part = rows[start : start + _ROWS_IN_CACHE]
        for name, column in cells.items():
            column += map(itemgetter(name), part)
    return cells


def _cells_with_defaults(
    rows: list[dict[str, Any]], model: type[BaseModel], required: set[str]
) -> dict[str, list[Any]]:
    defaults = {name: model.model_fields[name].default for name in set().union(*rows) - required}
    cells = {name: list(map(itemgetter(name), rows)) for name in required}
    return cells | {name: [row.get(name, default) for row in rows] for name, default in defaults.items()}
