"""What the commands that work on files share: their flags, their reading and writing, and their messages."""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

from app.settings import Settings
from pricing_core.base.errors import Fault, InvalidInputError, PricingError
from pricing_core.book.readings import Reading


def add_files(parser: argparse.ArgumentParser, names: Sequence[str]) -> None:
    for name in names:
        about = "CSV, XLSX, XLS, HTML, XML or Parquet" if name == "quotes" else "by default a worksheet of the quotes"
        parser.add_argument(f"--{name}", type=Path, required=name == "quotes", metavar="FILE", help=about)
    parser.add_argument("--show-reading", action="store_true", help="say how each file was read")
    parser.add_argument("--output", "-o", type=Path, metavar="FILE", help="where to write; by default standard output")


def add_options(parser: argparse.ArgumentParser, options: type[BaseModel]) -> None:
    for name, field in options.model_fields.items():
        flag, text = "--" + name.replace("_", "-"), (field.description or "").replace("%", "%%")
        if field.annotation is bool:
            parser.add_argument(flag, action="store_true", help=text)
        else:
            kinds = get_args(field.annotation)
            choices = [c for kind in kinds for c in (kind, *get_args(kind)) if isinstance(c, str)]
            parser.add_argument(flag, choices=choices or None, help=text)


def say_failure(error: PricingError | OSError, given: argparse.Namespace, options: type[BaseModel]) -> None:
    if isinstance(error, OSError):
        say(f"error: cannot write {given.output or 'the output'}: {error.strerror}")
        return
    for fault in error.faults:
        say(f"error: {_place(fault, given, options)}{with_flags(fault.message, options)}")


def require_fitting_name(extension: str, form: str) -> None:
    if extension == "xls" or (extension == "xlsx" and form != "xlsx"):
        raise InvalidInputError("Excel would not open this output. Name it *.xlsx, without `--format`.")


def lines_of(reading: Reading) -> Iterator[str]:
    place = [reading.worksheet, reading.header_row and f"header in row {reading.header_row}", reading.date]
    yield f"{reading.file}: " + ", ".join(map(str, filter(None, [reading.format, reading.layout, *place])))
    for column in reading.columns:
        yield f"  {column.header or column.column} -> {column.field}" + (f" ({column.unit})" if column.unit else "")
    if reading.skipped_columns:
        yield "  not read: " + ", ".join(column.header or str(column.column) for column in reading.skipped_columns)
    for skipped in reading.skipped_rows:
        more = ", ..." if skipped.count > len(skipped.rows) else ""
        yield f"  skipped, as each {skipped.reason}: rows {', '.join(map(str, skipped.rows))}{more}"


def say(text: str) -> None:
    """A cell's text may hold control characters, which a terminal would obey."""
    print("".join(c if c.isprintable() else " " for c in text), file=sys.stderr, flush=True)


def with_flags(message: str, options: type[BaseModel]) -> str:
    for name in options.model_fields:
        message = message.replace(f"`{name}`", f"`--{name.replace('_', '-')}`")
    return message


def _place(fault: Fault, given: argparse.Namespace, options: type[BaseModel]) -> str:
    name = str(fault.path[0]) if fault.path else ""
    if name in ("quotes", "trades", "rates", "fx"):
        return f"{getattr(given, name) or given.quotes}: "
    return f"--{name.replace('_', '-')}: " if name in options.model_fields else ""


def read(path: Path, name: str, output: Path | None, settings: Settings) -> bytes:
    try:
        if output and output.exists() and output.samefile(path):
            raise InvalidInputError("The output would overwrite this file. Choose another name.", name)
        with path.open("rb") as file:
            data = file.read(settings.max_body_bytes + 1)
    except OSError as error:
        raise InvalidInputError(f"Cannot read it: {error.strerror}.", name) from None
    if len(data) > settings.max_body_bytes:
        raise InvalidInputError(f"It is larger than HAZARDLINE_MAX_BODY_BYTES, {settings.max_body_bytes:,}.", name)
    return data


def write(data: bytes, path: Path | None) -> None:
    """The output appears whole or not at all."""
    if path is None:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    elif path.exists() and not path.is_file():
        path.write_bytes(data)  # A pipe or a device must not be replaced.
    else:
        path = path.resolve()
        partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
        try:
            partial.write_bytes(data)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
