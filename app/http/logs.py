"""Logs as one JSON object a line, on standard output. They never hold a request's body."""

import json
import logging
import os
import sys
import time
import traceback
import warnings
from pathlib import Path
from typing import Any

import orjson

logger = logging.getLogger("hazardline")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {"time": round(record.created, 3), "level": record.levelname.lower(), "message": record.getMessage()}
        if request_id := getattr(record, "request_id", None):
            entry["request_id"] = request_id
        if record.exc_info and record.exc_info[0]:
            # An exception's own text may quote the request, so only its type and place are kept.
            entry |= {
                "error": record.exc_info[0].__name__,
                "traceback": "".join(traceback.format_tb(record.exc_info[2])),
            }
        return json.dumps(entry)


class JsonHandler(logging.StreamHandler[Any]):
    """Takes over the warnings of libraries too, in each process that sets up the log."""

    def __init__(self) -> None:
        super().__init__(sys.stdout)
        self.setFormatter(JsonFormatter())
        warnings.showwarning = _log_warning


def _log_warning(
    message: object, category: type[Warning], filename: str, lineno: int, *unused: Any, **more: Any
) -> None:
    """Logs a warning's kind and place, but not its text, which may quote a cell of a user's sheet."""
    logger.warning("%s in %s, line %d", category.__name__, "/".join(Path(filename).parts[-3:]), lineno)


def logging_config(level: str) -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "handlers": {"out": {"()": "app.http.logs.JsonHandler"}},
        "root": {"handlers": ["out"], "level": level.upper()},
        # The form parser would log bytes of a malformed body.
        "loggers": {"python_multipart": {"level": "CRITICAL"}},
    }


def log_request(request_id: str, method: str, path: str, status: int, seconds: float) -> None:
    """Writes the access log's line directly: the logging module would cost as much as a small price."""
    entry = {
        "time": time.time_ns() // 1_000_000 / 1_000,
        "level": "info",
        "message": "request",
        "request_id": request_id,
        "method": method,
        "path": path[:200],
        "status": status,
        "milliseconds": int(100_000 * seconds) / 100,
    }
    try:  # noqa: SIM105
        os.write(1, orjson.dumps(entry, option=orjson.OPT_APPEND_NEWLINE))
    except OSError:
        pass  # A closed log must not fail the request.
