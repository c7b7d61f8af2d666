"""Work is estimated where a request enters, stopped at checkpoints, and never shapes a price."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest

import pricing_core as pc
from benchmarks.examples import EXAMPLES, OPERATIONS
from benchmarks.work import CIR, DATED, HAWKES, JUMPS, LOGNORMAL, QUARTERS, RUNNING, STACK, copula, model, option
from pricing_core.base.limits import Stopped, checkpoint, untimed
from pricing_core.numerics.kernels import kernel
from tests.support import refused

VAST_POOL = copula(1_000, unequal=True, degrees_of_freedom=3, correlation=0.9)
ROLLING = {"maturity": 50, "underlying": "par_spread", "tenor": 50, "running_payment": RUNNING}
OPTION_QUOTES = [{"option": option([year]), "volatility": 0.15} for year in range(1, 10)]


class Clock:
    """Processor time that passes only when a test says so. It counts its readings."""

    def __init__(self):
        self.now, self.readings = 0.0, 0

    def __call__(self):
        self.readings += 1
        return self.now


def price(path, **changes):
    return getattr(pc, OPERATIONS[path])(**EXAMPLES[path] | changes)


@pytest.mark.parametrize(
    ("path", "changes", "pointer"),
    [
        ("/v1/simulate/defaults", {"paths": 10**7}, "/paths"),
        ("/v1/simulate/losses", {"paths": 10**8}, "/paths"),
        ("/v1/simulate/losses", {"loss_model": JUMPS, "paths": 10**7}, "/paths"),
        ("/v1/merton/scenarios", {"paths": 3 * 10**6, "steps": 500}, "/paths"),
        ("/v1/portfolio/loss-distribution", {"loss_model": VAST_POOL, "times": QUARTERS}, "/loss_model"),
        ("/v1/tranches/spread", {"loss_model": VAST_POOL, "tranches": STACK}, "/loss_model"),
        ("/v1/tranches/spread", {"loss_model": HAWKES | {"kappa": 1e6}}, "/loss_model"),
        ("/v1/tranches/price", {"loss_model": VAST_POOL, "tranches": DATED, "index": None}, "/loss_model"),
        ("/v1/baskets/nth-to-default", {"loss_model": VAST_POOL}, "/loss_model"),
        ("/v1/tranches/implied-correlation", {"names": VAST_POOL["names"], "degrees_of_freedom": 3}, "/names"),
        ("/v1/claims/price", {"claim": ROLLING, "recovery": 0.4} | model(CIR | {"kappa": 5}), ""),
        ("/v1/cds/option", model(CIR | {"kappa": 10_000}) | {"option": option([1], maturity=20)}, ""),
        ("/v1/survival-curve", model(LOGNORMAL | {"kappa": 1e6}), ""),
        ("/v1/default-counts", model(LOGNORMAL | {"kappa": 300}) | {"max_count": 10_000}, "/max_count"),
        ("/v1/calibrate/intensity", model(CIR | {"kappa": 5_000}) | {"options": OPTION_QUOTES, "cds_quotes": None}, ""),
    ],
)
def test_what_cannot_fit_is_refused_before_its_loops_start(path, changes, pointer):
    clock = Clock()
    with pc.limited(clock=clock), refused(pointer, "limit_exceeded", "work budget"):
        price(path, **changes)
    # Each checkpoint reads the clock, and only the model's building passes any.
    assert clock.readings < 60


@pytest.mark.parametrize("path", EXAMPLES)
def test_a_result_is_the_same_under_the_least_budget_that_admits_it(path):
    with pc.limited(pc.Limits(work=10**12)) as generous:
        expected = price(path)
    with pc.limited(pc.Limits(work=int(10**12 - generous.work_left) + 2), Clock()):
        assert price(path) == expected


@pytest.mark.parametrize(
    ("path", "changes"),
    [
        ("/v1/simulate/defaults", {}),
        ("/v1/simulate/losses", {}),
        ("/v1/portfolio/loss-distribution", {}),
        ("/v1/tranches/implied-correlation", {}),
        ("/v1/claims/price", {"claim": ROLLING | {"maturity": 2, "tenor": 1}, "recovery": 0.4}),
        ("/v1/calibrate/intensity", {}),
        ("/v1/calibrate/loss-model", {}),
    ],
)
def test_work_that_outruns_its_estimate_is_stopped(path, changes):
    # Loading a kernel reads the clock too, so the same request runs once before.
    with pc.limited(clock=itertools.count(step=3).__next__), refused_for_time():
        price(path, **changes)
    clock = itertools.count(step=3).__next__
    with pc.limited(clock=clock):
        with refused_for_time():
            price(path, **changes)
        # The budget's 60 s had passed at the first checkpoint after them.
        assert clock() == 66


def refused_for_time():
    return pytest.raises(pc.LimitExceededError, match="work budget of")


def test_work_may_take_twice_its_budget_summed_over_blocks_and_threads():
    clock = Clock()
    allowance = pc.limited(pc.Limits(work=1_000_000), clock)

    def work_for(seconds):
        clock.now += 1_000  # Each thread's clock has its own origin.
        with allowance:
            clock.now += seconds
            checkpoint()

    work_for(1.0)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(work_for, 0.9).result()
    with refused_for_time():
        work_for(0.2)


def test_untimed_work_does_not_count_but_can_be_stopped():
    clock = Clock()
    with pc.limited(clock=clock) as allowance:
        with untimed(), untimed():
            clock.now += 1_000
            checkpoint()
        clock.now += 59
        checkpoint()
        clock.now += 2
        with refused_for_time():
            checkpoint()
        allowance.stop()
        with untimed(), pytest.raises(Stopped):
            checkpoint()


def test_compiling_a_kernel_does_not_count():
    double = kernel(lambda x: 2 * x)
    # On this clock, each version of the kernel takes an hour to compile or load.
    with pc.limited(clock=lambda: 3_600 * len(getattr(double, "signatures", ()))):
        assert double(2) == 4
        checkpoint()


def test_without_a_clock_an_endless_loop_still_ends():
    with pc.limited(pc.Limits(work=10_000)), refused_for_time():
        for _ in range(2_000):
            checkpoint()


def test_a_book_of_many_long_curves_is_not_charged_its_bootstraps_for_each_figure():
    quotes = [{"maturity": f"{years}Y", "par_spread": 0.01} for years in range(1, 31)]
    curves = {f"N{number}": {"recovery": 0.4, "quotes": quotes} for number in range(55)}
    trades = [
        {"id": name, "curve": name, "maturity": "5Y", "coupon": 0.01, "notional": 1, "side": "buy"} for name in curves
    ]
    # A hundredth of a book that must fit the default budget.
    with pc.limited(pc.Limits(work=300_000)):
        book = pc.price_book(pc.FlatCurve(rate=0.04), curves, trades, valuation_date="2026-12-15", quoted_spreads=True)
    assert book.totals.failed == 0
