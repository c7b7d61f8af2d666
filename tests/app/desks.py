"""Files for the desk's routes and for the book view."""

from tests.sheets import EXAMPLES

DESK = {name: (EXAMPLES / "desk" / f"{name}.csv").read_bytes() for name in ("quotes", "trades", "rates", "fx")}
IN_DOLLARS = {"reporting_currency": "USD"}
RATES = b"Ccy,Tenor,Rate\nUSD,1Y,4%\nUSD,10Y,4%"
TWO_DAYS = b"Date,Ticker,5Y,Recovery\n2026-12-14,A,1%,40%\n2026-12-15,A,2%,40%"
NEW_TRADE = b"ID,Ticker,Maturity,Coupon,Notional,Side,Trade Date\n1,A,2031-12-20,100bp,1mm,buy,2026-12-15"
