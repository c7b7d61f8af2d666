"""The entry point of the `hazardline` command."""

import traceback
from collections.abc import Sequence

# Python's own status for an uncaught exception is 1, which here means that some trades failed.
_CRASHED = 3
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        # A broken installation fails in this import. Each worker of `serve` loads the present module too, and must
        # then answer uvicorn's health check without waiting for the library to load.
        from app.commands.dispatch import run_command  # noqa: PLC0415

        return run_command(arguments)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception:
        traceback.print_exc()
        return _CRASHED
