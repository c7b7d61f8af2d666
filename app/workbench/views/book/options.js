// How to read the files. The service names the option that settles a doubt, and the page asks for just that.
import { refusal } from "../../api.js";
import { el } from "../../dom.js";
import { readNumber } from "../../numbers.js";

const UNITS = { bp: "Basis points", percent: "Percent", decimal: "Decimals" };
const DAY_COUNTS = { "ACT/360": "ACT/360", "ACT/365F": "ACT/365F", "30/360": "30/360" };
const upper = (text) => text.toUpperCase();

function recovery(text) {
  try {
    return String(readNumber(text, "%", { usualFrom: 1 }));
  } catch (error) {
    throw refusal("/recovery", error.message);
  }
}

const OPTIONS = {
  reporting_currency: { label: "Reporting currency", hint: "such as USD", sent: upper },
  valuation_date: { label: "Valuation date", type: "date" },
  unit: { label: "Bare spreads are in", choices: UNITS },
  upfront_unit: { label: "Bare upfronts are in", choices: UNITS },
  coupon_unit: { label: "Bare coupons are in", choices: UNITS },
  rate_unit: { label: "Bare rates are in", choices: UNITS },
  spread_type: { label: "Spreads are", choices: { par_spread: "Par spreads", quoted_spread: "Quoted spreads" } },
  tenor: { label: "Tenor of quotes without one", hint: "such as 5Y" },
  recovery: { label: "Recovery of names without one (%)", hint: "such as 40", sent: recovery },
  positive_notional: { label: "A positive notional", choices: { buy: "Buys protection", sell: "Sells protection" } },
  date_order: { label: "03/04/2027 is", choices: { day_first: "3 April", month_first: "March 4" } },
  decimal_mark: { label: "Decimal mark", choices: { point: "Point: 1,250.5", comma: "Comma: 1.250,5" } },
  currency: { label: "Currency of curves without one", hint: "such as USD", sent: upper },
  rate_curve: { label: "Discount curve" },
  benchmark: { label: "Swaps are against", choices: { overnight: "An overnight rate", ibor: "An IBOR" } },
  swap_frequency: {
    label: "Swaps pay",
    choices: { annual: "Annually", semiannual: "Semiannually", quarterly: "Quarterly" },
  },
  swap_day_count: { label: "Swap day count", choices: DAY_COUNTS },
  deposit_day_count: { label: "Deposit day count", choices: DAY_COUNTS },
  spot_lag: { label: "Spot lag (weekdays)", type: "number" },
  holidays: { label: "Holidays", hint: "2027-03-22, …" },
  encoding: { label: "Text encoding", hint: "such as cp1250" },
  quotes_worksheet: { label: "Worksheet of quotes" },
  trades_worksheet: { label: "Worksheet of trades" },
  rates_worksheet: { label: "Worksheet of rates" },
  fx_worksheet: { label: "Worksheet of exchange rates" },
};
// These belong to one report each, and stand on its card.
const OF_REPORTS = {
  confidence: { label: "Confidence", blank: "99%", choices: { 0.975: "97.5%", 0.95: "95%", 0.9: "90%" } },
  spread_changes: { label: "Moves", blank: "Absolute", choices: { relative: "Relative" } },
  start_date: { label: "From", type: "date" },
};

export const READING_OPTIONS = Object.keys(OPTIONS);
const specOf = (name) => OPTIONS[name] ?? OF_REPORTS[name];

/** The form fields for these options, in the service's units. */
export function fieldsOf(answers, names) {
  const sent = (name) => (specOf(name).sent ?? String)(answers[name]);
  return Object.fromEntries(names.filter((name) => answers[name]).map((name) => [name, sent(name)]));
}

/** The options that an error or a warning points at or names. */
export function optionsIn({ pointer = "", message }) {
  return READING_OPTIONS.filter((name) => pointer === `/${name}` || message.includes(`\`${name}\``));
}

/** A message in the page's words: an option goes by its label. */
export const worded = (message) =>
  message.replace(/`([^`]*)`/g, (_, name) => `“${Object.hasOwn(OPTIONS, name) ? OPTIONS[name].label : name}”`);

export function optionField(name, answers, onAnswer) {
  const { label, choices, blank = "", hint, type = "text" } = specOf(name);
  const id = `book-${name}`;
  const answer = () => control.value.trim() !== (answers[name] ?? "") && onAnswer(name, control.value.trim());
  const choice = ([value, text]) => el("option", { value }, text);
  const control = choices
    ? el("select", { id, onchange: answer }, [["", blank], ...Object.entries(choices)].map(choice))
    : el("input", { id, type, placeholder: hint, step: type === "number" && "any", autocomplete: "off" });
  if (!choices) {
    // Not on `change`, which a date fires at each digit of its year.
    control.addEventListener("blur", () => setTimeout(() => control.isConnected && answer()));
    control.addEventListener("keydown", ({ key }) => key === "Enter" && answer());
  }
  control.value = answers[name] ?? "";
  return el("div", { class: "book-field" }, el("label", { for: id }, label), control);
}
