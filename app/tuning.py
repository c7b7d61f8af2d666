"""Process-wide settings that suit a worker."""

import gc
import sys

from threadpoolctl import threadpool_limits


def tune_worker() -> None:
    # Workers share the cores; threads inside BLAS would only fight over them.
    threadpool_limits(1)
    # A long calculation hands the interpreter back to the event loop within half a millisecond.
    sys.setswitchinterval(0.0005)
    # A large book allocates a million objects and no cycles, which the collector would scan again and again.
    gc.freeze()
    gc.set_threshold(200_000, 20, 20)
