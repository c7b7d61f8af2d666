"""What every public function returns."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, cast

from pricing_core.base.bulk import Bulk, UnbuiltRows
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import doc
from pricing_core.base.models import Output
from pricing_core.base.notebook.as_html import result_html
from pricing_core.base.notebook.tables import RowLabels, Tables, summary_of
from pricing_core.base.notices import Notice


class Result(Output):
    warnings: list[Notice] = doc("Things to know about this result; empty if there are none.")

    def to_arrow(self, table: str | None = None) -> Any:
        """A `pyarrow.Table` of the main table, or of the one named. `summary` is one row of the single figures."""
        from pricing_core.base.notebook.as_arrow import arrow_table  # noqa: PLC0415

        tables = self._with_summary()
        if (chosen := tables.get(next(iter(tables)) if table is None else str(table))) is None:
            raise InvalidInputError(f"The tables of this result are {', '.join(map(repr, tables))}.", "table")
        return arrow_table(chosen.columns(chosen.size))

    def to_pandas(self, table: str | None = None) -> Any:
        """The table of `to_arrow` as a `pandas.DataFrame`, with dates as timestamps. It needs pandas."""
        arrow = self.to_arrow(table)
        try:
            return arrow.to_pandas(date_as_object=False)
        except ImportError as error:
            error.add_note("Install pandas, or use `to_arrow()`, which needs nothing more.")
            raise

    def _tables(self) -> Tables:
        """The result's tables by name, the main one first."""
        return {}

    @cached_property
    def _row_labels(self) -> RowLabels:
        """The labels of a book's rows. They repeat the request, and so are no field."""
        return RowLabels()

    @classmethod
    def _of_bulk(cls, bulk: Bulk) -> Self:
        """The result of a `Bulk`, whose rows are built when they are first read."""
        summary = cls.model_validate_json(bulk.summary_json())
        result, rows = summary.model_copy(), UnbuiltRows(bulk, summary)
        _stored(result).update({bulk.name: rows, "_row_labels": rows.row_labels})
        return result

    if not TYPE_CHECKING:

        def __getattribute__(self, name):
            """Builds any unbuilt rows. Pydantic compares, copies, pickles and writes a model through `__dict__`."""
            value = object.__getattribute__(self, name)
            if (name == "__dict__" or type(value) is UnbuiltRows) and (rows := _unbuilt_rows(self)):
                _stored(self)[rows.name] = rows.built()
            return value.built() if type(value) is UnbuiltRows else value

    def _with_summary(self) -> Tables:
        rows = _unbuilt_rows(self)
        tables = cast(Result, rows.summary)._tables() | {rows.name: rows.table()} if rows else self._tables()
        return tables if "summary" in tables else tables | {"summary": summary_of(self)}

    def _repr_html_(self) -> str:
        return result_html(self, self._with_summary(), self.warnings)


def _stored(result: Result) -> dict[str, Any]:
    """A result's `__dict__` as it is, without building its rows."""
    return cast(dict[str, Any], object.__getattribute__(result, "__dict__"))


def _unbuilt_rows(result: Result) -> UnbuiltRows | None:
    stored = _stored(result)
    # Only the result of a `Bulk` has labels, so any other is spared the search.
    if "_row_labels" not in stored:
        return None
    return next((value for value in stored.values() if type(value) is UnbuiltRows), None)
