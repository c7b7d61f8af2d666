"""Results as tables, and as a notebook shows them."""

import copy
import pickle
import subprocess
import sys
from functools import cache
from xml.etree import ElementTree

import pandas as pd
import pyarrow as pa
import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient
from pydantic import create_model
from pydantic_core import to_json

import pricing_core as pc
from benchmarks.examples import EXAMPLES, OPERATIONS
from pricing_core.base.bulk import UnbuiltRows
from pricing_core.base.pricer import pricer_of
from tests.core.book.mixed import POSITIONS, book
from tests.support import CIR, FLAT, QUOTES, TODAY, TRADE, close, refused

MODEL = {"rates": FLAT, "intensity": CIR}


@cache
def example(path):
    return pricer_of(getattr(pc, OPERATIONS[path])).run(EXAMPLES[path])


def cds_book(*changes):
    trades = [TRADE | {"id": number, "curve": "A"} | change for number, change in enumerate(changes)]
    return pc.price_book(FLAT, {"A": QUOTES}, trades, valuation_date=TODAY, risk=True)


def numbers_in(value):
    if isinstance(value, dict | list):
        return {
            number for inner in (value.values() if isinstance(value, dict) else value) for number in numbers_in(inner)
        }
    return {value} if isinstance(value, float) else set()


@pytest.mark.parametrize("path", EXAMPLES)
def test_the_tables_hold_every_figure_of_a_result(path):
    result = example(path)
    tables = {name: result.to_arrow(name) for name in result._with_summary()}
    assert result.to_arrow().num_rows == len(result.to_pandas()) > 0
    # What is no figure: models to paste into a request, and the levels that name columns.
    figures = result.model_dump(exclude={"model", "loss_model", "curve", "levels"})
    assert numbers_in(figures) == numbers_in([table.to_pylist() for table in tables.values()]) & numbers_in(figures)


@pytest.mark.parametrize("path", EXAMPLES)
def test_every_result_shows_briefly(path):
    result = example(path)
    assert repr(result).startswith(type(result).__name__ + "(") and len(repr(result)) < 1_200
    assert ElementTree.fromstring(result._repr_html_()).find("table/tr") is not None


def test_parallel_arrays_are_columns():
    curve = pc.survival_curve(MODEL, [5, 1])
    assert curve.to_pandas().to_dict("list") == curve.model_dump(exclude={"warnings", "curve"})


def test_a_law_is_a_long_table():
    pool = {"type": "gaussian_copula", "correlation": 0.3, "names": [{"intensity": FLAT, "recovery": 0.4, "count": 9}]}
    law = pc.loss_distribution(pool, [5, 1], levels=[0.5, 0.99])
    losses = law.to_pandas("losses")
    close((losses.losses * losses.probabilities).groupby(losses.times, sort=False).sum(), law.mean)
    assert law.to_pandas()["quantiles_0.99"].tolist() == [row[1] for row in law.quantiles]


@pytest.mark.parametrize("path", ["/v1/cds/book", "/v1/book/value", "/v1/book/scenarios", "/v1/book/explain"])
def test_a_books_table_is_that_of_the_arrow_reply(client, path):
    reply = client.post(path, json=EXAMPLES[path], headers={"accept": "application/vnd.apache.arrow.stream"})
    sent = pa.ipc.open_stream(reply.content).read_all().to_pydict()
    own = example(path).to_arrow().to_pydict()
    assert {name: cells for name, cells in own.items() if any(cells)} == {n: c for n, c in sent.items() if any(c)}


def test_a_failed_trade_has_an_error_and_no_figures():
    result = cds_book({"curve": "missing"}, {"id": "second"})
    frame = result.to_pandas()
    assert frame.id.tolist() == ["0", "second"] and frame.curve.tolist() == ["missing", "A"]
    assert frame.pv.isna().tolist() == frame.error.notna().tolist() == [True, False]
    assert (frame.pv.sum(), frame.maturity_date[1]) == (result.totals.pv, pd.Timestamp("2031-12-20"))
    assert "trades_failed" in repr(result) and "There is no curve" in result._repr_html_()


@pytest.mark.parametrize("trades", [[], [{"curve": "missing"}]])
def test_a_book_without_figures_keeps_its_columns(trades):
    assert cds_book(*trades).to_pandas()[["pv", "cs01"]].sum().tolist() == [0, 0]


def test_groups_are_a_table_by_their_keys():
    result = pc.value_book(**book(group_by=["desk", "type"], risk=True))
    groups, positions = result.to_pandas("groups"), result.to_pandas()
    close(groups.groupby("by_type").pv.sum(), positions.groupby("type").reporting_pv.sum())
    assert result.to_pandas("summary").cs01.item() == result.totals.risk.cs01
    with refused("/table", saying="'positions', 'groups', 'names', 'summary'"):
        result.to_pandas("trades")


def test_the_labels_of_rows_are_no_part_of_a_results_value():
    result = pc.value_book(**book())
    assert result == type(result).model_validate_json(result.model_dump_json())
    assert dict(result).keys() == result.model_dump().keys() == type(result).model_fields.keys()
    assert pickle.loads(pickle.dumps(result)).to_arrow() == result.to_arrow()


def test_labels_follow_their_rows():
    result = pc.value_book(**book())
    by_id = result.to_pandas().set_index("id")[["type", "curve"]]
    some = result.model_copy(update={"positions": result.positions[:0:-1]}, deep=False)
    result.positions.sort(key=lambda position: position.pv)
    for changed in (some, result, result.model_copy(deep=True)):
        frame = changed.to_pandas().set_index("id")
        assert frame[["type", "curve"]].equals(by_id.loc[frame.index]) and "<table" in changed._repr_html_()


def test_a_fit_shows_its_parameters():
    fit = example("/v1/calibrate/loss-model")
    assert all(
        f"jump={factor.jump:.6g}" in text
        for factor in fit.loss_model.factors
        for text in (repr(fit), fit._repr_html_())
    )


def test_a_large_result_shows_as_briefly_as_a_small_one():
    curves = {f"name {number}": QUOTES for number in range(500)}
    trades = [TRADE | {"id": "x" * 190 + str(n), "curve": f"name {n % 501}"} for n in range(5_000)]
    large = pc.price_book(FLAT, curves, trades, valuation_date=TODAY, risk=True)
    for result in (large, large.totals, pc.survival_curve(MODEL, [n / 100 for n in range(5_000)])):
        assert len(repr(result)) == len(str(result)) < 500
    assert len(large._repr_html_()) < 10_000 and "5,000" in repr(large)


def test_users_text_stays_text():
    markup = "<img src=x onerror=alert(1)>"
    result = pc.value_book(**book(positions=[POSITIONS[0] | {"id": markup, "tags": {markup: markup}}]))
    page = ElementTree.fromstring(result._repr_html_())
    assert page.find(".//img") is None and markup in [cell.text for cell in page.iter("td")]


def test_the_library_needs_no_library_of_frames():
    script = """
import sys
class NotInstalled:
    def find_spec(self, name, *where):
        if name in ("pandas", "polars"):
            raise ModuleNotFoundError(f"No module named {name}")
sys.meta_path.insert(0, NotInstalled())
import pricing_core as pc
from pricing_core.base.bulk import UnbuiltRows
from pricing_core.base.pricer import pricer_of
curve = pc.survival_curve({"intensity": pc.FlatCurve(rate=0)}, (1, 2))
assert "<table" in curve._repr_html_() and "pyarrow" not in sys.modules
print(curve.to_arrow()["survival"].to_pylist())
try:
    curve.to_pandas()
except ImportError as error:
    print("pandas" in str(error))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert run.stdout == "[1.0, 1.0]\nTrue\n", run.stderr


BULK = [path for path in EXAMPLES if pricer_of(getattr(pc, OPERATIONS[path])).is_bulk]


def unbuilt_and_built(path):
    """A fresh result with a failed row, and the same result as pydantic makes it from the reply's JSON."""
    pricer, request = pricer_of(getattr(pc, OPERATIONS[path])), dict(EXAMPLES[path])
    rows = next(name for name in ("trades", "positions", "bonds") if name in request)
    request[rows] = [*request[rows], request[rows][0] | {"id": 7, "curve": "UNKNOWN"}]
    reply = b"".join(pricer.run_for_export(request).written("json"))
    return pricer.run(request), pricer.result_type.model_validate_json(reply)


@pytest.mark.parametrize("path", BULK)
def test_totals_and_tables_build_no_rows_and_are_those_of_the_built_rows(path, monkeypatch):
    result, expected = unbuilt_and_built(path)
    with monkeypatch.context() as patch:
        patch.setattr(UnbuiltRows, "built", None)
        for name in ("totals", "failed", "warnings"):
            assert getattr(result, name, None) == getattr(expected, name, None)
        tables = {name: result.to_arrow(name) for name in expected._with_summary()}
        assert len(result.to_pandas()) == len(next(iter(tables.values())))
    assert result == expected
    assert tables == {name: result.to_arrow(name) for name in tables}


def nested(result):
    return create_model("Envelope", result=type(result))(result=result).model_dump_json()


def served(result):
    app = FastAPI()
    app.get("/", response_model=type(result))(lambda: result)
    return TestClient(app).get("/").content


@pytest.mark.parametrize("path", BULK)
@pytest.mark.parametrize(
    "use",
    [
        lambda result: result,
        lambda result: pickle.loads(pickle.dumps(result)),
        lambda result: result.model_copy(),
        lambda result: result.model_dump(exclude_unset=True),
        lambda result: result.model_dump_json(),
        *(copy.copy, copy.deepcopy, dict, repr, to_json, nested, served),
    ],
)
def test_unbuilt_rows_show_in_no_use_of_a_result(path, use):
    result, expected = unbuilt_and_built(path)
    assert use(result) == use(expected)


def test_rows_are_one_real_list_whatever_limits_hold_when_they_are_read():
    result, expected = unbuilt_and_built("/v1/cds/book")
    with pc.limited(pc.Limits(work=1)):
        trades = result.trades
    assert type(trades) is list and trades is result.trades and trades == expected.trades
