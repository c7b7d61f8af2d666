"""One small made-up book, in each layout."""

import pricing_core as pc

TODAY = "2027-02-03"
QUOTES = f"Date,Ticker,1Y (bp),5Y (bp),Recovery\n{TODAY},ELM,40,120.5,0.4\n{TODAY},FIR,300,450,0.25\n"
RATES = "Tenor,Rate (%),Ccy\n3M,4.25,USD\n1Y,4,USD\n5Y,3.75,USD\n"
TRADES = "ID,Ticker,Maturity,Coupon (bp),Notional,Side\n"
TRADES += "A,ELM,2031-12-20,100,10000000,buy\nB,FIR,2029-06-20,500,2500000,sell\n"
CURVES = {"ELM": (0.4, {"1Y": 0.004, "5Y": 0.01205}), "FIR": (0.25, {"1Y": 0.03, "5Y": 0.045})}


def _long(line):
    """A line for each quote, with its spread in basis points."""
    return "\n".join(
        line.format(
            day=TODAY,
            name=name,
            tenor=tenor,
            years=tenor[0],
            bp=(bp := 1e4 * spread),
            bid=bp - 1,
            ask=bp + 1,
            spread=spread,
            r=recovery,
        )
        for name, (recovery, quotes) in CURVES.items()
        for tenor, spread in quotes.items()
    )


BP = {"unit": "bp"}
ORE = _long("{day} CDS/CREDIT_SPREAD/{name}/SR/USD/XR14/{tenor} {spread}") + (
    f"\n# A comment, of CDS/CREDIT_SPREAD/ lines\n{TODAY},RECOVERY_RATE/RATE/ELM/SR/USD,0.4"
    "\n20270203;RECOVERY_RATE/RATE/FIR/SR/USD/XR14;0.25"
    f"\n{TODAY} FX/RATE/EUR/USD 1.1\n{TODAY} ZERO/RATE/USD/SOFR/A365/1Y 0.04"
    f"\n{TODAY} ZERO/RATE/USD/SOFR/A365/2032-02-03 0.035"
    f"\n{TODAY} ZERO/RATE/EUR/ESTR/A365/1Y 0.02"
)
QUOTE_LAYOUTS = {
    "camelCase": ("referenceEntity,cdsTenor,parSpreadBps,recoveryRate\n" + _long("{name},{tenor},{bp:g},{r}"), {}),
    "run together": ("ISSUERNAME|TERM|MIDSPREAD|RECOVERYRATE\n" + _long("{name}|{years} Yr|{bp:g}|{r}"), BP),
    "a mid beats bid and ask": ("Name,Tenor,Bid,Mid,Offer,RR\n" + _long("{name},{tenor},1,{bp:g},2,{r}"), BP),
    "bid and ask beat the last": (
        "Name,Tenor,PX_BID,PX_ASK,PX_LAST,RR\n" + _long("{name},{tenor},{bid:g},{ask:g},1,{r}"),
        BP,
    ),
    "both in one cell": ("Name,Tenor,Bid/Ask,RR\n" + _long("{name},{tenor},{bid:g} / {ask:g}bp,{r}"), {}),
    "years and a unit a row": ("Name,Maturity,Quote,Unit,RR\n" + _long("{name},{years},{bp:g},bps,{r}"), {}),
    "composites beat models": (
        "Name,Term,Composite Price,Composite Spread,Model Spread,RR\n" + _long("{name},{tenor},99%,{bp:g}bp,9%,{r}"),
        {},
    ),
    "a row of units": ("Ticker,1Y,5Y,Recovery\n,bp,%,%\nELM,40,1.205,40\nFIR,300,4.5,25", {}),
    "sides under a tenor": ("Ticker,1Y,,5Y,,RR\n,Bid,Ask,Bid,Ask,\nELM,39,41,120,121,.4\nFIR,295,305,450,450,.25", BP),
    "no header for the names": (",1Y,5Y,RR\nELM,40,120.5,40\nFIR,300,450,25", BP),
    "a spacer": ("Ticker,,1Y,5Y,,RR\nELM,,40,120.5,,40\nFIR,,300,450,,25", BP),
    "tables on both sides": (
        "Tenor,Rate,,Ticker,1Y,5Y,RR,,Ticker,7Y\n1Y,4%,,ELM,40,120.5,40,,OAK,1\n2Y,4%,,FIR,300,450,25,,ASH,2\n3Y,4%",
        BP,
    ),
    "a repeated header": ("Ticker,1Y,5Y,RR\nELM,40,120.5,40\nTicker,1Y,5Y,RR\nFIR,300,450,25", BP),
    "aligned by spaces": ("Ticker   1Y     5Y   RR\nELM      40  120.5   40\nFIR     300    450   25", BP),
    "a history": (
        "Date;Name;1Y;5Y;RR\n29.01.2027;ELM;1;2;40\n03.02.2027;ELM;40;120,5;40\n03.02.2027;FIR;300;450;25",
        BP | {"valuation_date": TODAY},
    ),
    "a column a name": ("Spreads,ELM,FIR (bp)\n1Y,40bp,300\n5Y,1.205%,450\nRecovery,40%,25%", {}),
    "a column a name and tenor": (
        f"Day,ELM 1Y,ELM_5Y Bid,ELM_5Y Ask,FIR CDS 1Y,FIR 5Y\n2027-02-02,1,2,3,4,5\n{TODAY},40,120,121,300,450",
        BP | {"valuation_date": TODAY, "recovery": 0.4},
    ),
    "Bloomberg's blocks": (
        ",,".join(f"{name} CDS USD SR {tenor} D14 Corp" for name in CURVES for tenor in ("1Y", "5Y"))
        + ",,,ELM CDS USD SR 7Y D14 Corp,\n"
        + "Date,PX_LAST," * 4
        + ",Date,PX_LAST\n"
        + f"{TODAY},40,2027-02-02,1,{TODAY},300,{TODAY},450,,{TODAY},#N/A N/A\n,,{TODAY},120.5,2027-02-04,2,,,,,",
        BP | {"valuation_date": TODAY, "recovery": 0.4},
    ),
    "Bloomberg's one column of dates": (
        ","
        + ",".join(f"{name} CDS USD SR {tenor} Corp" for name in CURVES for tenor in ("1Y", "5Y"))
        + f"\n{',Last Price' * 4}\nDates{',PX_LAST' * 4}\n{TODAY},40,120.5,300,450",
        BP | {"recovery": 0.4},
    ),
    "Bloomberg's list": ("Security,Last Price,RR\n" + _long("{name} CDS USD SR {tenor} D14 Corp,{bp:g},{r}"), BP),
    "ORE": (ORE, {}),
}
ISDA_XML = (
    f"<interestRateCurve><effectiveasof>{TODAY}T05:00:00.000Z</effectiveasof><currency>USD</currency>"
    "<deposits><daycountconvention>ACT/365</daycountconvention><spotdate>2027-02-08</spotdate>"
    "<calendars><calendar>none</calendar></calendars>"
    "<curvepoint><tenor>3M</tenor><parrate>0.0425</parrate></curvepoint>"
    "<curvepoint><tenor>1Y</tenor><parrate>0.04</parrate></curvepoint></deposits>"
    "<swaps><fixeddaycountconvention>30/360</fixeddaycountconvention><fixedpaymentfrequency>6M</fixedpaymentfrequency>"
    "<spotdate>2027-02-08</spotdate><curvepoint><tenor>5Y</tenor><parrate>0.0375</parrate></curvepoint></swaps>"
    "</interestRateCurve>"
)
ICE = (
    f"Clearing Date\tName\tInstrument Name\tEOD Price\n{TODAY}\tElm, Inc.\tELM.SNRFOR.USD.XR14.100.2031-12-20\t99.25\n"
    f"{TODAY}\tElm, Inc.\tELM.SNRFOR.USD.XR14.500.2031-12-20\t116\n"
)


def encoded(data):
    return data.encode() if isinstance(data, str) else data


def value(quotes=QUOTES, trades=TRADES, rates=RATES, **options):
    return pc.price_book_files(encoded(quotes), encoded(trades), encoded(rates), **options)


def curves(data, **options):
    return pc.read_quote_sheet(encoded(data), **options)
