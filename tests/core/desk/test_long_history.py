"""A history is read a column at a time, and gives what its days would give if each were read alone."""

import io

import openpyxl
import pyarrow as pa
import pytest
from pyarrow import parquet

import pricing_core as pc
from tests.core.desk.example import CDS, DESK, sheet_of
from tests.support import codes

DAYS, TENORS = ["2026-12-10", "2026-12-11", "2026-12-14", "2026-12-15"], ["1Y", "5Y"]
SPREADS = {
    (day, name, tenor): base + 40.25 * place + (7.5, -3.25, 11.0, 2.125)[number] * (1 + place)
    for number, day in enumerate(DAYS)
    for name, base in (("ALDER", 80), ("BIRCH", 300))
    for place, tenor in enumerate(TENORS)
}
NAMES = ["ALDER", "BIRCH"]
CONTRACTS = [(name, tenor) for name in NAMES for tenor in TENORS]
TRADES = sheet_of(CDS, CDS | {"Ticker": "BIRCH", "Side": "sell"}).encode()
RATES = b'{"type": "flat", "rate": 0.04}'


def lines(header, line):
    rows = (line.format(day, name, tenor, s, s - 1, s + 1, s / 1e4) for (day, name, tenor), s in SPREADS.items())
    return "\n".join([header, *rows])


def wide(header):
    rows = (",".join([day, *(str(SPREADS[day, *contract]) for contract in CONTRACTS)]) for day in DAYS)
    return "\n".join([",".join(["Date", *(header.format(*contract) for contract in CONTRACTS)]), *rows])


def as_parquet():
    output, columns = io.BytesIO(), dict(zip(("Date", "Ticker", "Tenor"), zip(*SPREADS, strict=True), strict=True))
    parquet.write_table(pa.table(columns | {"Spread": list(SPREADS.values())}), output, row_group_size=5)
    return output.getvalue()


LONG = lines("Date,Ticker,Tenor,Spread", "{0},{1},{2},{3}")
LAYOUTS = {
    "a row a quote": LONG,
    "a row a name": "Date,Ticker,1Y,5Y\n"
    + "\n".join(f"{d},{n},{SPREADS[d, n, '1Y']},{SPREADS[d, n, '5Y']}bp" for d in DAYS for n in NAMES),
    "a column a name": wide("{} {}"),
    "Bloomberg": wide("{} CDS USD SR {} D14 Corp"),
    "bid and ask": lines("Date,Ticker,Tenor,Bid,Ask", "{0},{1},{2},{4},{5}"),
    "both in one cell": lines("Date,Ticker,Tenor,Bid/Ask", "{0},{1},{2},{4}/{5}"),
    "a unit a row": lines("Date,Ticker,Tenor,Quote,Unit", "{0},{1},{2},{6:.9f},decimal"),
    "decimal commas": lines("Date;Ticker;Tenor;Spread", "{0};{1};{2};{3}").replace(".", ","),
    "other capitals": LONG.replace("11,ALDER", "11,Alder"),
    "ORE": lines("", "{0} CDS/CREDIT_SPREAD/{1}/SR/USD/{2} {6:.9f}"),
    "Parquet": as_parquet(),
}


def scenarios(quotes, trades=TRADES, rates=RATES, **options):
    data = quotes.encode() if isinstance(quotes, str) else quotes
    return pc.book_scenarios_files(data, trades, rates, **{"unit": "bp", "recovery": 0.4, "currency": "USD"} | options)


def pnls(result):
    return [scenario.pnl for scenario in result.scenarios]


def by_json(field="par_spread", **terms):
    def market(day):
        quotes = {n: [{"maturity": t, field: SPREADS[day, n, t] / 1e4, **terms} for t in TENORS] for n in NAMES}
        curves = {name: {"recovery": 0.4, "quotes": quotes[name]} for name in NAMES}
        return {"rates": {"USD": {"type": "flat", "rate": 0.04}}, "curves": curves}

    swap = {"type": "cds", "maturity": "2031-12-20", "coupon": 0.01, "notional": 5e6}
    positions = [
        swap | {"id": name, "curve": name, "side": side} for name, side in zip(NAMES, ("buy", "sell"), strict=True)
    ]
    history = [{"valuation_date": day, "market": market(day)} for day in DAYS[:-1]]
    return pnls(pc.book_scenarios(market(DAYS[-1]), positions, valuation_date=DAYS[-1], history=history))


@pytest.mark.parametrize("quotes", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_the_scenarios_of_whole_markets(quotes):
    assert pnls(scenarios(quotes)) == pytest.approx(by_json(), abs=1e-6)


def test_quoted_spreads_keep_their_kind():
    quotes = lines("Date,Ticker,Tenor,Quoted Spread,Coupon", "{0},{1},{2},{3},100")
    assert pnls(scenarios(quotes)) == pytest.approx(by_json("quoted_spread", coupon=0.01), abs=1e-6)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("2026-12-11,ALDER,12M,90,40%", "Row 18.*repeats the 12M quote"),
        ("2026-12-11,ALDER,3Y,wide,40%", "Row 18.*is not a number"),
        ("2026-12-11,ALDER,3Y,90000,40%", "Row 18.*outside 0 to 500%"),
        ("2026-12-11,ALDER,3Y,90,25%", "Row 18.*recovery that differs"),
        ("2026-12-11,ALDER,soon,90,40%", "Row 18.*neither a tenor"),
        ("2026-12-11,,3Y,90,40%", "Row 18.*should name the curve"),
        ("2026-12-11,ALDER,3Y,1,090,40%", "Row 18 has more cells"),
    ],
)
def test_a_fault_of_a_past_day_names_its_row(row, said):
    quotes = lines("Date,Ticker,Tenor,Spread,Recovery", "{0},{1},{2},{3},40%")
    with pytest.raises(pc.InvalidInputError, match=f"/quotes: {said}"):
        scenarios(f"{quotes}\n{row}")
    assert len(scenarios(f"{quotes}\n{row}", window=1).scenarios) == 1


def test_an_index_is_followed_through_a_new_version():
    def quotes(*versions):
        rows = (
            f"{day},CDX.NA.HY,43,{v},{300 + 9 * n},{1.01 - v / 100}"
            for n, (day, v) in enumerate(zip(DAYS, versions, strict=True))
        )
        return "\n".join(["Date,Ticker,Series,Version,5Y,Factor", *rows])

    trades = sheet_of(CDS | {"Ticker": "CDX.NA.HY"}).encode()
    renewed, steady = (scenarios(quotes(*versions), trades) for versions in ((1, 1, 2, 2), (2, 2, 2, 2)))
    assert (pnls(renewed), codes(renewed)) == (pnls(steady), codes(steady))
    assert min(pnls(renewed)) > 0


def test_moves_are_limited_in_a_history_and_not_in_stresses():
    quotes = "Date,Ticker,5Y\n2026-12-11,ALDER,900\n2026-12-14,ALDER,100\n2026-12-15,ALDER,100"
    trades, stresses = sheet_of(CDS).encode(), [{"name": "in", "shocks": [{"type": "spread", "absolute": -0.08}]}]
    assert "moves_limited" in codes(scenarios(quotes, trades))
    assert "scenarios_failed" in codes(scenarios(quotes, trades, limit_moves=False))
    assert "scenarios_failed" in codes(scenarios(quotes, trades, stresses=stresses))
    assert "moves_limited" in codes(scenarios(quotes, trades, stresses=stresses, limit_moves=True))


def test_past_rates_that_fit_no_curve_point_at_the_rates():
    rates = "Date,1Y,30Y\n" + "\n".join(f"{day},{'-90%,95%' if day == DAYS[1] else '4%,4%'}" for day in DAYS)
    with pytest.raises(pc.PricingError, match=f"/rates: The USD rates of {DAYS[1]}"):
        scenarios(LONG, rates=rates.encode())


def test_a_history_beyond_the_budget_points_at_the_window():
    days = (
        f"{year}-{month:02}-{day:02}" for year in range(2017, 2027) for month in range(1, 13) for day in range(1, 16)
    )
    quotes = "Date,Ticker,5Y\n" + "\n".join(f"{day},ALDER,100" for day in days)
    with (
        pc.limited(pc.Limits(work=200_000)),
        pytest.raises(pc.LimitExceededError, match=r"/window: .*smaller `window`"),
    ):
        scenarios(quotes, sheet_of(CDS).encode())


def test_a_file_beyond_the_budget_is_refused_before_it_is_parsed():
    with pc.limited(pc.Limits(work=10_000)), pytest.raises(pc.LimitExceededError, match="smaller file"):
        scenarios("no header\n" * 20_000)


def test_the_workbook_has_the_contributions(client):
    files = {name: ("f", text) for name, text in DESK.items()}
    options = {"reporting_currency": "USD", "group_by": "desk"}
    reply = client.post("/v1/book/workbook-files", files=files, data=options)
    header, *rows = openpyxl.load_workbook(io.BytesIO(reply.content))["Scenarios contributions"].values
    total = client.post("/v1/book/scenarios-files", files=files, data=options).json()["value_at_risk"]
    assert sum(row[header.index("value_at_risk")] for row in rows) == pytest.approx(total)
