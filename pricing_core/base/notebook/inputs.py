"""What NumPy, pandas, Polars and Arrow hold, as the plain data that a request takes.

Only calls from Python pass through here, so HTTP stays strict. What has no plain meaning is left as it is, for the
field's own check to refuse.
"""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from itertools import chain, islice
from typing import Any

import numpy as np
from pydantic import BaseModel

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.notebook.frames import DEEPEST, columns_of, is_frame, is_row, rows_of

_ALREADY_PLAIN = {float, int, str, bool, date, type(None)}
_LONGEST = 5_000_000


def plain_fields(fields: Mapping[Any, Any], depth: int = 0) -> dict[Any, Any]:
    return {
        name: value if type(value) in _ALREADY_PLAIN else _plain_inside(name, value, depth)
        for name, value in fields.items()
    }


def plain(value: Any, depth: int = 0) -> Any:
    if depth > DEEPEST:
        raise InvalidInputError("This is nested more deeply than any argument. Does it hold itself?")
    if type(value) in _ALREADY_PLAIN:
        return value
    if isinstance(value, dict):
        return plain_fields(value, depth)
    if isinstance(value, tuple) and type(value).__name__ == "Pandas":
        return plain_fields(_fields_of_tuple(value), depth)
    if isinstance(value, list | tuple):
        return _plain_items(value, depth)
    if isinstance(value, BaseModel):
        return value
    if isinstance(value, datetime):
        return _day_of(value)
    if isinstance(value, np.generic):
        return _plain_scalar(value)
    if isinstance(value, np.ndarray):
        return _plain_array(value, depth)
    if is_frame(value):
        return _plain_items(rows_of(columns_of(value)), depth)
    if is_row(value):
        return plain(rows_of(columns_of(value.to_frame().T.reset_index(drop=True)))[0], depth + 1)
    if isinstance(value, Mapping):
        return plain_fields(value, depth)
    # A column or an index of pandas, Polars or Arrow.
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(type(value), method):
            return plain(getattr(value, method)(), depth + 1)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray):
        if len(items := list(islice(value, _LONGEST + 1))) > _LONGEST:
            raise InvalidInputError(f"This has more than {_LONGEST:,} items. Does it end?")
        return _plain_items(items, depth)
    return value


def _plain_items(items: list[Any] | tuple[Any, ...], depth: int) -> list[Any]:
    kinds = set(map(type, items))
    # The rows of a book or of a curve are mostly plain, and this sees so without a call for each.
    if kinds == {dict}:
        kinds = set(map(type, chain.from_iterable(map(dict.values, items))))
    if kinds <= _ALREADY_PLAIN:
        return list(items)
    return [_plain_inside(place, item, depth) for place, item in enumerate(items)]


def _fields_of_tuple(row: Any) -> dict[str, Any]:
    """The fields of a row from `itertuples`, which does not say what its `Index` was."""
    if "Index" in row._fields:
        raise InvalidInputError("Give the data frame itself, or `itertuples(index=False)` if its index is no field.")
    return dict(row._asdict())


def _plain_inside(step: str | int, value: Any, depth: int) -> Any:
    try:
        return plain(value, depth + 1)
    except InvalidInputError:
        with Inside(step):
            raise


def _plain_array(array: Any, depth: int) -> Any:
    if not array.ndim:
        return None if np.ma.is_masked(array) else plain(array[()], depth + 1)
    # `tolist` would turn dates and durations of some units into bare numbers.
    return _plain_items(list(array) if array.dtype.kind in "mM" else array.tolist(), depth)


def _plain_scalar(value: np.generic) -> Any:
    if isinstance(value, np.timedelta64):
        raise InvalidInputError("A duration has no day count. Give a number of years, or a date.")
    if not isinstance(value, np.datetime64):
        return value.item()
    if np.isnat(value) or np.datetime_data(value.dtype)[0] in ("Y", "M", "W"):
        raise InvalidInputError(f"{value} names no single day. Give a date.")
    if (day := value.astype("datetime64[D]")) != value:
        raise _has_time_of_day(value)
    return str(day)


def _day_of(moment: datetime) -> date:
    """The date of a midnight, in its time zone if it has one."""
    if moment != moment:
        raise InvalidInputError("NaT names no single day. Give a date.")
    if moment.time() != time():
        raise _has_time_of_day(moment)
    return moment.date()


def _has_time_of_day(moment: object) -> InvalidInputError:
    # Midnight in one time zone is the day before in another, so cutting the hours off could move a date.
    return InvalidInputError(f"{moment} has a time of day. Give the day alone, as by `.normalize()` or `.date()`.")
