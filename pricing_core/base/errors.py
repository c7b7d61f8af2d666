"""The one exception tree of the library."""

from collections.abc import Sequence
from types import TracebackType
from typing import ClassVar, NamedTuple

Path = tuple[str | int, ...]


class Fault(NamedTuple):
    """One thing that is wrong: where it is in the arguments, its cause and its remedy."""

    path: Path
    message: str

    @property
    def pointer(self) -> str:
        """The path as a JSON Pointer (RFC 6901)."""
        return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in self.path)


class PricingError(ValueError):
    """The arguments cannot be priced. `faults` says where and why; `code` never changes."""

    code: ClassVar[str] = "invalid_input"

    def __init__(self, message: str, *path: str | int, rooted: bool = False, more: Sequence[Fault] = ()):
        super().__init__(message)
        self.faults = [Fault(path, message), *more]
        self._rooted = rooted

    def __str__(self) -> str:
        return "\n".join(f"{f.pointer}: {f.message}" if f.path else f.message for f in self.faults)


class InvalidInputError(PricingError):
    """A value is missing, malformed or out of range."""


class LimitExceededError(PricingError):
    """The input is valid, but larger than the limits allow."""

    code = "limit_exceeded"


class UnsupportedModelError(PricingError):
    """There is no method for this combination of model and instrument."""

    code = "unsupported_model"


class NoSolutionError(PricingError):
    """No curve or parameter can match the quotes."""

    code = "no_solution"


class Inside:
    """Prefixes the path of an error raised in the block, so that inner code names only its own fields."""

    def __init__(self, *path: str | int):
        self._path = path

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if isinstance(error, PricingError) and not error._rooted:
            error.faults = [Fault(self._path + f.path, f.message) for f in error.faults]
