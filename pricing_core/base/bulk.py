"""A result whose rows stay in columns, and become objects only when somebody asks for them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextvars import Context
from functools import cache
from threading import Lock
from typing import Any, Literal, get_args

from pydantic import BaseModel, TypeAdapter

from pricing_core.base.annotations import members_of
from pricing_core.base.limits import require_memory
from pricing_core.base.notebook.frames import Columns
from pricing_core.base.notebook.tables import Path, RowLabels, Table, of_cells
from pricing_core.base.notices import Notice

Format = Literal["json", "csv", "xlsx", "arrow"]


class Bulk(ABC):
    """A result in columns, whose objects would cost more than its numbers. All of it is finite."""

    warnings: list[Notice]
    # The field of the result that holds its rows.
    name: str

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def parts(self, form: Format) -> Iterator[bytes]: ...

    @abstractmethod
    def summary_json(self) -> bytes:
        """The result's JSON, with an empty list in place of its rows."""

    @abstractmethod
    def rows_json(self) -> bytes:
        """The JSON list of the rows."""

    @abstractmethod
    def row_cells(self) -> dict[Path, list[Any]]:
        """The values of each field of the rows, by the field's path, with None where a row has none."""

    @abstractmethod
    def row_labels(self) -> Columns:
        """What each row is, beyond what its JSON says."""

    def written(self, form: Format) -> list[bytes]:
        parts, size = [], 0
        for part in self.parts(form):
            require_memory(size := size + len(part))
            parts.append(part)
        return parts


class UnbuiltRows:
    """Stands in a result's field of rows until that is read. `summary` is the same result without rows."""

    def __init__(self, bulk: Bulk, summary: BaseModel):
        self.summary, self.name, self.row_labels = summary, bulk.name, RowLabels()
        self._bulk, self._labels = bulk, bulk.row_labels()
        self._list_type: Any = type(summary).model_fields[bulk.name].annotation
        self._rows: list[BaseModel] | None = None
        self._lock = Lock()

    def built(self) -> list[BaseModel]:
        """The rows as objects: one and the same list, whichever thread asks."""
        with self._lock:
            if self._rows is None:
                # An empty context has no limits. Those in force now belong to some other call.
                rows = _adapter(self._list_type).validate_json(Context().run(self._bulk.rows_json))
                self.row_labels.attach(rows, self._labels)
                self._rows = rows
            return self._rows

    def table(self) -> Table:
        """The table that the built rows would give."""

        def cells(paths: list[Path], count: int) -> list[list[Any]]:
            by_path = self._bulk.row_cells()
            return [by_path[path][:count] if path in by_path else [None] * count for path in paths]

        return of_cells(len(self._bulk), cells, members_of(get_args(self._list_type)[0]), self._labels)


@cache
def _adapter(list_type: Any) -> TypeAdapter[list[BaseModel]]:
    return TypeAdapter(list_type)
