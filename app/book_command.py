"""`hazardline book`: values a book from files, without a server."""

import argparse
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import cast, get_args

from app.command_files import (
    add_files,
    add_options,
    lines_of,
    read,
    require_fitting_name,
    say,
    say_failure,
    with_flags,
    write,
)
from app.settings import Settings
from app.tuning import tune_worker
from pricing_core.base.errors import PricingError
from pricing_core.base.limits import limited
from pricing_core.base.pricer import Format
from pricing_core.base.validation import validated
from pricing_core.sheets.book import value_book_files
from pricing_core.sheets.options import BookOptions

_FILES = ("quotes", "trades", "rates")


def add_book_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 if every trade was valued, 1 if some failed, 2 if nothing was written."
    add_files(parser, _FILES)
    parser.add_argument("--format", choices=get_args(Format), help="by default the output's extension, else json")
    add_options(parser, BookOptions)


def run_book(given: argparse.Namespace, settings: Settings) -> int:
    tune_worker()
    # The spreadsheet reader warns of styles and extensions, which play no part here.
    warnings.filterwarnings("ignore", module="openpyxl")
    fields = {name: value for name in BookOptions.model_fields if (value := getattr(given, name)) is not None}
    extension = given.output.suffix.lower().removeprefix(".") if given.output else ""
    form = cast(Format, given.format or (extension if extension in get_args(Format) else "json"))
    try:
        options = validated(BookOptions, fields)
        require_fitting_name(extension, form)
        quotes, trades, rates = (
            read(getattr(given, name) or given.quotes, name, given.output, settings) for name in _FILES
        )
        with limited(settings.limits), _progress() as report:
            book = value_book_files(quotes, trades, rates, options, settings.max_body_bytes, report)
            report("writing")
            write(b"".join(book.written(form)) + (b"\n" if form == "json" else b""), given.output)
    except (PricingError, OSError) as error:
        say_failure(error, given, BookOptions)
        return 2
    except KeyboardInterrupt:
        return 130
    for line in (line for reading in book.readings for line in lines_of(reading) if given.show_reading):
        say(line)
    for notice in book.warnings:
        say(f"warning: {with_flags(notice.message, BookOptions)}")
    totals = book.totals
    say(f"{totals.valued:,} trades valued, {totals.failed:,} failed; pv {totals.pv:,.2f} {book.currency or ''}".strip())
    return 1 if totals.failed else 0


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """Says once a second what is going on, so that quick work stays quiet."""
    stages, done, started = ["reading"], threading.Event(), time.monotonic()

    def tick() -> None:
        while not done.wait(1):
            say(f"{time.monotonic() - started:3.0f} s  {stages[-1]}")

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield stages.append
    finally:
        done.set()
        ticker.join()
