"""`hazardline desk`."""

import csv
import json
import sys

import openpyxl
import pytest
from pyarrow import parquet

from app.cli import main
from pricing_core.desk.library import value_book_files
from tests.core.desk.example import (
    BOND,
    CDS,
    DESK,
    run,
    sheet_of,
)
from tests.sheets import EXAMPLES

FLAGS = ["desk", "--reporting-currency=USD", *(f"--{name}={EXAMPLES / 'desk' / name}.csv" for name in DESK)]


def test_the_command_writes_one_workbook(tmp_path, capsys):
    assert main([*FLAGS, "--group-by=desk", f"--output={tmp_path / 'desk.xlsx'}"]) == 0
    assert "\r" not in capsys.readouterr().err
    book = openpyxl.load_workbook(tmp_path / "desk.xlsx")
    assert [book[name].max_row for name in ("Values", "Scenarios", "P&L")] == [10, 26, 10]
    header, *rows = book["Values"].values
    assert "cs01" in header
    assert sum(row[header.index("reporting_pv")] for row in rows) == pytest.approx(run(value_book_files).totals.pv)


def test_the_command_writes_one_report_in_other_formats(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for form in ("csv", "parquet", "json"):
        assert main([*FLAGS, "--report=scenarios", f"--output={tmp_path / 'out'}.{form}"]) == 0
    assert "] 25/25" in capsys.readouterr().err
    expected = [own["pnl"] for own in json.loads((tmp_path / "out.json").read_text())["scenarios"]]
    assert parquet.read_table(tmp_path / "out.parquet")["pnl"].to_pylist() == expected
    assert [float(row["pnl"]) for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())] == expected


def test_the_exit_status_tells_of_a_failed_position(tmp_path):
    (tmp_path / "trades.csv").write_text(sheet_of(CDS, BOND | {"Frequency": ""}))
    assert main([*FLAGS, f"--trades={tmp_path / 'trades.csv'}", f"--output={tmp_path / 'out.csv'}"]) == 1
    assert main([*FLAGS, "--confidence=95", f"--output={tmp_path / 'none.csv'}"]) == 2
    assert not (tmp_path / "none.csv").exists()
