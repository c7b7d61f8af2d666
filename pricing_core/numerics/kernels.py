"""The decorator of compiled loops, and where their machine code is kept."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import caching

from pricing_core.base.limits import untimed
from pricing_core.numerics.source_stamps import source_stamp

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
    # `cache=True` fails in a read-only installation and on a damaged file, and misses changes in imported modules.
    compiled._cache = _KernelCache(function)
    if compiled is not function:
        # Numba calls this to load a kernel from its cache too.
        compiled.compile = untimed()(compiled.compile)
    return cast(Function, compiled)


def _cache_in(locator: Any) -> Any:
    """The class of Numba's caches in that place, whose entries last until the kernel's `source_stamp` changes."""

    class Locator(locator):  # type: ignore[misc]
        def __init__(self, function: Callable[..., Any], source: str):
            super().__init__(function, source)
            self._module_name = function.__module__

        def get_source_stamp(self) -> object:
            return super().get_source_stamp(), source_stamp(self._module_name)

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
    """A kernel's cache, which reads from the first place that has the code and writes to the first that takes it.

    A damaged file counts as missing, and is replaced. Its files are pickles, so reading one can raise any exception.
    """

    def __init__(self, function: Callable[..., Any]):
        self._function = function

    def _caches(self) -> Iterator[Any]:
        for place in _PLACES:
            try:
                cache = place(self._function)
            except RuntimeError:  # The place is not set, or not to be had.
                continue
            yield cache

    def load_overload(self, signature: Any, context: Any) -> Any:
        for cache in self._caches():
            with suppress(Exception):
                if (code := cache.load_overload(signature, context)) is not None:
                    return code
        return None

    def save_overload(self, signature: Any, code: Any) -> None:
        for cache in self._caches():
            with suppress(OSError):
                _save_over_damage(cache, signature, code)
                return


def _save_over_damage(cache: Any, signature: Any, code: Any) -> None:
    """Numba reads a kernel's index before it adds to it, so a damaged index has to be emptied first."""
    try:
        cache.save_overload(signature, code)
    except OSError:
        raise
    except Exception:
        cache.flush()
        cache.save_overload(signature, code)
