"""`hazardline book`."""

import json
import subprocess
import sys
from pathlib import Path

from app.cli import main
from tests.sheets import EXAMPLES, FILES


def command(*flags, **paths):
    files = {name: EXAMPLES / f"{name}.csv" for name in FILES} | paths
    return main(["book", *(f"--{name}={path}" for name, path in files.items()), *flags])


def test_the_command_writes_what_the_service_returns(book, tmp_path):
    assert command("--risk", output=tmp_path / "book.json") == command("--risk", output=tmp_path / "book.csv") == 0
    assert json.loads((tmp_path / "book.json").read_bytes()) == book({"risk": "true"}).json()
    assert (tmp_path / "book.csv").read_bytes() == book({"risk": "true", "format": "csv"}).content


def test_a_failed_command_leaves_the_old_output_alone(tmp_path, capsys, monkeypatch):
    output, trades = tmp_path / "book.csv", tmp_path / "trades.csv"
    output.write_text("yesterday")
    trades.write_bytes(FILES["trades"].replace(b"bp", b""))
    assert command(output=output, trades=trades) == 2
    assert "trades.csv: Row 2, column 5 (Coupon)" in capsys.readouterr().err

    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    assert command(output=output) == 2
    assert (output.read_text(), sorted(path.name for path in tmp_path.iterdir())) == (
        "yesterday",
        ["book.csv", "trades.csv"],
    )


def test_a_bad_setting_is_named(monkeypatch, capsys):
    monkeypatch.setenv("HAZARDLINE_THREADS", "many")
    assert command() == 2
    assert "HAZARDLINE_THREADS" in capsys.readouterr().err


def test_a_crash_has_its_own_exit_status(monkeypatch, capsys):
    def crash(*arguments):
        raise MemoryError

    monkeypatch.setattr("app.commands.book.cds_book_of_files", crash)
    assert command() == 3
    assert "MemoryError" in capsys.readouterr().err


def test_a_broken_installation_is_a_crash_too():
    without_numba = "import sys; sys.modules['numba'] = None; from app.cli import main; sys.exit(main(['compile']))"
    run = subprocess.run([sys.executable, "-c", without_numba], capture_output=True, text=True, check=False)
    assert (run.returncode, "numba" in run.stderr) == (3, True)
