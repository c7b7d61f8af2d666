// What a view's form is made of. A field's path leads into the view's state, and is where errors point.
//
// A field may also have: `hint`, a line beneath it; `value` and `apply`, if it is stored in another way; `text`, a
// result to show in place of a value; `replaces`, the paths whose mistakes no longer matter once it is typed in;
// `open`, if its options are known only after pricing; `fixed`, if it cannot be swept; and `isPrice` and
// `usualFrom`, which `readNumber` takes.
import { readDate, readMaturity, showDate } from "./dates.js";
import { el } from "./dom.js";
import { readAmount, readList, readNumber, showAmount, showNumber } from "./numbers.js";
import { get } from "./values.js";

export const number = (path, label, unit, more) => ({ kind: "number", path, label, unit, ...more });
// Percentages that people also write as decimals: a share such as a recovery, and an interest rate or a coupon.
export const share = (path, label, more) => number(path, label, "%", { usualFrom: 1, ...more });
export const interest = (path, label) => number(path, label, "%", { usualFrom: 0.1 });
export const amount = (path, label, more) => ({ kind: "amount", path, label, ...more });
export const date = (path, label, more) => ({ kind: "date", path, label, ...more });
export const maturity = (path, label) => ({ kind: "maturity", path, label });
export const list = (path, label, unit) => ({ kind: "list", path, label, unit, wide: true });
export const sheet = (path, label, more) => ({ kind: "sheet", path, label, wide: true, ...more });
export const action = (label, run, more) => ({ kind: "action", label, run, ...more });
export const group = (title, ...fields) => ({ title, fields: fields.flat() });

/** `options` are [value, label] pairs, or an object of labels by value. */
export function choice(path, label, options, more) {
  return { kind: "choice", path, label, options: Array.isArray(options) ? options : Object.entries(options), ...more };
}

export const valueOf = (field, state) => field.value ?? get(state, field.path);

function readJson(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`This is not JSON: ${error.message}`);
  }
}

const same = (value) => value;
const line = ({ readonly }) =>
  el("input", { type: "text", autocomplete: "off", spellcheck: "false", readonly: readonly && "" });
const box = ({ rows = 6, placeholder }) => el("textarea", { rows, placeholder, spellcheck: "false" });
const select = ({ options }) => el("select", {}, ...options.map(([value, label]) => el("option", { value }, label)));
const showList = (values, unit) => values.map((value) => showNumber(value, unit)).join(", ");

export const KINDS = {
  number: { make: line, show: showNumber, read: readNumber },
  amount: { make: line, show: showAmount, read: readAmount },
  list: { make: line, show: showList, read: readList },
  date: { make: line, show: showDate, read: (text) => readDate(text) },
  maturity: { make: line, show: showDate, read: readMaturity },
  sheet: { make: box, show: same, read: same },
  json: { make: () => box({ rows: 14 }), show: (value) => JSON.stringify(value, null, 1), read: readJson },
  choice: { make: select, show: same, read: same },
  file: { make: () => el("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx,.xls" }) },
};
