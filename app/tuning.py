"""Process-wide settings that suit a worker."""

import ctypes
import gc
import platform
import sys

from threadpoolctl import threadpool_limits

# The options of `mallopt`, from glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def tune_worker() -> None:
    # Workers share the cores; threads inside BLAS would only fight over them.
    threadpool_limits(1)
    # A long calculation hands the interpreter back to the event loop within half a millisecond.
    sys.setswitchinterval(0.0005)
    # A large book allocates a million objects and no cycles, which full collections would scan again and again.
    gc.freeze()
    gc.set_threshold(20_000, 5, 100)
    if platform.libc_ver()[0] == "glibc":
        # Keeping some freed memory saves a large request from faulting its pages in again: a tenth of its time.
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_TRIM_THRESHOLD, 64 * 2**20)
        mallopt(_M_MMAP_THRESHOLD, 16 * 2**20)
