"""Binary search inside kernels. NumPy's own takes Numba seconds to compile."""

from pricing_core.base.arrays import Numbers
from pricing_core.numerics.kernels import kernel_part


@kernel_part
def count_up_to(ascending: Numbers, limit: float) -> int:
    """How many of the values are at most `limit`."""
    low, high = 0, ascending.size
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] <= limit:
            low = middle + 1
        else:
            high = middle
    return low
