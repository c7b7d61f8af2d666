"""The rates from which work is estimated, in units of about a microsecond, and the batches that kernels run in.

`python -m benchmarks work` sets the estimates beside measured times. They err low, so as to refuse nothing that fits.
"""

from collections.abc import Iterator

from pricing_core.base.limits import checkpoint

# Checking a small request and building its result.
PER_CALL = 50
# Turning one number into a part of the result.
PER_LISTED_NUMBER = 0.3
# One pass of NumPy over one element of an array.
PER_CELL = 0.005
# A process's transform: a closed form at one time and weight, in one piece of its parameters.
PER_TRANSFORM_POINT = 0.03
# A transform without a closed form: the solver's start, each further piece, and each weight that it carries.
PER_NUMERICAL_SOLVE, PER_SOLVER_RESTART, PER_SOLVED_WEIGHT = 3_000, 400, 60
# One time step of the lognormal process's density.
PER_DENSITY_STEP = 1
# One time step of the pricing PDE, and each node of each column of values in it.
PER_PDE_STEP, PER_PDE_NODE = 12, 0.01
# One day on which a bond may be called or put: under a deterministic intensity, and on the pricing PDE.
PER_EXERCISE_DAY, PER_PDE_EXERCISE = 1, 10
# One step of a simulation, and one path's draw of one factor in it.
PER_SIMULATION_STEP, PER_DRAW = 50, 0.04
# One default on a path of the self-exciting model.
PER_SIMULATED_DEFAULT = 0.04
# One multiplication and addition in a compiled loop or a product of matrices.
PER_PRODUCT = 1 / 16_000
# One default probability given the copula's common factor, under normal and under Student's t factors.
PER_NORMAL_PROBABILITY, PER_STUDENT_PROBABILITY = 0.01, 0.5
# A loss model's distribution at one time, apart from its size.
PER_LOSS_DISTRIBUTION = 20
# One point of a generating function, inverted at one time.
PER_INVERTED_POINT = 0.08
# One evaluation of the self-exciting model's equations, and in it each loss size at each point.
PER_ODE_EVALUATION, PER_ODE_TERM = 20, 0.006
# One par yield of a rate curve, and each coupon of its bond.
PER_PAR_YIELD, PER_PAR_COUPON = 20, 0.01
# One trial point of a calibration, apart from its prices.
PER_TRIAL = 300

# A kernel cannot be stopped, so each call is given about a twentieth of a second of work.
PER_BATCH = 50_000


def batches(count: int, cost: float) -> Iterator[slice]:
    """Slices of `count` items that cost this much in all, with a checkpoint before each slice."""
    size = max(int(count * PER_BATCH / (cost + 1)), 1)
    for start in range(0, count, size):
        checkpoint()
        yield slice(start, start + size)
