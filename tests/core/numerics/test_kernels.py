"""How kernels are compiled, each in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special

from pricing_core.numerics.exponentials import decay_over_step
from pricing_core.numerics.normal import norm_cdf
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
from pricing_core.base.pricer import pricer_of
from tests.support import MODELS
warm_up()
ready = signatures()
for path, example in EXAMPLES.items():
    function = getattr(pc, OPERATIONS[path], None)
    for change in [{}, *({"model": model} for model in MODELS.values() if "model" in example)] if function else []:
        with suppress(pc.PricingError), pc.limited(pc.Limits(work=200_000)):
            pricer_of(function).run(example | change)
for form in ("csv", "xlsx", "arrow"):
    pricer_of(pc.price_book).run_for_export(EXAMPLES["/v1/cds/book"]).written(form)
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


@pytest.fixture
def scale_one(tmp_path):
    """Runs a kernel whose constant is two imports away, and gives its result and its number of cache hits."""
    package = tmp_path / "scaling"
    package.mkdir()
    sources = {
        "__init__": "",
        "unrelated": "",
        "base": "BASE = 2",
        "factors": "from scaling.base import BASE\nFACTOR = 10 * BASE",
        "loop": "from pricing_core.numerics.kernels import kernel\nfrom scaling import factors\n"
        "@kernel\ndef scale(x): return factors.FACTOR * x",
    }
    for name, source in sources.items():
        (package / f"{name}.py").write_text(source)
    use = "from scaling import loop, unrelated; print(loop.scale(1), sum(loop.scale.stats.cache_hits.values()))"
    return lambda: python("-c", use, folder=tmp_path, PYTHONPATH=str(ROOT), NUMBA_CACHE_DIR="")


@pytest.mark.parametrize("suffix", ["nbi", "nbc"], ids=["index", "data"])
def test_a_damaged_cache_file_is_compiled_again_and_replaced(scale_one, tmp_path, suffix):
    assert scale_one() == "20 0"
    (file,) = tmp_path.rglob(f"*.{suffix}")
    for size in (file.stat().st_size // 2, 0):
        os.truncate(file, size)
        assert scale_one() == "20 0"
    assert scale_one() == "20 1"


def test_the_cache_follows_imported_constants_and_no_other_file(scale_one, tmp_path):
    assert scale_one() == "20 0"
    (tmp_path / "scaling/unrelated.py").write_text("EDITED = True")
    assert scale_one() == "20 1"
    (tmp_path / "scaling/base.py").write_text("BASE = 30")
    assert scale_one() == "300 0"


@pytest.mark.parametrize("x", [0, 1e-9, 0.0599, -0.0599, 0.0601, -0.0601, 1, -30, 500])
def test_decay_over_a_step_on_both_sides_of_its_switch(x):
    moments = [integrate.quad(lambda u, n=n: u**n * np.exp(-x * u), 0, 1, epsabs=0, epsrel=1e-13)[0] for n in range(3)]
    close(decay_over_step(float(x))[:3], [np.exp(-x), *moments[:2]], 2e-14, 0)
    close(decay_over_step(float(x)).second, moments[2], 1e-12, 0)


def test_the_normal_law_between_the_points_of_its_table_and_beyond_them():
    levels = np.append(np.linspace(-9, 9, 20_011), [-np.inf, -12, -8, np.nextafter(8, 0), np.inf])
    close([norm_cdf(level) for level in levels], special.ndtr(levels), 1e-13, 0)
