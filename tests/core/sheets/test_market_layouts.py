"""Published market data is read as what it is, or refused: no history's high is a name, and no yield a swap rate."""

import io
from datetime import date

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import MAC_EPOCH

import pricing_core as pc
from tests.sheets import as_excel_xml
from tests.support import TODAY, codes, refused

QUOTES = f"Date,Ticker,5Y,Recovery\n{TODAY},ELM,125bp,40%"
TRADES = "Id,Ticker,Maturity,Coupon,Notional,Side\nT1,ELM,2031-12-20,100bp,10000000,buy"
RATES = "Ccy,Tenor,Rate\nUSD,1Y,4%\nUSD,10Y,4%"


def book(quotes=QUOTES, trades=TRADES, rates=RATES):
    return pc.price_book_files(*(file.encode() if isinstance(file, str) else file for file in (quotes, trades, rates)))


def spreads(sheet, **options):
    curves = pc.read_quote_sheet(sheet.encode(), unit="bp", recovery=0.4, tenor="5Y", **options)
    return {name: curve.quotes[0].par_spread for name, curve in curves.curves.items()}, codes(curves)


@pytest.mark.parametrize(
    "header",
    [
        "Date,Price,Open,High,Low,Vol.,Change %",
        "Date,Dernier,Ouv.,Plus Haut,Plus Bas,Vol.,Variation %",
        "Datum,Zuletzt,Eröffn.,Hoch,Tief,Vol.,+/- %",
        "Fecha,Último,Apertura,Máximo,Mínimo,Vol.,% var.",
        "Data,Ultimo,Apertura,Massimo,Minimo,Vol.,Var. %",
        "Data,Último,Abertura,Máxima,Mínima,Vol.,Var%",
        "Data,Ostatnio,Otwarcie,Max.,Min.,Wol.,Zmiana%",
        "Tarih,Şimdi,Açılış,Yüksek,Düşük,Hac.,Fark %",
        "Дата,Цена,Откр.,Макс.,Мин.,Объём,Изм. %",
        "Date,Close*,Open,High,Low,Volume,Adj Close**",
        "Date,Clôture*,Ouverture,Plus haut,Plus bas,Volume,Cours de clôture ajusté**",
        "Handelstag,Schlusskurs,Eröffnung,Tageshoch,Tagestief,Umsatz,Veränderung",
        "Datum,Schlußkurs,Eröffnungskurs,Höchstkurs,Tiefstkurs,Umsatz,Vortag",
        "Datum,Sluiten,Openen,Hoog,Laag,Volume,Verschil",
        "Date,Fermer,Ouverture,Élevé,Faible,Volume,Variation",
    ],
)
def test_a_history_is_one_name_read_at_its_last(header):
    assert spreads(f"{header}\n{TODAY},250,240,260,230,12,3", spread_type="par_spread")[0] == {"curve": 0.025}


def test_unknown_words_beside_a_high_and_a_low_are_no_names():
    with refused("/quotes", saying="the last is needed"):
        spreads(f"Date,Avaus,High,Low,Loppu\n{TODAY},240,260,230,250")


def test_a_history_in_an_unlisted_language_is_known_by_its_values():
    def sheet(*days):
        return "Date,Avaus,Ylin,Alin,Loppu" + "".join(f"\n2026-12-{11 + n},{day}" for n, day in enumerate(days))

    with refused("/quotes", saying="`Ylin` and `Alin` move as the high and the low"):
        spreads(sheet("100,106,99,105", "105,107,101,102", "102,111,101,110"), valuation_date="2026-12-13")
    names, _ = spreads(sheet("100,106,99,101", "111,116,108,110", "120,127,119,122"), valuation_date="2026-12-13")
    assert len(names) == 4


def test_a_history_of_a_bare_price_needs_its_meaning():
    with refused("/quotes", saying="Give `spread_type`"):
        spreads(f"Date,Price,Open,High,Low\n{TODAY},250,240,260,230")


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("ELM.Open,ELM.Close,FIR.High,FIR.Close", {"ELM": 0.02, "FIR": 0.04}),
        ("ELM,ELM Chg,FIR,FIR Vol.", {"ELM": 0.01, "FIR": 0.03}),
        ("ELM,Equity,Junior,Senior", {"ELM": 0.01}),
        ("ELM,Open,High,Low", {"ELM": 0.01}),
        ("ELM,Equity_0_3,Mezz 3-7%,Senior", {"ELM": 0.01}),
        ("0-3%,CDX IG,7-15,Super Senior", {"CDX IG": 0.02}),
        ("ELM,0.00-0.03,0.03-0.07,0.07-0.15", {"ELM": 0.01}),
        ("ELM,Equity 0 3,0x3,0/3", {"ELM": 0.01}),
        ("ELM,0_4,4_8,8_12", {"ELM": 0.01}),
        ("Index,Equity,ELM,CDX IG 12/30", {"Index": 0.01, "ELM": 0.03, "CDX IG 12/30": 0.04}),
        ("ELM,FIR,Weight,Duration", {"ELM": 0.01, "FIR": 0.02}),
    ],
)
def test_a_column_that_cannot_be_a_name_is_left_out_aloud(header, names):
    assert spreads(f"Date,{header}\n{TODAY},100,200,300,400") == (names, ["columns_ignored"])


def test_companies_may_sound_like_figures():
    names = ["LOW", "OPEN", "Equity Residential", "Close Brothers", "CDX High Yield", "WAL", "7-Eleven"]
    assert spreads(f"Date,{','.join(names)}\n{TODAY}{',100' * len(names)}") == (dict.fromkeys(names, 0.01), [])


@pytest.mark.parametrize(
    "sheet",
    [
        "Ticker,Spread\nGROVE,100\nGROVE 3-7%,200",
        "Ticker,Attachment,Detachment,Spread\nGROVE,0,100,100\nGROVE,0,10,200",
        "Ticker,Quanto,Spread\nGROVE,N,100\nELM,Y,200",
        "Ticker,Product,Spread\nGROVE,Index,100\nELM,Bond,200",
        *(
            f"Ticker,{header},Spread\nGROVE,,100\nCDX IG,{cell},200"
            for header, cell in {
                "Description": "3-7% tranche",
                "Notes": "3-7% tranche",
                "Instrument": "3-7% tranche",
                "Tranche": "Senior",
                "Tranche Name": "Equity",
                "Tranche ID": "3-7%",
                "Attach/Detach": "3-7",
            }.items()
        ),
    ],
)
def test_a_row_that_quotes_another_product_is_no_curve(sheet):
    curves, warnings = spreads(sheet)
    assert (curves, warnings[0]) == ({"GROVE": 0.01}, "other_products_skipped")


@pytest.mark.parametrize(
    "rates",
    [
        "Daily Treasury Par Yield Curve Rates\nDate,1Y,10Y\n2026-12-15,4%,4%",
        "Gilt yields\nTenor,Rate\n1Y,4%\n10Y,4%",
        "Date,1 Mo,1.5 Month,1 Yr,20 Yr\n2026-12-15,4%,4%,4%,4%",
        "Tenor,Rate\n6 Mo,4%\n20 Yr,4%",
        "Tenor,Par Yield\n1Y,4%\n10Y,4%",
        "Tenor,Treasury Yield\n1Y,4%\n10Y,4%",
        "Curve,Tenor,Rate\nUST,1Y,4%\nUST,10Y,4%",
        "Security,Tenor,PX_LAST\nUSGG2YR Index,2Y,4%\nUSGG10YR Index,10Y,4%",
        "observation_date,DGS1,DGS10\n2026-12-15,4,4",
        "Tenor,Rate\n1Y,4%\n10Y,4%\nSource: US Treasury par yield curve",
        *(
            f"{title}\nTenor,Rate\n1Y,4%\n10Y,4%"
            for title in (
                *("Bundeswertpapiere Renditen", "U.S. Treas. yields", "USTs", "US Sovereigns", "Gov curve"),
                *("UKT curve", "DBR curve", "Titoli di Stato", "Bonos del Estado", "Taux des emprunts d'État"),
                *("Staatsleningen", "H.15 Selected Interest Rates", "US Treasury yields (not SOFR swaps)"),
            )
        ),
    ],
)
def test_a_governments_par_yields_are_refused(rates):
    with refused("/rates", saying="not swap rates"):
        book(rates=rates)


@pytest.mark.parametrize(
    ("rates", "warnings"),
    [
        ("Tenor,Rate\n1 Yr,4%\n10 Yr,4%", ["conventions_assumed"]),
        ("Tenor,Rate\n1 Yr,4%\n10 Yr,4%\n15 Yr,4%\n20 Yr,4%", ["conventions_assumed"]),
        ("Group Treasury\nTenor,Rate\n1Y,4%\n10Y,4%", []),
        ("Treasury: SOFR swap curve\nTenor,Rate\n1Y,4%\n10Y,4%", []),
        ("Tenor,Rate,Treasury Yield\n1Y,4%,3%\n10Y,4%,3%", ["columns_ignored"]),
        ("Tenor,Rate,Type\n1Y,4%,Deposit\n10Y,4%,Cap", ["columns_ignored"]),
        ("USD SOFR swaps\nTenor,Rate,Source\n1Y,4%,Treasury\n10Y,4%,Treasury", []),
        ("Tenor,Rate,Type,Benchmark\n1Y,4%,Swap,UST 1Y\n10Y,4%,Swap,UST 10Y", []),
        ("Government Employees Pension Fund\nUSD SOFR swap rates\nTenor,Rate\n1Y,4%\n10Y,4%", []),
        ("SOFR swap curve\nTenor,Par Yield\n1Y,4%\n10Y,4%", []),
        ("Tenor,Rate\n1Y,4%\n10Y,4%\nPrepared for Treasury", []),
        ("Tenor,Rate,Source\n1Y,4%,Broker\n10Y,4%,Broker", []),
    ],
)
def test_other_rates_stay_swap_rates(rates, warnings):
    result = book(rates=rates)
    assert (result.totals.pv, codes(result)) == (pytest.approx(book().totals.pv, abs=0.01), warnings)


def workbook_of_1904(kind, rows):
    output = io.BytesIO()
    if kind == "xml":
        return as_excel_xml({"Trades": rows}).replace(
            b"<Worksheet", b"<ExcelWorkbook><Date1904/></ExcelWorkbook><Worksheet"
        )
    if kind == "xlsx":
        workbook = openpyxl.Workbook()
        workbook.epoch = MAC_EPOCH
        for row in rows:
            workbook.active.append(row)
    else:
        workbook = xlwt.Workbook()
        workbook.dates_1904, sheet = True, workbook.add_sheet("Trades")
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
    workbook.save(output)
    return output.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "xml"])
@pytest.mark.parametrize("stored_as", [float, str])
def test_a_serial_date_counts_from_1904_where_the_workbook_does(kind, stored_as):
    header, trade = (line.split(",") for line in TRADES.splitlines())
    trade[2] = stored_as((date(2031, 12, 20) - date(1904, 1, 1)).days)
    assert book(trades=workbook_of_1904(kind, [header, trade])).totals == book().totals
