"""The library as a user's tools see it: mypy and Jupyter."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from scripts.type_stubs import stubs

ROOT = Path(__file__).parents[2]
USER = Path(__file__).with_name("typed_user.py")


def test_the_committed_stubs_are_those_of_the_source():
    for path, text in stubs().items():
        assert ast.dump(ast.parse(path.read_text())) == ast.dump(ast.parse(text)), "Run `make stubs`."


@pytest.mark.needs("mypy", "pandas-stubs")
def test_strict_mypy_accepts_a_users_program_and_finds_its_mistakes(tmp_path):
    (tmp_path / "user.py").write_text(USER.read_text())
    checked = subprocess.run(
        ["mypy", "--strict", "--config-file=", "user.py"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert checked.returncode == 0, checked.stdout
    run = subprocess.run([sys.executable, "user.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert len(set(run.stdout.split())) == 1


@pytest.mark.needs("nbclient", "ipykernel", "matplotlib")
def test_the_notebook_runs_and_shows_what_it_holds():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    saved, fresh = (nbformat.read(ROOT / "examples/tour.ipynb", 4) for _ in range(2))
    nbclient.execute(fresh, cwd=ROOT / "examples", timeout=300)

    def outputs(notebook):
        return [output for cell in notebook.cells for output in cell.get("outputs", ())]

    def printed(notebook):
        return "".join(output.get("text", "") for output in outputs(notebook))

    assert printed(fresh) == printed(saved) != ""
    assert sum("image/png" in output.get("data", ()) for output in outputs(fresh)) == 4
