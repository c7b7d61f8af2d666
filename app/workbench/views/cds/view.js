// The calculator: a standard contract from any one of its quotes, or from a credit curve.
import { today } from "../../dates.js";
import { eitherOf } from "../../either.js";
import { action, amount, choice, group, maturity, number, share } from "../../fields.js";
import { flatRates, ratesGroup, ratesOf, ratesPoints, tradeDate } from "../../market.js";
import { CURVE_DEFAULTS, curveGroup, curveOf, readSheet, recoveryHint } from "./curve.js";
import { markitExample } from "./markit.js";
import { cards } from "./results.js";

const QUOTES = [
  number("quoted_spread", "Spread", "bp", { digits: 4 }),
  number("upfront", "Points upfront", "%", { digits: 6 }),
  number("clean_price", "Price", undefined, { digits: 6, isPrice: true }),
  amount("cash_amount", "Cash paid", { digits: 2, hint: "Negative if received." }),
];
let valuation;

const isQuoted = ({ curve }) => curve.source === "none";

/** The other side of the same trade: what was paid is received, and the price stays. */
function takeSide({ trade, quote }, side) {
  if (side !== trade.side && quote.given === "cash_amount") quote.value = 0 - quote.value;
  trade.side = side;
}

export default {
  tab: "CDS",
  title: "CDS calculator",
  about:
    "A standard contract by the ISDA model. Type any one of spread, points upfront, price or cash, and see the others.",
  state: {
    valuation_date: today(),
    trade: { maturity: "5Y", coupon: 0.01, notional: 1e7, side: "buy" },
    recovery: 0.4,
    quote: { given: "quoted_spread", value: 0.0125 },
    rates: flatRates(),
    curve: CURVE_DEFAULTS,
  },

  fields: (state) => [
    group(
      isQuoted(state) ? "Quote: type any one" : "Quote: from the credit curve",
      eitherOf(QUOTES, isQuoted(state) && state.quote, valuation),
    ),
    group(
      "Trade",
      choice("trade/side", "Protection", { buy: "Buy", sell: "Sell" }, { apply: takeSide }),
      amount("trade/notional", "Notional"),
      tradeDate(state),
      maturity("trade/maturity", "Maturity (tenor or date)"),
      number("trade/coupon", "Coupon", "bp"),
      share("recovery", "Recovery", { hint: recoveryHint(state) }),
    ),
    ratesGroup(state),
    curveGroup(state),
    group("Tie-out", action("Load Markit's trade of 21 May 2009", markitExample, { wide: true })),
  ],

  prepare: readSheet,

  requests(state) {
    const { valuation_date, trade, recovery, quote } = state;
    const terms = { valuation_date, trade, risk: true, schedule: true };
    if (isQuoted(state)) {
      const body = { [quote.given]: quote.value, ...terms, recovery, rates: ratesOf(state) };
      return [{ name: "Valuation", route: "/v1/cds/convert", body, points: ratesPoints(state) }];
    }
    const model = { rates: ratesOf(state), intensity: curveOf(state) };
    const points = {
      ...ratesPoints(state, "model/rates"),
      "model/intensity/recovery": "recovery",
      "model/intensity": `curve/${state.curve.source}`,
    };
    return [
      { name: "Valuation", route: "/v1/cds/price", body: { ...terms, model }, points },
      { name: "Curve", route: "/v1/survival-curve", body: { valuation_date, model, times: [1, 3, 5, 10] }, points },
    ];
  },

  remember: (replies) => (valuation = replies?.[0]),
  render: cards,
};
