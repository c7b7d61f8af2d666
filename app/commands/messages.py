"""What a command says on standard error. The core names an option by its field, and a command by its flag."""

import argparse
import sys
from collections.abc import Iterable, Iterator

from pydantic import BaseModel

from app.commands.flags import flag_of
from pricing_core import PricingError
from pricing_core.base.errors import Fault
from pricing_core.base.notices import Notice
from pricing_core.tables.readings import Reading


def say(text: str) -> None:
    """Prints to standard error without control characters, which a cell may hold and a terminal would obey."""
    print("".join(c if c.isprintable() else " " for c in text), file=sys.stderr, flush=True)


def say_failure(error: PricingError | OSError, given: argparse.Namespace, options: type[BaseModel]) -> None:
    if isinstance(error, OSError):
        say(f"error: cannot write {given.output or 'the output'}: {error.strerror}")
        return
    for fault in error.faults:
        say(f"error: {_place(fault, given, options)}{_with_flags(fault.message, options)}")


def say_warnings(notices: Iterable[Notice], options: type[BaseModel]) -> None:
    for notice in notices:
        say(f"warning: {_with_flags(notice.message, options)}")


def say_readings(readings: Iterable[Reading]) -> None:
    for reading in readings:
        for line in _lines_of(reading):
            say(line)


def _lines_of(reading: Reading) -> Iterator[str]:
    place = [reading.worksheet, reading.header_row and f"header in row {reading.header_row}", reading.date]
    yield f"{reading.file}: " + ", ".join(map(str, filter(None, [reading.format, reading.layout, *place])))
    for column in reading.columns:
        yield f"  {column.header or column.column} -> {column.field}" + (f" ({column.unit})" if column.unit else "")
    if reading.skipped_columns:
        yield "  not read: " + ", ".join(column.header or str(column.column) for column in reading.skipped_columns)
    for skipped in reading.skipped_rows:
        more = ", ..." if skipped.count > len(skipped.rows) else ""
        yield f"  skipped, as each {skipped.reason}: rows {', '.join(map(str, skipped.rows))}{more}"


def _with_flags(message: str, options: type[BaseModel]) -> str:
    for name in options.model_fields:
        message = message.replace(f"`{name}`", f"`{flag_of(name)}`")
    return message


def _place(fault: Fault, given: argparse.Namespace, options: type[BaseModel]) -> str:
    name = str(fault.path[0]) if fault.path else ""
    if name in ("quotes", "trades", "rates", "fx"):
        return f"{getattr(given, name) or given.quotes}: "
    return f"{flag_of(name)}: " if name in options.model_fields else ""
