"""`hazardline serve`: runs the service under uvicorn."""

import argparse
import os
import tempfile
from contextlib import ExitStack

from app.http.logs import logging_config
from app.settings import Settings

# The settings that a flag overrides.
FLAGS = ("host", "port", "workers", "root_path")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "HAZARDLINE_* variables set the rest."
    parser.add_argument("--host", help="the address to listen on (127.0.0.1)")
    parser.add_argument("--port", type=int, help="the port to listen on (8000)")
    parser.add_argument("--workers", type=int, help="the number of processes; one a core is best (1)")
    parser.add_argument("--root-path", help="the prefix, such as /credit, that a proxy in front takes off each path")


def run(settings: Settings) -> None:
    import uvicorn  # noqa: PLC0415

    # Workers read their settings afresh, and must not trip over a variable that a flag overrode.
    os.environ.update({f"HAZARDLINE_{name.upper()}": str(getattr(settings, name)) for name in FLAGS})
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
            # `timeout_worker_healthcheck` keeps its default: if a worker dies during a check, the parent waits that
            # long, and meanwhile heeds no signal.
        )
