// Paths into plain data, and the units in which traders read numbers.
export const get = (data, path) => path.split("/").reduce((node, key) => node?.[key], data);

export function set(data, path, value) {
  const keys = path.split("/");
  const last = keys.pop();
  keys.reduce((node, key) => node[key], data)[last] = value;
}

/** Every number inside, as [path, value]. */
export function numbersIn(node, prefix = "") {
  if (typeof node === "number") return [[prefix.slice(1), node]];
  if (!node || typeof node !== "object") return [];
  return Object.entries(node).flatMap(([key, child]) => numbersIn(child, `${prefix}/${key}`));
}

const scale = (unit) => (unit?.startsWith("bp") ? 1e4 : unit?.startsWith("%") ? 100 : 1);
const tidy = (value) => Number(value.toPrecision(14));
export const toUnit = (value, unit) => tidy(value * scale(unit));
export const fromUnit = (value, unit) => tidy(value / scale(unit));
export const withUnit = (label, unit) => (unit ? `${label} (${unit})` : label);

export function format(value, digits = 2) {
  if (typeof value !== "number") return value ?? "";
  const rounded = Number(value.toFixed(digits)) || 0;
  return rounded.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

export const evenly = (from, to, count) =>
  Array.from({ length: count }, (_, k) => tidy(from + ((to - from) * k) / (count - 1)));

// A spreadsheet that splits at semicolons or tabs starts a cell after each, and after a line break, despite our quotes.
const FORMULA_START = /^(?=\s*[=+\-@＝＋－＠]|[\t\r\n])|(?<=[;\t\r\n])(?=(?:[^\S\t\r\n]|")*[=+\-@＝＋－＠])/g;

export function toCsv(rows) {
  // The apostrophe keeps a spreadsheet from running text as a formula.
  const text = (cell) => `"${cell.replace(FORMULA_START, "'").replaceAll('"', '""')}"`;
  return rows
    .map((row) => row.map((cell) => (typeof cell === "string" ? text(cell) : (cell ?? ""))).join(","))
    .join("\r\n");
}
