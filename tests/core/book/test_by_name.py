"""Net risk by name: against the positions' own risk, and against an index's replica."""

import pytest

import pricing_core as pc
from tests.core.book.mixed import BOND, NAMES, POSITIONS, book, market
from tests.support import close, refused


def by_name(**fields):
    reply = pc.value_book(**book(risk=True, by_name=True, **fields))
    return reply, {name.name: name for name in reply.names}


@pytest.mark.parametrize(
    "inputs",
    [
        market(),
        market({"scale_constituents": True}),
        market({"constituents": None}),
        market(curves={"N0": NAMES["N0"] | {"quotes": NAMES["N0"]["quotes"][1:]}}),
        market(curves={"N0": NAMES["N0"] | {"defaulted": True, "default_date": "2026-12-01"}}),
    ],
)
def test_the_names_add_up_to_the_book(inputs):
    reply, names = by_name(market=inputs)
    close(sum(name.cs01 for name in names.values()), reply.totals.risk.cs01)
    assert list(names) == sorted(names)
    for name in names.values():
        close(sum(name.cs01_by_tenor.values()), name.cs01, 2e-3)


def test_a_names_jump_is_the_pnl_of_its_default():
    _, names = by_name(positions=POSITIONS[:5])
    defaults = [{"name": name, "shocks": [{"type": "default", "curves": [name]}]} for name in [*NAMES, "WIDE"]]
    for scenario in pc.book_scenarios(**book(positions=POSITIONS[:5], scenarios=defaults)).scenarios:
        close(names[scenario.name].jump_to_default, scenario.pnl)
    assert (names["IG"].jump_to_default, names["IG"].net_notional) == (None, 0)


def test_an_index_against_its_replica_holds_nothing():
    replica = [POSITIONS[0] | {"id": name, "curve": name, "notional": 1e7 / 6} for name in NAMES]
    _, names = by_name(positions=[POSITIONS[1], *replica])
    close([[name.net_notional, name.jump_to_default] for name in names.values()], [[0, 0]] * 6, 0, 1e-6)


def test_an_indexs_cs01_is_shared_as_that_of_its_names_own_swaps():
    _, through_index = by_name(positions=POSITIONS[1:2])
    _, swaps = by_name(positions=[POSITIONS[0] | {"curve": name} for name in NAMES])
    ratios = [through_index[name].cs01 / swaps[name].cs01 for name in NAMES]
    close(ratios, ratios[:1] * 6)


def test_a_settled_name_is_left_out_and_one_in_default_has_no_buckets():
    defaulted = {name: NAMES[name] | {"defaulted": True} for name in ("N0", "N1")}
    listed = [{"curve": name, "settled": name == "N0"} for name in NAMES]
    _, names = by_name(market=market({"factor": 5 / 6, "constituents": listed}, defaulted), positions=POSITIONS[1:2])
    assert (list(names), names["N1"].cs01_by_tenor) == (list(NAMES)[1:], {})
    close([name.net_notional for name in names.values()], [1e7 / 6] * 5)


def test_a_series_and_an_issuers_bond_keep_their_maturities_as_written():
    bond = {"id": 1, "type": "bond", "bond": BOND, "notional": 1e6, "side": "buy", "clean_price": 95, "currency": "EUR"}
    positions = [POSITIONS[1], bond | {"issuer": "ELM"}, bond | {"riskless": True}]
    _, names = by_name(market=market({"constituents": None, "family": "CDX.NA.IG", "series": 45}), positions=positions)
    assert {name: list(risk.cs01_by_tenor) for name, risk in names.items()} == {
        "ELM": ["2031-03-15"],
        "IG": ["3Y", "5Y"],
    }
    assert (names["ELM"].net_notional, names["ELM"].jump_to_default) == (1.2e6, None)


def test_risk_by_name_needs_risk_and_may_be_empty():
    assert by_name(positions=[])[1] == {}
    with refused("/by_name"):
        pc.value_book(**book(by_name=True))
