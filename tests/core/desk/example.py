"""The example desk, as its files and as the JSON requests that they stand for."""

import csv
import io

import pytest

from pricing_core.desk.library import value_book_files
from tests.sheets import EXAMPLES

DESK = {name: (EXAMPLES / "desk" / f"{name}.csv").read_text() for name in ("quotes", "trades", "rates", "fx")}
BEFORE, TODAY = "2026-12-14", "2026-12-15"
BOND = {
    "Type": "Bond",
    "Ticker": "ALDER",
    "Maturity": "2031-08-15",
    "Coupon": "5.25%",
    "Notional": "5000000",
    "Side": "buy",
    "Frequency": "semiannual",
    "Day Count": "30/360",
}
CDS = BOND | {"Type": "CDS", "Maturity": "2031-12-20", "Coupon": "100bp", "Frequency": "", "Day Count": ""}
INDEX = CDS | {"Type": "Index", "Ticker": "CDX.NA.IG"}


def records(name, day=None):
    return [row for row in csv.DictReader(io.StringIO(DESK[name])) if row.get("Date") == day]


def market(day):
    found = {"rates": {}, "fx": {"EUR": float(records("fx", day)[0]["EURUSD"])}, "curves": {}, "indices": {}}
    for row in records("rates", day):
        quotes = [{"tenor": tenor, "rate": float(row[tenor][:-1] + "e-2")} for tenor in list(row)[2:]]
        found["rates"][row["Ccy"]] = {"type": "rate_quotes", "quotes": quotes}
    for row in records("quotes", day):
        quotes = [{"maturity": key[:-5], "par_spread": float(row[key] + "e-4")} for key in list(row)[3:8] if row[key]]
        own = {"currency": row["Ccy"], "recovery": float(row["Recovery"][:-1] + "e-2"), "quotes": quotes}
        if row["Factor"]:
            found["indices"][row["Ticker"]] = own | {"factor": float(row["Factor"])}
        else:
            found["curves"][row["Ticker"]] = own | {"type": "cds_quotes"}
    return {"valuation_date": day, "market": found}


def position(row):
    own = {"id": row["ID"], "type": row["Type"].lower(), "notional": float(row["Notional"]), "side": row["Side"]}
    own |= {"index" if row["Type"] == "Index" else "curve": row["Ticker"], "tags": {"desk": row["Desk"]}}
    if row["Type"] != "Bond":
        return own | {"maturity": row["Maturity"], "coupon": float(row["Coupon"][:-2] + "e-4")}
    bond = {"maturity": row["Maturity"], "coupon": float(row["Coupon"][:-1] + "e-2"), "face": 100}
    own["bond"] = bond | {"frequency": row["Frequency"], "day_count": row["Day Count"]}
    return own | ({"clean_price": float(row["Clean Price"])} if row["Clean Price"] else {})


def leaves(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        kept = [(key, own) for key, own in items if key not in ("readings", "warnings")]
        return {name: leaf for key, own in kept for name, leaf in leaves(own, f"{path}/{key}").items()}
    return {path: value}


def assert_same(client, route, request, tolerance=1e-6, files=DESK, **options):
    shared = {"positions": list(map(position, records("trades"))), "reporting_currency": "USD", "group_by": ["desk"]}
    expected = client.post(f"/v1/book/{route}", json=request | shared)
    reply = client.post(
        f"/v1/book/{route}-files",
        files={name: ("f", text) for name, text in files.items()},
        data={"reporting_currency": "USD", "group_by": "Desk", **options},
    )
    assert (expected.status_code, reply.status_code) == (200, 200), (expected.text, reply.text)
    assert "error" not in reply.text
    assert leaves(reply.json()) == pytest.approx(leaves(expected.json()), abs=tolerance)


def run(function, files=None, **options):
    data = {name: text.encode() for name, text in (DESK | (files or {})).items() if text}
    return function(**data, **{"reporting_currency": "USD"} | options)


def sheet_of(*rows):
    output = io.StringIO()
    writer = csv.DictWriter(output, list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return output.getvalue()


def valued(row, **options):
    *others, own = run(value_book_files, {"trades": sheet_of(CDS, BOND, row)}, **options).positions
    assert [other.error for other in others] == [None, None]
    return own


def without(name, *starts):
    return {name: "\n".join(line for line in DESK[name].splitlines() if not line.startswith(starts))}
