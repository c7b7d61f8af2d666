"""The decorator of compiled loops, and where their machine code is kept."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compiles a scalar loop at its first call. It runs without the GIL, and divides by zero as NumPy does.

    With `NUMBA_DISABLE_JIT=1` it stays plain Python.
    """
    return _compiled(function)


def kernel_part(function: Function) -> Function:
    """A kernel for an inner loop, which makes no array. Counting references to its arguments would halve its speed."""
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: Any) -> Function:
    compiled: Any = njit(nogil=True, error_model="numpy", **options)(function)
    # In place of `cache=True`, which fails in a read-only installation and misses a change to a kernel in another file.
    compiled._cache = _KernelCache(function)
    return cast(Function, compiled)


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.endswith(".py"):
            yield entry.read_bytes()
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(entry)


@cache
def _stamp_of_all_kernels() -> bytes:
    return sha256(b"".join(text for text in _sources(files("pricing_core")) if b"@kernel" in text)).digest()


def _cache_in(locator: Any) -> Any:
    """The class of Numba's caches in that place, whose entries last until any kernel changes."""

    class Locator(locator):  # type: ignore[misc]
        def get_source_stamp(self) -> object:
            return super().get_source_stamp(), _stamp_of_all_kernels()

        @classmethod
        def from_function(cls, function: Callable[..., Any], source: str) -> Any:
            # Numba would pass over the installation's own folder if it cannot write there.
            is_installed = locator is caching.InTreeCacheLocator
            return cls(function, source) if is_installed else super().from_function(function, source)

    class Implementation(caching.CompileResultCacheImpl):
        _locator_classes = (Locator,)  # type: ignore[assignment]

    class Cache(caching.FunctionCache):
        _impl_class = Implementation

    return Cache


# `NUMBA_CACHE_DIR` if it is set, then beside the source, then the user's own cache folder.
_PLACES = tuple(
    map(_cache_in, (caching.UserProvidedCacheLocator, caching.InTreeCacheLocator, caching.UserWideCacheLocator))
)


class _KernelCache(caching.NullCache):
    """Reads from the first place that has the code, and writes to the first that takes it, if any does."""

    def __init__(self, function: Callable[..., Any]):
        self._function = function

    def _caches(self) -> Iterator[Any]:
        for place in _PLACES:
            try:
                found = place(self._function)
            except RuntimeError:  # The place is not set, or not to be had.
                continue
            yield found

    def load_overload(self, signature: Any, context: Any) -> Any:
        for place in self._caches():
            with suppress(OSError):
                if (code := place.load_overload(signature, context)) is not None:
                    return code
        return None

    def save_overload(self, signature: Any, code: Any) -> None:
        for place in self._caches():
            with suppress(OSError):
                place.save_overload(signature, code)
                return
