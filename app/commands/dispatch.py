"""Parses the command line, and runs the command that it names."""

import argparse
import json
import warnings
from collections.abc import Sequence

from pydantic import ValidationError

from app import VERSION
from app.commands import book, desk, serve
from app.commands.flags import flag_of
from app.commands.messages import say, say_failure
from app.settings import Settings
from app.tuning import tune_worker
from pricing_core import PricingError


def run_command(arguments: Sequence[str] | None) -> int:
    """Runs the command, and returns its exit status."""
    given = argument_parser().parse_args(arguments)
    flags = {name: value for name in serve.FLAGS if (value := getattr(given, name, None)) is not None}
    try:
        settings = Settings(**flags)
    except ValidationError as error:
        for fault in error.errors():
            name = str(fault["loc"][0])
            source = flag_of(name) if name in flags else f"HAZARDLINE_{name.upper()}"
            say(f"{source}: {fault['msg']}")
        return 2
    if given.command in ("book", "desk"):
        return _run_on_files(given, settings)
    if given.command == "openapi":
        from app.main import app  # noqa: PLC0415

        print(json.dumps(app.openapi(), indent=1))
    elif given.command == "compile":
        from app.warm_up import warm_up  # noqa: PLC0415

        warm_up()
    else:
        serve.run(settings)
    return 0


def argument_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="hazardline", description="Credit pricing, as a service or from files.")
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(dest="command", required=True)
    serve.add_arguments(commands.add_parser("serve", help="start the service"))
    book.add_arguments(commands.add_parser("book", help="value a book of CDS from files"))
    desk.add_arguments(commands.add_parser("desk", help="a mixed book's values, risk, scenarios and P&L from files"))
    commands.add_parser("openapi", help="print the OpenAPI spec")
    commands.add_parser("compile", help="compile the kernels now, so that no start has to")
    return parser


def _run_on_files(given: argparse.Namespace, settings: Settings) -> int:
    """Runs a command that reads files. Its `add_arguments` has set its `run` and the class of its `options`."""
    tune_worker()
    # The spreadsheet reader warns of styles and extensions, which play no part here.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        return int(given.run(given, settings))
    except (PricingError, OSError) as error:
        say_failure(error, given, given.options)
        return 2
