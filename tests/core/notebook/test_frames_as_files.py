"""A data frame in place of a desk's file."""

from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pricing_core as pc
from tests.support import codes, refused

DESK = Path(__file__).parents[3] / "examples/desk"


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv])
@pytest.mark.parametrize("function", [pc.value_book_files, pc.book_scenarios_files, pc.explain_book_files])
def test_the_file_functions_take_frames(read, function):
    paths = [DESK / f"{name}.csv" for name in ("quotes", "trades", "rates", "fx")]
    options = {"reporting_currency": "USD", "holidays": "2026-12-21", "group_by": "desk,type"}
    from_files = function(*(path.read_bytes() for path in paths), **options)
    options |= {"holidays": pd.DatetimeIndex(["2026-12-21"]), "group_by": ["desk", "type"]}
    from_frames = function(*map(read, paths), **options)
    assert from_frames.model_dump(exclude={"readings"}) == from_files.model_dump(exclude={"readings"})


def test_stresses_may_be_objects():
    files = [(DESK / f"{name}.csv").read_bytes() for name in ("quotes", "trades", "rates", "fx")]
    text = '[{"name": "wider", "shocks": [{"type": "spread", "absolute": 0.01}]}]'
    objects = [pc.BookScenario(name="wider", shocks=[pc.SpreadShock(absolute=0.01)])]
    first, second = (pc.book_scenarios_files(*files, reporting_currency="USD", stresses=s) for s in (text, objects))
    assert first == second


HELD_AS = [lambda frame: frame, pa.Table.from_pandas, pd.DataFrame.to_parquet]


def desk(held_as=HELD_AS[0], **changes):
    frames = {name: pd.read_csv(DESK / f"{name}.csv") for name in ("quotes", "trades", "rates", "fx")}
    frames |= {name: held_as(change(frames[name])) for name, change in changes.items()}
    return pc.value_book_files(**frames, reporting_currency="USD")


@pytest.mark.parametrize("held_as", HELD_AS)
def test_a_time_zone_does_not_move_a_date(held_as):
    def in_paris(trades):
        return pd.to_datetime(trades.Maturity).dt.tz_localize("Europe/Paris")

    def as_exported(trades):
        stamps = {"Trade Date": pd.Timestamp("2026-11-02 14:33"), "Saved": pd.Timestamp("2026-12-15 17:00", tz="UTC")}
        return trades.assign(Maturity=in_paris(trades), **stamps).astype({"Factor": "float32"})

    assert desk(held_as, trades=as_exported).totals == desk().totals
    with refused("/trades", saying="time of day"):
        desk(held_as, trades=lambda trades: trades.assign(Maturity=in_paris(trades).dt.tz_convert("UTC")))


def test_a_number_among_text_stays_that_number():
    sheet = pc.read_quote_sheet(pd.DataFrame({"Ticker": ["A", "B"], "5Y": [2.125, "90,5"]}), unit="bp", recovery=0.4)
    assert sheet.to_pandas().par_spread.tolist() == pytest.approx([0.0002125, 0.00905])


@pytest.mark.parametrize("held_as", HELD_AS)
def test_an_index_without_a_name_is_not_passed_over(held_as):
    def stale(fx):
        return fx.set_index(pd.to_datetime(fx.Date).rename(None)).drop(columns="Date").iloc[:1]

    assert "quotes_of_another_day" in codes(desk(held_as, fx=stale))
    with refused("/quotes", saying="Name it"):
        pc.read_quote_sheet(pd.DataFrame({"5Y": [125]}, index=["ALDER"]), unit="bp", recovery=0.4)


@pytest.mark.parametrize(
    "cell", [{}, [1, 2], "\ud800", b"\xff", np.datetime64("2030-01-01"), 10**30, pd.Timedelta(1)], ids=repr
)
def test_any_cell_may_stand_in_a_column_that_is_not_read(cell):
    quotes = pd.DataFrame({"Ticker": ["A"], "5Y": [125], "Note": pd.Series([cell], dtype=object)})
    assert pc.read_quote_sheet(quotes, unit="bp", recovery=0.4).to_pandas().par_spread.tolist() == [0.0125]
