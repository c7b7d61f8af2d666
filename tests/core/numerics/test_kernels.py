"""How kernels are compiled, each in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special

from pricing_core.numerics.exponentials import decay_over_step
from pricing_core.numerics.normal import normal_below
from tests.support import close

ROOT = Path(__file__).parents[3]
SIGNATURES = """
import gc, numba
def signatures():
    kernels = [k for k in gc.get_objects() if isinstance(k, numba.core.dispatcher.Dispatcher)]
    return {(k.__name__, str(types)) for k in kernels for types in k.signatures}
"""


def python(*arguments, folder=ROOT, **environment):
    run = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout[-3_000:] + run.stderr[-3_000:]
    return run.stdout.strip()


def test_importing_compiles_nothing():
    assert python("-c", SIGNATURES + "import pricing_core; print(signatures())") == "set()"


def test_no_request_needs_a_kernel_that_warming_up_left_out():
    script = """
from contextlib import suppress
import pricing_core as pc
from app.warm_up import warm_up
from benchmarks.examples import EXAMPLES, OPERATIONS
from tests.support import MODELS
warm_up()
ready = signatures()
for path, example in EXAMPLES.items():
    function = getattr(pc, OPERATIONS[path], None)
    for change in [{}, *({"model": model} for model in MODELS.values() if "model" in example)] if function else []:
        with suppress(pc.PricingError), pc.limited(pc.Limits(work=200_000)):
            function.run(example | change)
for form in ("csv", "xlsx", "arrow"):
    pc.price_book.run_for_export(EXAMPLES["/v1/cds/book"]).written(form)
print(signatures() - ready)"""
    assert python("-c", SIGNATURES + script) == "set()"


def test_the_kernels_run_as_plain_python_with_its_bounds_checks():
    tests = (
        "tests/core/isda/test_standard_contract.py",
        "tests/core/book/test_cds_book.py",
        "tests/core/book/test_explain.py::test_carry_is_the_coupon_for_the_days_that_pass",
        "tests/core/book/test_scenarios.py::test_a_revaluation_equals_a_valuation_on_any_maturity[2026-12-19]",
        "tests/core/tables",
        # Those that use up a work budget take minutes uncompiled.
        "-k=not charged",
    )
    assert " passed" in python("-m", "pytest", "-q", "-p", "no:cacheprovider", *tests, NUMBA_DISABLE_JIT="1")


def test_an_installation_that_cannot_be_written_reads_its_cache_and_does_without_one(tmp_path):
    (tmp_path / "own.py").write_text(
        "from pricing_core.numerics.kernels import kernel\n@kernel\ndef twice(x): return 2 * x"
    )
    use = "import own; print(own.twice({}), sum(own.twice.stats.cache_hits.values()))"
    # Numba asks this whether a folder takes files. Permissions would not stop root.
    read_only = "import tempfile\ndef refuse(**_): raise PermissionError\ntempfile.TemporaryFile = refuse\n"
    assert python("-c", use.format(1), folder=tmp_path, PYTHONPATH=str(ROOT)) == "2 0"
    assert python("-c", read_only + use.format(1), folder=tmp_path, PYTHONPATH=str(ROOT)) == "2 1"
    assert python("-c", read_only + use.format(1.5), folder=tmp_path, PYTHONPATH=str(ROOT)) == "3.0 0"


@pytest.mark.parametrize("x", [0, 1e-9, 0.0599, -0.0599, 0.0601, -0.0601, 1, -30, 500])
def test_decay_over_a_step_on_both_sides_of_its_switch(x):
    moments = [integrate.quad(lambda u, n=n: u**n * np.exp(-x * u), 0, 1, epsabs=0, epsrel=1e-13)[0] for n in range(3)]
    close(decay_over_step(float(x))[:3], [np.exp(-x), *moments[:2]], 2e-14, 0)
    close(decay_over_step(float(x)).second, moments[2], 1e-12, 0)


def test_the_normal_law_between_the_points_of_its_table_and_beyond_them():
    levels = np.append(np.linspace(-9, 9, 20_011), [-np.inf, -12, -8, np.nextafter(8, 0), np.inf])
    close([normal_below(level) for level in levels], special.ndtr(levels), 1e-13, 0)
