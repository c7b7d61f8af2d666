"""Plain rows, such as parsed JSON, as checked columns: ten times as quick as a model for each row."""

from functools import cache
from operator import itemgetter
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from pricing_core.tables.coded import Coded, coded

# So many rows stay in the processor's cache while each of their columns is read.
_ROWS_IN_CACHE = 500


@cache
def _checker(model: type[BaseModel], name: str) -> TypeAdapter[list[Any]]:
    field: Any = Annotated[model.model_fields[name].annotation, model.model_fields[name]]
    return TypeAdapter(Annotated[list[field], Field(fail_fast=True)], config=ConfigDict(allow_inf_nan=False))


class Rows:
    """Plain rows read by column, for a model whose fields are all required and checked independently.

    Any fault raises a `ValueError`, `TypeError` or `KeyError`. The model itself can then say what is wrong.
    """

    def __init__(self, model: type[BaseModel], rows: Any):
        if type(rows) is not list:
            raise TypeError
        self._model = model
        self._cells: dict[str, list[Any]] = {name: [] for name in model.model_fields}
        for start in range(0, len(rows), _ROWS_IN_CACHE):
            part = rows[start : start + _ROWS_IN_CACHE]
            if set(map(type, part)) != {dict} or set(map(len, part)) != {len(self._cells)}:
                raise TypeError
            for name, cells in self._cells.items():
                cells += map(itemgetter(name), part)

    def column(self, name: str) -> list[Any]:
        return _checker(self._model, name).validate_python(self._cells[name])

    def coded_column(self, name: str) -> Coded:
        """A coded column, with each distinct value checked once. Not for numbers, where `true` would pass for 1."""
        distinct, codes = coded(self._cells[name])
        return Coded(_checker(self._model, name).validate_python(distinct), codes)
