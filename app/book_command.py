"""`hazardline book`: values a book from files, without a server."""

import argparse
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast, get_args

from app.settings import Settings
from app.tuning import tune_worker
from pricing_core import InvalidInputError, PricingError, limited
from pricing_core.base.errors import Fault
from pricing_core.base.pricer import Format
from pricing_core.base.validation import validated
from pricing_core.book.readings import Reading
from pricing_core.sheets.book import value_book_files
from pricing_core.sheets.options import BookOptions

_FILES = ("quotes", "trades", "rates")


def add_book_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 if every trade was valued, 1 if some failed, 2 if nothing was written."
    for name in _FILES:
        about = "CSV, XLSX, XLS, HTML, XML or Parquet" if name == "quotes" else "by default a worksheet of the quotes"
        parser.add_argument(f"--{name}", type=Path, required=name == "quotes", metavar="FILE", help=about)
    parser.add_argument("--show-reading", action="store_true", help="say how each file was read")
    parser.add_argument("--output", "-o", type=Path, metavar="FILE", help="where to write; by default standard output")
    parser.add_argument("--format", choices=get_args(Format), help="by default the output's extension, else json")
    for name, field in BookOptions.model_fields.items():
        flag, text = "--" + name.replace("_", "-"), (field.description or "").replace("%", "%%")
        if field.annotation is bool:
            parser.add_argument(flag, action="store_true", help=text)
        else:
            options = get_args(field.annotation)
            choices = [c for option in options for c in (option, *get_args(option)) if isinstance(c, str)]
            parser.add_argument(flag, choices=choices or None, help=text)


def run_book(given: argparse.Namespace, settings: Settings) -> int:
    tune_worker()
    # The spreadsheet reader warns of styles and extensions, which play no part here.
    warnings.filterwarnings("ignore", module="openpyxl")
    fields = {name: value for name in BookOptions.model_fields if (value := getattr(given, name)) is not None}
    extension = given.output.suffix.lower().removeprefix(".") if given.output else ""
    form = cast(Format, given.format or (extension if extension in get_args(Format) else "json"))
    try:
        options = validated(BookOptions, fields)
        if extension == "xls" or (extension == "xlsx" and form != "xlsx"):
            raise InvalidInputError("Excel would not open this output. Name it *.xlsx, without `--format`.")
        quotes, trades, rates = (
            _read(getattr(given, name) or given.quotes, name, given.output, settings) for name in _FILES
        )
        with limited(settings.limits), _progress() as report:
            book = value_book_files(quotes, trades, rates, options, settings.max_body_bytes, report)
            report("writing")
            _write(b"".join(book.written(form)) + (b"\n" if form == "json" else b""), given.output)
    except PricingError as error:
        for fault in error.faults:
            _say(f"error: {_place(fault, given)}{_with_flags(fault.message)}")
        return 2
    except OSError as error:
        _say(f"error: cannot write {given.output or 'the output'}: {error.strerror}")
        return 2
    except KeyboardInterrupt:
        return 130
    for line in (line for reading in book.readings for line in _lines(reading) if given.show_reading):
        _say(line)
    for notice in book.warnings:
        _say(f"warning: {_with_flags(notice.message)}")
    totals = book.totals
    _say(
        f"{totals.valued:,} trades valued, {totals.failed:,} failed; pv {totals.pv:,.2f} {book.currency or ''}".strip()
    )
    return 1 if totals.failed else 0


def _lines(reading: Reading) -> Iterator[str]:
    place = [reading.worksheet, reading.header_row and f"header in row {reading.header_row}", reading.date]
    yield f"{reading.file}: " + ", ".join(map(str, filter(None, [reading.format, reading.layout, *place])))
    for column in reading.columns:
        yield f"  {column.header or column.column} -> {column.field}" + (f" ({column.unit})" if column.unit else "")
    if reading.skipped_columns:
        yield "  not read: " + ", ".join(column.header or str(column.column) for column in reading.skipped_columns)
    for skipped in reading.skipped_rows:
        more = ", ..." if skipped.count > len(skipped.rows) else ""
        yield f"  skipped, as each {skipped.reason}: rows {', '.join(map(str, skipped.rows))}{more}"


def _say(text: str) -> None:
    """A cell's text may hold control characters, which a terminal would obey."""
    print("".join(c if c.isprintable() else " " for c in text), file=sys.stderr, flush=True)


def _with_flags(message: str) -> str:
    for name in BookOptions.model_fields:
        message = message.replace(f"`{name}`", f"`--{name.replace('_', '-')}`")
    return message


def _place(fault: Fault, given: argparse.Namespace) -> str:
    name = str(fault.path[0]) if fault.path else ""
    if name in _FILES:
        return f"{getattr(given, name) or given.quotes}: "
    return f"--{name.replace('_', '-')}: " if name in BookOptions.model_fields else ""


def _read(path: Path, name: str, output: Path | None, settings: Settings) -> bytes:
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


def _write(data: bytes, path: Path | None) -> None:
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


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """Says once a second what is going on, so that quick work stays quiet."""
    stages, done, started = ["reading"], threading.Event(), time.monotonic()

    def tick() -> None:
        while not done.wait(1):
            _say(f"{time.monotonic() - started:3.0f} s  {stages[-1]}")

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield stages.append
    finally:
        done.set()
        ticker.join()
