"""`hazardline book`: values a book of CDS from files, without a server."""

import argparse
import time
from typing import cast, get_args

from app.commands.files import read, write
from app.commands.flags import add_files, add_options, options_given, output_format
from app.commands.messages import say, say_readings, say_warnings
from app.commands.progress import ticking
from app.settings import Settings
from pricing_core import limited
from pricing_core.base.bulk import Format
from pricing_core.base.validation import validated
from pricing_core.desk.cds_book import cds_book_of_files
from pricing_core.desk.options import BookOptions
from pricing_core.results import BookValuation

_FILES, _FORMATS = ("quotes", "trades", "rates"), get_args(Format)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit status: 0 if every trade was valued, 1 if some failed, 2 if nothing was written, 3 on a crash."
    )
    add_files(parser, _FILES, _FORMATS)
    add_options(parser, BookOptions)
    parser.set_defaults(run=run, options=BookOptions)


def run(given: argparse.Namespace, settings: Settings) -> int:
    options = validated(BookOptions, options_given(given, BookOptions))
    form = cast(Format, output_format(given, _FORMATS))
    quotes, trades, rates = (
        read(getattr(given, name) or given.quotes, name, given.output, settings) for name in _FILES
    )
    with limited(settings.limits, time.thread_time), ticking() as report:
        book = cds_book_of_files(quotes, trades, rates, options, settings.max_body_bytes, report)
        report("writing")
        write(b"".join(book.written(form)) + (b"\n" if form == "json" else b""), given.output)
    if given.show_reading:
        say_readings(book.readings)
    say_warnings(book.warnings, BookOptions)
    assert isinstance(book.summary, BookValuation)
    totals, currency = book.summary.totals, book.summary.currency
    say(f"{totals.valued:,} trades valued, {totals.failed:,} failed; pv {totals.pv:,.2f} {currency or ''}".strip())
    return 1 if totals.failed else 0
