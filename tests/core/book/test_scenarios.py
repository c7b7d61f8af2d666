"""Scenarios: against risk, against a market written out by hand, and where they cannot be valued."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pricing_core as pc
from tests.core.book.mixed import BASE, INDEX_QUOTES, NAMES, ON_THE_INDEX, POSITIONS, alike, book, market
from tests.support import close, codes


def run(*scenarios, **fields):
    named = [{"name": str(number), "shocks": shocks} for number, shocks in enumerate(scenarios)]
    return pc.book_scenarios(scenarios=named, **book(group_by=["id"], **fields))


def gains(*shocks, **fields):
    return np.array(run(list(shocks), **fields).scenarios[0].groups)


def pvs(**fields):
    return np.array([one.reporting_pv for one in pc.value_book(**book(**fields)).positions])


@pytest.mark.parametrize("is_scaled", [False, True])
@pytest.mark.parametrize(
    ("kind", "measure", "unit"),
    [
        ("spread", "cs01", 1e-4),
        ("rates", "ir01", 1e-4),
        ("recovery", "recovery01", 0.01),
        ("volatility", "vega", 0.01),
        ("correlation", "correlation01", 0.01),
    ],
)
def test_a_small_shock_equals_the_risk(kind, measure, unit, is_scaled):
    own = {"market": market({"scale_constituents": is_scaled})}
    positions = pc.value_book(**book(risk=True, **own)).positions
    risk = np.array([(getattr(one.risk, measure) or 0) * one.reporting_pv / one.pv for one in positions])
    up, down = (gains({"type": kind, "absolute": size}, **own) for size in (unit / 10, -unit / 10))
    close(5 * (up - down)[:5], risk[:5], 1e-4, 1e-6)
    close(5 * (up - down)[5], risk[5], 3e-3, 1e-6)


def test_a_default_equals_the_jump_and_a_market_that_says_so():
    found, positions = gains({"type": "default", "curves": ["N5"]}), pc.value_book(**book(risk=True)).positions
    # The index's quotes would then be those of its other names, whereas under the shock these keep their basis.
    marked = pvs(market=market(curves={"N5": NAMES["N5"] | {"defaulted": True}})) - pvs()
    close(np.delete(found, 1), np.delete(marked, 1))
    jumps = [one.risk.jump_to_default_by_name[5] for one in positions if one.risk.jump_to_default_by_name]
    close(found[[1, 4]], jumps[:2])
    close(found[5], jumps[2], 0, 2e-5 * 1e7)
    close(found[2], positions[2].risk.jump_to_default)
    (single_name,) = pc.value_book(**book(positions=[POSITIONS[0] | {"curve": "N5"}], risk=True)).positions
    close(found[1], -single_name.risk.jump_to_default / 6)


def test_when_every_name_defaults_a_tranche_is_lost():
    tranche = pc.value_book(**book()).positions[5]
    found = gains({"type": "default", "curves": list(NAMES)}, positions=POSITIONS[5:])
    close(found + tranche.pv, 1e7 - tranche.accrued)


def test_shocks_apply_in_order_and_by_quote():
    quotes = [INDEX_QUOTES[1] | {"quoted_spread": 0.016 * 2}, INDEX_QUOTES[0] | {"quoted_spread": 0.012 * 1.5}]
    by_hand = market(
        {"quotes": quotes, "spread_volatility": 0.6, "base_correlation": BASE | {"correlations": [0.35, 0.6]}},
        fx={"EUR": 0.6},
    )
    found = gains(
        {"type": "spread", "curves": ["IG"], "absolute": 0.001},
        {"type": "spread", "curves": ["IG"], "relative": [1, 0.5]},
        {"type": "volatility", "absolute": 0.1},
        {"type": "correlation", "curves": ["IG"], "absolute": 0.1},
        {"type": "fx", "relative": -0.5},
        market=market({"quotes": INDEX_QUOTES[::-1]}),
    )
    close(found, pvs(market=by_hand) - pvs(), 1e-9)


@pytest.mark.parametrize(
    ("shock", "pointer"),
    [
        ({"type": "spread", "curves": ["N0"], "absolute": -0.0035}, "/market/curves/N0/quotes/0"),
        ({"type": "spread", "curves": ["N5"], "absolute": [0.1, 0]}, "/market/curves/N5/quotes/1"),
        ({"type": "recovery", "curves": ["WIDE"], "absolute": -0.3}, "/market/curves/WIDE/recovery"),
        ({"type": "volatility", "absolute": -0.6}, "/market/indices/IG/spread_volatility"),
        ({"type": "correlation", "absolute": 0.6}, "/market/indices/IG/base_correlation"),
    ],
)
def test_a_scenario_that_fails_never_counts_as_zero(shock, pointer):
    found = run([shock], [], confidence=0.5)
    assert (found.scenarios[0].pnl, found.scenarios[0].error.pointer, found.scenarios[1].pnl) == (None, pointer, 0)
    assert found.value_at_risk is None
    assert "scenarios_failed" in codes(found)


@pytest.mark.parametrize(
    ("shock", "field"),
    [
        ({"type": "spread", "curves": ["N0", "TYPO"], "absolute": 0.01}, "curves/1"),
        ({"type": "spread", "absolute": [0.01] * 3}, "absolute"),
        ({"type": "default", "curves": ["IG"]}, "curves/0"),
        ({"type": "rates", "currencies": ["JPY"], "absolute": 0.01}, "currencies/0"),
    ],
)
def test_a_shock_that_would_be_ignored_is_refused(shock, field):
    with pytest.raises(pc.InvalidInputError) as raised:
        run([shock])
    assert raised.value.faults[0].pointer == f"/scenarios/0/shocks/0/{field}"


@pytest.mark.parametrize(("confidence", "worst"), [(0.95, 1), (0.9, 2), (0.7, 6), (0.81, 4)])
def test_value_at_risk_is_the_kth_worst_loss(confidence, worst):
    found = pc.value_at_risk([float(-loss) for loss in range(1, 21)], confidence)
    assert (found.value_at_risk, found.expected_shortfall) == (21 - worst, 20.5 - worst / 2)


@pytest.mark.needs("distributed")
def test_dask_gives_the_same_value_at_risk():
    example = Path(__file__).parents[3] / "examples" / "dask_scenarios.py"
    lines = subprocess.run([sys.executable, example], capture_output=True, text=True, timeout=120, check=True).stdout
    on_the_cluster, in_one_call = (float(line.split(":")[1]) for line in lines.splitlines())
    assert on_the_cluster == in_one_call > 0


@pytest.mark.parametrize("today", ["2026-12-15", "2026-12-19", "2026-12-20", "2027-03-18", "2027-03-21", "2033-06-19"])
def test_a_revaluation_equals_a_valuation_on_any_maturity(today):
    days = np.datetime64(today) + np.append(np.arange(1, 200), np.arange(1_700, 1_950))
    positions = [POSITIONS[0] | {"id": str(day), "maturity": str(day), "curve": "N3"} for day in days]
    own = {"positions": positions, "valuation_date": today, "holidays": ["2027-03-22"]}
    wider = NAMES["N3"] | {
        "quotes": [quote | {"par_spread": 2 * quote["par_spread"]} for quote in NAMES["N3"]["quotes"]]
    }
    close(
        gains({"type": "spread", "relative": 1}, **own),
        pvs(market=market(curves={"N3": wider}), **own) - pvs(**own),
        0,
        1e-7,
    )


def test_a_shock_reaches_the_recovery_of_a_pending_default_but_not_of_a_settled_one():
    shock = {"type": "recovery", "curves": ["X0"], "absolute": -0.2}
    pending, settled = (run([shock], market=alike(125, f, 1), positions=ON_THE_INDEX).scenarios[0] for f in (1, 0.992))
    assert (pending.error.pointer, settled.pnl) == ("/market/curves/X0/recovery", 0)


def test_a_book_without_a_valued_position_has_no_value_at_risk():
    found = run([], market=market(rates={}), confidence=0.5)
    assert (found.value_at_risk, found.scenarios[0].pnl) == (None, None)


def test_the_totals_are_those_of_the_book_before_any_shock():
    found, own = run([], risk=True).totals, pc.value_book(**book(risk=True)).totals
    close([found.pv, *dict(found.risk).values()], [own.pv, *dict(own.risk).values()], 1e-7)
