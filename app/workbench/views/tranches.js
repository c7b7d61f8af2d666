import { today } from "../dates.js";
import { action, amount, group, maturity, number, share } from "../fields.js";
import { flatRates, ratesGroup, ratesOf, ratesPoints, tradeDate } from "../market.js";
import { chart, figures, table } from "../output.js";
import { format, toUnit } from "../values.js";

export const trancheName = ({ attachment, detachment }) => `${toUnit(attachment, "%")}–${toUnit(detachment, "%")}%`;

/** Each tranche attaches where the one below it detaches. */
const stack = (quotes) => quotes.map((quote, at) => ({ attachment: quotes[at - 1]?.detachment ?? 0, ...quote }));

function quoteGroup({ quotes }) {
  const rows = quotes.flatMap((_, at) => [
    number(`quotes/${at}/detachment`, `Detach ${at + 1}`, "%"),
    number(`quotes/${at}/upfront`, `Upfront ${at + 1}`, "%"),
    number(`quotes/${at}/coupon`, `Coupon ${at + 1}`, "bp"),
  ]);
  const next = () => ({ detachment: Math.min(2 * quotes.at(-1).detachment, 1), upfront: 0, coupon: 0.002 });
  const add = action("Add", () => quotes.push(next()));
  const remove = quotes.length > 1 ? [action("Remove", () => quotes.pop())] : [];
  return { ...group("Tranche quotes, from 0% upwards", rows, add, remove), columns: 3 };
}

/** Equal names at the index's spread, which the service scales until they add up to the index. */
function market(state) {
  const { valuation_date, index, count } = state;
  const quotes = [{ maturity: index.maturity, par_spread: index.quoted_spread }];
  const names = [{ count, intensity: { type: "cds_quotes", recovery: index.recovery, quotes } }];
  return { names, terms: { index, valuation_date, rates: ratesOf(state) } };
}

function points(state) {
  const rows = state.quotes.flatMap((_, at) => [
    ...["detachment", "upfront", "coupon"].map((key) => [`quotes/${at}/${key}`, `quotes/${at}/${key}`]),
    [`quotes/${at}`, `quotes/${at}/upfront`],
    [`tranches/${at}/notional`, "notional"],
  ]);
  return {
    ...ratesPoints(state),
    ...Object.fromEntries(rows),
    "names/0/count": "count",
    "names/0/intensity/recovery": "index/recovery",
    "names/0/intensity/quotes/0/maturity": "index/maturity",
    names: "index/quoted_spread",
    maturity: "index/maturity",
  };
}

export default {
  tab: "Tranches",
  title: "Index tranches",
  about: "Base correlations from index and tranche quotes, by the Gaussian copula on a pool of equal names.",
  state: {
    valuation_date: today(),
    index: { quoted_spread: 0.0055, maturity: "5Y", coupon: 0.01, recovery: 0.4 },
    count: 125,
    notional: 1e7,
    quotes: [
      { detachment: 0.03, upfront: 0.36, coupon: 0.01 },
      { detachment: 0.07, upfront: 0.08, coupon: 0.01 },
      { detachment: 0.15, upfront: -0.002, coupon: 0.01 },
    ],
    rates: flatRates(),
  },

  fields: (state) => [
    quoteGroup(state),
    group(
      "Index",
      number("index/quoted_spread", "Index spread", "bp"),
      number("index/coupon", "Coupon", "bp"),
      tradeDate(state),
      maturity("index/maturity", "Maturity (tenor or date)"),
      share("index/recovery", "Recovery"),
      number("count", "Names"),
      amount("notional", "Notional of a tranche"),
    ),
    ratesGroup(state),
  ],

  requests(state) {
    const { names, terms } = market(state);
    const body = { ...terms, quotes: stack(state.quotes), maturity: state.index.maturity, names };
    return [{ name: "Correlations", route: "/v1/tranches/implied-correlation", body, points: points(state) }];
  },

  /** The quoted tranches, priced on the correlations that they imply. */
  followUp(state, [{ base_correlation }]) {
    const { names, terms } = market(state);
    const contract = { maturity: state.index.maturity, notional: state.notional, side: "buy" };
    const tranches = stack(state.quotes).map(({ upfront, ...tranche }) => ({ ...tranche, ...contract }));
    const body = { ...terms, loss_model: { type: "gaussian_copula", names, base_correlation }, tranches, risk: true };
    return [{ name: "Tranches", route: "/v1/tranches/price", body, points: points(state) }];
  },

  render(_, [{ base_correlation: base, compound_correlation }, { tranches }]) {
    const column = (label, unit, read, digits) => [label, unit, tranches.map(read), digits];
    const percents = (roots) => roots.map((root) => format(toUnit(root, "%"), 1)).join(" or ") || "none";
    const names = tranches.map(trancheName);
    const ofBase = (detachment, at) => [
      trancheName({ attachment: 0, detachment }),
      "",
      toUnit(base.correlations[at], "%"),
    ];
    const skew = [["Base correlation", base.correlations]];
    return [
      figures("Base correlation (%)", base.detachments.map(ofBase)),
      chart("Correlation skew", ["Detachment", "%", base.detachments], ["Base correlation", "%"], skew, {
        style: "points",
      }),
      chart(
        "Delta to the index",
        ["Tranche", "", names],
        ["Delta", ""],
        [["Delta", tranches.map(({ risk }) => risk.delta)]],
        {
          style: "bars",
        },
      ),
      table(
        "Bought protection",
        [
          ["Tranche", "", names],
          column("Upfront", "%", ({ upfront }) => upfront, 3),
          column("Par spread", "bp", ({ par_spread }) => par_spread, 1),
          column("Cash paid", "", ({ cash_amount }) => cash_amount, 0),
          column("Expected loss", "%", ({ expected_loss }) => expected_loss),
          column("Delta", "", ({ risk }) => risk.delta),
          column("CS01", "per bp", ({ risk }) => risk.cs01, 0),
          ["Compound correlation (%)", "", compound_correlation.map(percents)],
        ],
        { wide: true },
      ),
    ];
  },
};
