"""Reading a command's files, and writing its output."""

import os
import sys
from pathlib import Path

from app.settings import Settings
from pricing_core import InvalidInputError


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
    """Writes the output, which appears whole or not at all."""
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
