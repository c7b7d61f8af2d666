"""The `hazardline` command."""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack

from pydantic import ValidationError

from app import VERSION
from app.book_command import add_book_arguments, run_book
from app.desk_command import add_desk_arguments, run_desk
from app.http.logs import logging_config
from app.settings import Settings

_SERVE_FLAGS = ("host", "port", "workers", "root_path")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="hazardline", description="Credit pricing, as a service or from files.")
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(dest="command", required=True)
    serve = commands.add_parser("serve", help="start the service", epilog="HAZARDLINE_* variables set the rest.")
    serve.add_argument("--host", help="the address to listen on (127.0.0.1)")
    serve.add_argument("--port", type=int, help="the port to listen on (8000)")
    serve.add_argument("--workers", type=int, help="the number of processes; one a core is best (1)")
    serve.add_argument("--root-path", help="the prefix, such as /credit, that a proxy in front takes off each path")
    add_book_arguments(commands.add_parser("book", help="value a book of CDS from files"))
    add_desk_arguments(commands.add_parser("desk", help="a mixed book's values, risk, scenarios and P&L from files"))
    commands.add_parser("openapi", help="print the OpenAPI spec")
    commands.add_parser("compile", help="compile the kernels now, so that no start has to")
    given = parser.parse_args(arguments)
    flags = {name: value for name in _SERVE_FLAGS if (value := getattr(given, name, None)) is not None}
    try:
        settings = Settings(**flags)
    except ValidationError as error:
        for fault in error.errors():
            name = str(fault["loc"][0])
            print(
                f"{'--' + name.replace('_', '-') if name in flags else f'HAZARDLINE_{name.upper()}'}: {fault['msg']}",
                file=sys.stderr,
            )
        return 2
    if given.command == "book":
        return run_book(given, settings)
    if given.command == "desk":
        return run_desk(given, settings)
    if given.command == "openapi":
        from app.main import app  # noqa: PLC0415

        print(json.dumps(app.openapi(), indent=1))
    elif given.command == "compile":
        from app.warm_up import warm_up  # noqa: PLC0415

        warm_up()
    else:
        _serve(settings)
    return 0


def _serve(settings: Settings) -> None:
    import uvicorn  # noqa: PLC0415

    # Workers read their settings afresh, and must not trip over a variable that a flag overrode.
    os.environ.update({f"HAZARDLINE_{name.upper()}": str(getattr(settings, name)) for name in _SERVE_FLAGS})
    with ExitStack() as cleanup:
        if settings.workers > 1 and "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            # Shared memory stays writable in a container whose file system is not.
            parent = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
            directory = tempfile.TemporaryDirectory(prefix="hazardline-metrics-", dir=parent)
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = cleanup.enter_context(directory)
        uvicorn.run(
            "app.main:app",
            host=settings.host,
            port=settings.port,
            workers=settings.workers,
            root_path=settings.root_path,
            http="app.http.protocol:Protocol",
            log_config=logging_config(settings.log_level),
            access_log=False,
            server_header=False,
            proxy_headers=False,
            ws="none",
            # Longer than a proxy keeps an idle connection, so that the proxy is the one to close it.
            timeout_keep_alive=75,
            timeout_graceful_shutdown=settings.shutdown_seconds,
            # A worker that starts on a busy machine can be slow to answer.
            timeout_worker_healthcheck=30,
        )
