// The inputs that the trading views share: the trade date, the interest rates and a pasted credit curve.
import { readMaturity, readTenor, today } from "./dates.js";
import { choice, date, group, interest, sheet } from "./fields.js";
import { readPairs } from "./pasted.js";

const SOURCES = {
  flat: "One flat rate",
  overnight: "Swap curve: OIS (SOFR, €STR, SONIA…)",
  ibor: "Swap curve: LIBOR or EURIBOR",
};
const CURRENCIES = ["USD", "EUR", "GBP", "JPY", "CHF", "AUD", "CAD", "HKD", "SGD"].map((code) => [code, code]);

export const EXAMPLE_SPREADS = "1Y\t52\n3Y\t88\n5Y\t125\n7Y\t150\n10Y\t168";
export const flatRates = () => ({ source: "flat", rate: 0.04, currency: "USD", quotes: "", unit: "%" });

export const tradeDate = (state, more) =>
  date("valuation_date", "Trade date", { hint: state.valuation_date !== today() && "Not today.", ...more });

export function ratesGroup({ rates }) {
  const source = choice("rates/source", "Discount on", SOURCES, { wide: rates.source !== "flat" });
  if (rates.source === "flat") return group("Interest rates", source, interest("rates/rate", "Interest rate"));
  return group(
    "Interest rates",
    source,
    sheet("rates/quotes", "Tenors and swap rates", {
      placeholder: "Two columns, such as\n6M\t4.10\n1Y\t3.95\n5Y\t3.70",
    }),
    choice("rates/currency", "Currency", CURRENCIES),
    choice("rates/unit", "Rates are in", { "%": "percent", decimal: "decimals" }),
  );
}

/** The `rates` of a request. */
export function ratesOf({ rates: { source, rate, currency, quotes, unit } }) {
  if (source === "flat") return { type: "flat", rate };
  const pairs = readPairs(quotes, { pointer: "/rates/quotes", readKey: readTenor, unit, isRate: true });
  return { type: "rate_quotes", currency, benchmark: source, quotes: pairs.map(([tenor, rate]) => ({ tenor, rate })) };
}

/** The `points` of a request that holds those rates at `path`. */
export const ratesPoints = ({ rates }, path = "rates") => ({
  [`${path}/benchmark`]: "rates/source",
  [`${path}/currency`]: "rates/currency",
  [path]: rates.source === "flat" ? "rates" : "rates/quotes",
});

/** The `cds_quotes` in two pasted columns. */
export function pastedCurve(text, { pointer, recovery, unit = "bp", field = "par_spread" }) {
  const pairs = readPairs(text, { pointer, readKey: readMaturity, unit });
  return { type: "cds_quotes", recovery, quotes: pairs.map(([maturity, spread]) => ({ maturity, [field]: spread })) };
}
