// Numbers as people type them. A reader returns the one value that the text can mean, or throws what to write instead.
import { fromUnit, toUnit } from "./values.js";

const COMMA_IS_DECIMAL = (1.5).toLocaleString(navigator.language).includes(",");
const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/;
const COMMA_GROUPS = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const POINT_GROUPS = /^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/;
const SPACE_GROUPS = /^[-+]?[1-9]\d{0,2}([\s'’]\d{3})+([.,]\d*)?$/;
const ONE_GROUP = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const MULTIPLES = { "": 1, k: 1e3, mm: 1e6, mn: 1e6, mio: 1e6, million: 1e6, b: 1e9, bn: 1e9, billion: 1e9 };

const twoReadings = (text) =>
  new Error(`${text} can be read in two ways. Write ${text.replace(/[.,]/, "")} or ${text.replace(",", ".")}0.`);

/** The digits with a point for decimals. A percentage never runs to thousands, so its comma cannot group. */
function withPoint(text, isPercent) {
  if (SPACE_GROUPS.test(text)) return withPoint(text.replace(/[\s'’]/g, ""), isPercent);
  if (PLAIN.test(text)) return text;
  if (COMMA_IS_DECIMAL && !isPercent && ONE_GROUP.test(text)) throw twoReadings(text);
  if (!isPercent && COMMA_GROUPS.test(text)) return text.replaceAll(",", "");
  if (!COMMA_IS_DECIMAL) return text;
  return (POINT_GROUPS.test(text) ? text.replaceAll(".", "") : text).replace(",", ".");
}

function readDigits(text, isPercent = false) {
  const digits = withPoint(text.replace("−", "-"), isPercent);
  if (!PLAIN.test(digits) || !Number.isFinite(Number(digits)))
    throw new Error("Enter a number, with a point for decimals.");
  return Number(digits);
}

/**
 * A decimal from a number in `unit`. A rate may bring its own unit: 1% and 100bp are the same anywhere.
 * A bare percentage below `usualFrom` is refused, since it was more likely meant as a decimal.
 */
export function readNumber(text, unit, { isPrice, usualFrom } = {}) {
  const [, digits, own] = /^(.*?)\s*(%|bps?)?$/s.exec(text.trim().toLowerCase());
  if (own && !/^(%|bp|decimal)/.test(unit)) throw new Error(`Enter a plain number, without ${own}.`);
  const readIn = own ?? unit;
  if (COMMA_IS_DECIMAL && readIn?.startsWith("bp") && ONE_GROUP.test(digits)) throw twoReadings(digits);
  // A price never runs to thousands either.
  const number = readDigits(digits, readIn === "%" || (isPrice && COMMA_IS_DECIMAL));
  if (!own && number > 0 && number < usualFrom) {
    const advice = `Write ${toUnit(number, "%")}% for the decimal ${number}, or ${number}% if that is meant.`;
    throw new Error(`This field is in percent. ${advice}`);
  }
  return fromUnit(number, readIn);
}

/** Money: 10mm, 250k, 1.5bn, 10,000,000, or (17,500) for a negative amount. */
export function readAmount(text) {
  const signed = text.trim().replace(/^\((.*)\)$/, "-$1");
  const [, digits, suffix] = /^(.*?)\s*([a-z]*)$/s.exec(signed.toLowerCase());
  if (suffix === "m") throw new Error("Some desks mean thousands by m. Write mm for millions, or k for thousands.");
  if (!digits || !Object.hasOwn(MULTIPLES, suffix)) throw new Error("Enter an amount, such as 10mm or 250,000.");
  if (COMMA_IS_DECIMAL && ONE_GROUP.test(digits)) throw twoReadings(digits);
  return Number((readDigits(digits) * MULTIPLES[suffix]).toPrecision(15));
}

export function readList(text, unit) {
  const items = text
    .trim()
    .split(/\s*[,;]\s+|\s*;|\s+|,$/)
    .filter(Boolean);
  const isCommaSeparated = items.length === 1 && !COMMA_IS_DECIMAL;
  return (isCommaSeparated ? items[0].split(",") : items).map((item) => readNumber(item, unit));
}

export const showNumber = (value, unit) => String(toUnit(value, unit));
export const showAmount = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 8 });
