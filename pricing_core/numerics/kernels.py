"""The decorator of compiled loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compiles a scalar loop at its first call. It runs without the GIL, and divides by zero as NumPy does."""
    return cast(Function, njit(cache=True, nogil=True, error_model="numpy")(function))
