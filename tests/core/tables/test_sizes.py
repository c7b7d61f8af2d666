"""A table is sized before it is written, and users' text in a CSV never starts a formula."""

import csv
import io
import tracemalloc

import pytest

import pricing_core as pc
from pricing_core.base.limits import Allowance
from pricing_core.base.pricer import pricer_of
from pricing_core.desk.workbook import workbook
from tests.core.book.mixed import NAMES, TRADE, USD, book, market
from tests.support import TODAY

MEGABYTE = 2**20
TAGS = [f"tag{number}" for number in range(10)]
# Each of these characters takes six or seven bytes in JSON and XML.
LONG_NAME = "\x01" * 200


def swap(number, **fields):
    return {"id": number, "type": "cds", "curve": "N1", **TRADE} | fields


def scenarios_by_tags(groups, scenarios, tags):
    positions = [swap(number, tags=dict.fromkeys(tags, str(number).ljust(200, "x"))) for number in range(groups)]
    unshocked = [{"name": str(number), "shocks": []} for number in range(scenarios)]
    return pricer_of(pc.book_scenarios).run_for_export(book(positions=positions, scenarios=unshocked, group_by=tags))


def written(report, form):
    return workbook({"Report": report}) if form == "workbook" else b"".join(report.written(form))


def peak_until_refused(report, form, room, saying):
    """The most bytes that writing holds before it is refused, in a worker with this much room."""

    def grant_memory(size):
        if size > room:
            raise pc.LimitExceededError("Out of memory.")

    tracemalloc.start()
    try:
        with Allowance(pc.Limits(), grant_memory), pytest.raises(pc.LimitExceededError, match=saying):
            written(report, form)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("form", ["csv", "xlsx", "workbook"])
def test_groups_too_wide_for_a_cell_are_refused_before_a_cell_is_made(form):
    report = scenarios_by_tags(groups=1_000, scenarios=100, tags=TAGS)
    assert peak_until_refused(report, form, 1_000 * MEGABYTE, "no room for so many `groups`") < 20 * MEGABYTE


@pytest.mark.parametrize("form", ["csv", "xlsx", "workbook"])
def test_labels_that_repeat_on_every_row_are_counted(form):
    report = scenarios_by_tags(groups=130, scenarios=1_000, tags=TAGS[:1])
    assert peak_until_refused(report, form, 20 * MEGABYTE, "Out of memory") < 5 * MEGABYTE


@pytest.mark.parametrize("form", ["json", "arrow", "workbook"])
def test_names_of_tags_that_repeat_in_every_group_are_counted(form):
    group_by = ["id", *(str(number) + LONG_NAME[1:] for number in range(9))]
    report = pricer_of(pc.value_book).run_for_export(book(positions=list(map(swap, range(2_000))), group_by=group_by))
    assert peak_until_refused(report, form, 20 * MEGABYTE, "Out of memory") < 5 * MEGABYTE


@pytest.mark.parametrize("form", ["json", "csv", "xlsx", "arrow"])
def test_an_error_that_repeats_in_every_scenario_is_counted(form):
    scenarios = [{"name": str(number), "shocks": []} for number in range(5_000)]
    report = pricer_of(pc.book_scenarios).run_for_export(
        book(positions=[swap(1, curve=LONG_NAME)], scenarios=scenarios)
    )
    assert peak_until_refused(report, form, 2 * MEGABYTE, "Out of memory") < MEGABYTE


def test_without_a_limit_on_memory_the_work_budget_bounds_a_table():
    report = scenarios_by_tags(groups=130, scenarios=1_000, tags=TAGS[:1])
    with pc.limited(pc.Limits(work=300_000)), pytest.raises(pc.LimitExceededError, match="reply would take 28 MB"):
        report.written("csv")


@pytest.mark.parametrize("form", ["json", "csv", "arrow"])
def test_the_booked_size_is_near_the_true_one(form):
    trades = [{"id": f"T{number}", "curve": "N1", **TRADE} for number in range(500)]
    valued = pricer_of(pc.price_book).run_for_export(
        {"valuation_date": TODAY, "rates": USD, "curves": NAMES, "trades": trades, "risk": True}
    )
    booked = []
    with Allowance(pc.Limits(), booked.append):
        size = len(b"".join(valued.parts(form)))
    assert size / 2 < max(booked) < 4 * size


def test_rows_larger_than_a_part_are_written_one_at_a_time(monkeypatch):
    report = pricer_of(pc.value_book).run_for_export(book(risk=True))
    whole = {form: written(report, form) for form in ("json", "csv")}
    monkeypatch.setattr("pricing_core.tables.parts._BYTES_PER_PART", 1)
    assert len(report.written("csv")) == len(report)
    assert {form: written(report, form) for form in whole} == whole


def csv_with_name(name):
    """A book's values and scenarios, with this name for an id, a tag, a tag's value, a curve and a scenario."""
    index = {"id": "index", "type": "index", "index": "IG", **TRADE}
    tranche = index | {"type": "tranche", "attachment": 0, "detachment": 0.1}
    request = book(
        market=market({"constituents": [{"curve": name}, {"curve": "N1"}]}, {name: NAMES["N2"]}),
        positions=[swap(name, curve=name, tags={name: name}), swap(2, curve=name + "?"), index, tranche],
        group_by=[name],
    )
    values = pricer_of(pc.value_book).run_for_export(request | {"risk": True})
    scenarios = pricer_of(pc.book_scenarios).run_for_export(request | {"scenarios": [{"name": name, "shocks": []}]})
    return [written(report, "csv").decode("utf-8-sig") for report in (values, scenarios)]


@pytest.mark.parametrize("name", ["=1+1", "a;=1+1;b", 'a;"=1+1', "a,=1+1", "a\t=1+1", "a\n=1+1", "a; =1+1"])
def test_no_separator_turns_a_name_into_a_formula(name):
    for text in csv_with_name(name):
        assert "=1+1" in text.partition("\r\n")[0]
        for separator in ",;\t":
            rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
            assert [cell for row in rows for cell in row if cell.lstrip().startswith("=")] == []


def test_a_harmless_name_reads_back_unchanged():
    name = 'Rates; "EM", long-short'
    values, scenarios = (next(csv.DictReader(io.StringIO(text, newline=""))) for text in csv_with_name(name))
    assert (values["id"], values[f"tag_{name}"], scenarios[f"pnl_{name}"]) == (name, name, "0.0")
