"""Data frames, arrays and timestamps give what the same plain data gives, or are refused by name."""

from collections import namedtuple
from datetime import date, datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import pricing_core as pc
from benchmarks.examples import EXAMPLES, OPERATIONS
from pricing_core.base.pricer import pricer_of
from tests.core.book.mixed import POSITIONS, book
from tests.support import CIR, FLAT, QUOTES, TODAY, TRADE, refused

MODEL = {"rates": FLAT, "intensity": CIR}
TRADES = [TRADE | {"id": n, "curve": "A", "maturity": f"203{n}-06-20"} for n in range(3)]
FRAMES = {
    "pandas": pd.DataFrame,
    "nullable": lambda rows: pd.DataFrame(rows).convert_dtypes(),
    "flattened": pd.json_normalize,
    "polars": lambda rows: pl.DataFrame(rows, infer_schema_length=None),
}


def priced(trades):
    return pc.price_book(FLAT, {"A": QUOTES}, trades, valuation_date=TODAY, risk=True)


def as_in_a_notebook(value, frame):
    if isinstance(value, dict):
        return {name: as_in_a_notebook(inner, frame) for name, inner in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return frame(value) if value[0] else value
    if isinstance(value, list):
        return np.array(value)
    if isinstance(value, str):
        return pd.Timestamp(value) if value[:2] == "20" and len(value) == 10 else np.str_(value)
    return np.array(value)[()]


@pytest.mark.parametrize("kind", ["pandas", "polars"])
@pytest.mark.parametrize("path", EXAMPLES)
def test_every_function_takes_frames_arrays_and_timestamps(path, kind):
    function, request = getattr(pc, OPERATIONS[path]), EXAMPLES[path]
    assert function(**as_in_a_notebook(request, FRAMES[kind])) == pricer_of(function).run(request)


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
def test_one_frame_holds_every_kind_of_position(frame):
    gilt = POSITIONS[2] | {"id": "gilt", "bond": POSITIONS[2]["bond"] | {"ex_dividend_days": 7}}
    positions = [*POSITIONS, gilt]
    assert pc.value_book(**book(positions=frame(positions))) == pc.value_book(**book(positions=positions))
    assert pc.value_book(**book(positions=frame(positions)[-1:])) == pc.value_book(**book(positions=[gilt]))


def test_columns_nest_to_any_depth():
    pieces = CIR | {"theta": {"times": [1, 5], "values": [0.02, 0.03]}}
    names = [{"intensity": CIR, "recovery": 0.4}, {"intensity": pieces, "recovery": 0.3, "count": 2}]
    assert pc.GaussianCopula(correlation=0, names=pd.json_normalize(names)) == pc.GaussianCopula(
        correlation=0, names=names
    )


def test_a_row_of_a_date_and_a_number_is_an_object():
    rows = pd.DataFrame({"maturity": pd.to_datetime(["2030-06-20"]), "par_spread": [0.01]}).iterrows()
    assert pc.CdsQuoteCurve(recovery=0.4, quotes=[row for _, row in rows]).quotes[0].maturity == date(2030, 6, 20)


@pytest.mark.parametrize(
    "changed",
    [
        lambda frame: frame.assign(maturity=pd.to_datetime(frame.maturity)),
        lambda frame: frame.assign(maturity=pd.to_datetime(frame.maturity).dt.tz_localize("Asia/Tokyo")),
        lambda frame: frame.astype({"side": "category", "notional": "int32", "id": "uint8"}),
        lambda frame: frame.set_index("id"),
        lambda frame: frame.set_index(["curve", "id"]),
        lambda frame: frame.set_index("id", drop=False),
        lambda frame: frame.set_axis([7, 7, 3]),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: (row for _, row in frame.iterrows()),
        lambda frame: frame.itertuples(index=False),
        lambda frame: frame.astype({"coupon": "float32"}),
        lambda frame: pl.from_pandas(frame).cast({"coupon": pl.Float32}),
        lambda frame: frame.astype({"id": float}),
        lambda frame: frame.assign(maturity=pd.to_datetime(frame.maturity)).to_dict("index").values(),
        lambda frame: pa.Table.from_pandas(frame),
        lambda frame: pl.from_pandas(frame).with_columns(pl.col("maturity").str.to_date()).lazy(),
    ],
)
def test_a_frame_may_be_held_in_any_way(changed):
    assert priced(changed(pd.DataFrame(TRADES))) == priced(TRADES)


@pytest.mark.parametrize(
    ("trades", "pointer", "saying"),
    [
        (pd.DataFrame(TRADES).assign(notional=[1e7, np.nan, 1e7]), "/trades/1/notional", "required"),
        (pd.DataFrame(TRADES).assign(notional=np.inf), "/trades/0/notional", "finite"),
        (pl.DataFrame(TRADES).with_columns(coupon=float("nan")), "/trades/0/coupon", "finite"),
        (pd.DataFrame(TRADES).assign(coupon=100), "/trades/0/coupon", "basis points"),
        (pd.DataFrame(TRADES).assign(notional=True), "/trades/0/notional", "number"),
        (pd.DataFrame(TRADES).assign(recovery=0.2), "/trades/0/recovery", "Unknown field"),
        (pd.DataFrame(TRADES).assign(maturity=pd.Timestamp("2031-06-19 23:00")), "/trades/0/maturity", "time of day"),
        (pd.concat([pd.DataFrame(TRADES), pd.DataFrame({"coupon": [0.05] * 3})], axis=1), "/trades", "2 columns"),
        (pd.DataFrame(TRADES).set_index("id").itertuples(), "/trades/0", "index=False"),
        (pa.table({"maturity": pa.array([2**31 - 1], pa.date32())}), "/trades", "out of range"),
        (pd.DataFrame(TRADES).filter(like="no such"), "/trades", "no columns"),
        (pd.DataFrame(TRADES).groupby("curve"), "/trades/0", "object"),
        ((trade | {"side": "long"} for trade in TRADES), "/trades/0/side", "'buy'"),
        (pd.DataFrame(TRADES).assign(**{"coupon.paid": 1}), "/trades", "both"),
    ],
)
def test_a_fault_in_a_frame_names_its_row_and_column(trades, pointer, saying):
    with refused(pointer, saying=saying):
        priced(trades)


@pytest.mark.parametrize(
    "times",
    [
        pd.DatetimeIndex(["2027-12-15", "2030-01-31"]),
        pd.Series(pd.to_datetime(["2027-12-15", "2030-01-31"]), index=["a", "b"]),
        np.array(["2027-12-15", "2030-01-31"], "datetime64[D]"),
        np.array(["2027-12-15", "2030-01-31"], "datetime64[ns]"),
        pl.Series([date(2027, 12, 15), date(2030, 1, 31)]),
        (np.int8(1), datetime(2030, 1, 31)),
        namedtuple("Times", "near far")(1, date(2030, 1, 31)),
    ],
)
def test_dates_in_any_form(times):
    assert pc.survival_curve(MODEL, times, valuation_date=np.datetime64(TODAY)).times == [1, 1143 / 365]


@pytest.mark.parametrize(
    "time",
    [
        pd.NaT,
        np.datetime64("NaT", "D"),
        np.datetime64("2030-06"),
        np.datetime64("2030-06-20T12"),
        np.timedelta64(5, "ns"),
        pd.Timedelta(days=5),
        pd.Period("2030Q1"),
        np.True_,
        np.nan,
        np.complex128(1),
    ],
    ids=repr,
)
def test_what_is_no_time_is_refused(time):
    for times in ([time], np.array([time]), pd.Series([time])):
        if not (isinstance(time, np.datetime64) and isinstance(times, pd.Series)):  # pandas makes a month its first day
            with refused("/times/0"):
                pc.survival_curve(MODEL, times, valuation_date=TODAY)


def test_a_masked_value_is_refused():
    with refused("/times/1"):
        pc.survival_curve(MODEL, np.ma.array([1, 2], mask=[False, True]))


def test_a_list_that_holds_itself_is_refused():
    times = []
    times.append(times)
    with pytest.raises(pc.InvalidInputError, match="hold itself"):
        pc.survival_curve(MODEL, times)


def test_classes_take_the_same():
    frame = pd.DataFrame(QUOTES["quotes"])
    assert pc.CdsQuoteCurve(recovery=np.float64(0.4), quotes=frame) == pc.CdsQuoteCurve(**QUOTES)
    assert pc.CdsQuoteCurve.model_validate(QUOTES | {"quotes": frame}) == pc.CdsQuoteCurve(**QUOTES)
    curve = pc.ZeroRateCurve(times=pd.date_range("2027-01-01", periods=2, freq="YS"), rates=np.array([0.03, 0.04]))
    assert curve.times == [date(2027, 1, 1), date(2028, 1, 1)]
    assert type(pc.PoolName(intensity=FLAT, count=np.int64(3)).count) is int


def test_requests_do_not_pass_through_the_conversion():
    """It would cost a call of Python for each quote, and make HTTP lenient."""
    with refused("/model/default_dates/0/time"):
        pricer_of(pc.survival_curve).run(
            {"model": MODEL | {"default_dates": [{"time": datetime(2030, 1, 1)}]}, "times": [1]}
        )
