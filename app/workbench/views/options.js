import { monthsAhead, showDate, today } from "../dates.js";
import { eitherOf } from "../either.js";
import { amount, choice, date, group, maturity, number, share } from "../fields.js";
import { flatRates, ratesGroup, ratesOf, ratesPoints, tradeDate } from "../market.js";
import { chart, facts, figures } from "../output.js";
import { evenly } from "../values.js";

const QUOTES = [
  share("spread_volatility", "Spread volatility", { digits: 2 }),
  number("price_volatility", "Price volatility", "%", { digits: 3 }),
  number("premium", "Premium", "bp", { digits: 2 }),
];
const LEVELS = { spread: "Spread", price: "Price" };
let valuation;

/** Index options expire on a month's third Wednesday. */
const thirdWednesday = (months) =>
  evenly(15, 21, 7)
    .map((day) => monthsAhead(months, day))
    .find((day) => new Date(day).getUTCDay() === 3);

function request(state, quote, level) {
  const { valuation_date, recovery, levels } = state;
  const { quoted_spread, clean_price, ...index } = state.index;
  const { strike_spread, strike_price, ...option } = state.option;
  const inSpread = levels === "spread";
  const body = {
    index: {
      ...(inSpread ? { quoted_spread: level ?? quoted_spread } : { clean_price: level ?? clean_price }),
      ...index,
    },
    option: { ...(inSpread ? { strike_spread } : { strike_price }), ...option },
    [quote.given]: quote.value,
    valuation_date,
    recovery,
    rates: ratesOf(state),
    risk: level === undefined,
  };
  return { name: "The option", route: "/v1/cds/index-option", body, points: ratesPoints(state) };
}

/** Levels of the index around today's, as the x of a chart. */
function ladder({ levels, index }) {
  if (levels === "spread")
    return ["Index spread", "bp", evenly(0.6 * index.quoted_spread, 1.6 * index.quoted_spread, 15)];
  return ["Index price", "", evenly(index.clean_price - 5, index.clean_price + 2, 15)];
}

export default {
  tab: "Index options",
  title: "Index options",
  about: "A payer or a receiver on a credit index. Type a volatility for the premium, or a premium for the volatility.",
  state: {
    valuation_date: today(),
    levels: "spread",
    index: { maturity: "5Y", coupon: 0.01, factor: 1, quoted_spread: 0.0055, clean_price: 102 },
    option: {
      type: "payer",
      side: "buy",
      expiry: thirdWednesday(3),
      notional: 1e7,
      strike_spread: 0.006,
      strike_price: 101.75,
    },
    recovery: 0.4,
    quote: { given: "spread_volatility", value: 0.45 },
    rates: flatRates(),
  },

  fields: (state) => [
    group("Quote: type any one", eitherOf(QUOTES, state.quote, valuation)),
    group(
      "Option",
      choice("option/side", "Side", { buy: "Buy", sell: "Sell" }),
      choice("option/type", "Type", { payer: "Payer", receiver: "Receiver" }),
      state.levels === "spread"
        ? number("option/strike_spread", "Strike", "bp")
        : number("option/strike_price", "Strike price", undefined, { isPrice: true }),
      amount("option/notional", "Notional"),
      tradeDate(state),
      date("option/expiry", "Expiry"),
    ),
    group(
      "Index",
      choice("levels", "Quoted in", LEVELS),
      state.levels === "spread"
        ? number("index/quoted_spread", "Index spread", "bp")
        : number("index/clean_price", "Index price", undefined, { isPrice: true }),
      maturity("index/maturity", "Maturity (tenor or date)"),
      number("index/coupon", "Coupon", "bp"),
      share("recovery", "Recovery"),
      number("index/factor", "Factor"),
    ),
    ratesGroup(state),
  ],

  requests: (state) => [request(state, state.quote)],

  /** The same option at other levels of the index, with the volatility held. A level that cannot trade leaves a gap. */
  followUp(state, [value]) {
    const given = state.quote.given === "price_volatility" ? "price_volatility" : "spread_volatility";
    if (value[given] === undefined) return [];
    const at = (level) => request(state, { given, value: value[given] }, level);
    return ladder(state)[2].map((level) => ({ ...at(level), optional: true, quiet: true }));
  },

  remember: (replies) => (valuation = replies?.[0]),

  render(state, [value, ...moved]) {
    const { side, type, expiry } = state.option;
    const { risk = {} } = value;
    const { given } = state.quote;
    const onlyPriceFits = given === "premium" && value.price_volatility && !value.spread_volatility;
    const held = given === "price_volatility" || onlyPriceFits ? "price" : "spread";
    const premiums = [["Premium", moved.map((reply) => reply?.premium)]];
    return [
      figures(`${side === "buy" ? "Bought" : "Sold"} ${type}, expiring ${showDate(expiry)}`, [
        ["Premium", "bp", value.premium],
        ["Present value", "", value.pv],
        ["Spread volatility", "%", value.spread_volatility],
        ["Price volatility", "%", value.price_volatility],
        ["Forward spread", "bp", value.forward_spread],
        ["Forward price", "", value.forward_price, 4],
      ]),
      facts("Risk", [
        ["Delta", "% of the index", risk.delta, 1],
        ["Gamma", "% per bp", risk.gamma],
        ["CS01", "per bp", risk.cs01],
        ["Vega", `per point of ${held} volatility`, risk.vega],
        ["Theta", "per day", risk.theta],
      ]),
      moved.length && chart("Premium as the index moves", ladder(state), ["Premium", "bp"], premiums),
    ];
  },
};
