// Two columns pasted from a spreadsheet: a tenor and a rate on each line, with or without a header.
import { refusal } from "./api.js";
import { readMaturity } from "./dates.js";
import { readNumber } from "./numbers.js";

// Bare numbers that all stay below these were probably meant in another unit.
export const SMALLEST_USUAL = { "%": 0.001, bp: 0.0005 };
const LARGEST_USUAL_RATE = 0.25;
const NUMBER = /^[-+−]?[\d.,]+\s*(%|bps?)?$/i;

function cellsOf(line) {
  if (/[\t;]/.test(line)) return line.split(/[\t;]/).map((cell) => cell.trim());
  return /^(.*?[a-z\d])(?:\s*,\s*|\s+)([-+−]?[\d.,]+\s*(?:%|bps?)?)$/i.exec(line)?.slice(1) ?? [line];
}

const linesOf = (text) =>
  text
    .split(/\r?\n/)
    .map((line, at) => ({ number: at + 1, text: line.trim() }))
    .filter(({ text }) => text);

/** Whether the text opens with a maturity and a number, as no header does. */
export function startsWithQuote(text) {
  try {
    const [maturity, quote] = cellsOf(linesOf(text)[0].text);
    readMaturity(maturity);
    return NUMBER.test(quote);
  } catch {
    return false;
  }
}

/** A header may hold digits, as "SOFR 24 Dec" does, but neither in its first cell nor as a quote. */
function isHeader(line) {
  const [first, ...others] = cellsOf(line);
  return !/\d/.test(first) && !others.some((cell) => NUMBER.test(cell));
}

/** What bare numbers, the largest of which is this decimal, look like if it is not `unit`. */
function likelierUnit(largest, unit, isRate) {
  if (unit === "decimal") return isRate && largest > LARGEST_USUAL_RATE && "percent";
  return largest > 0 && largest < SMALLEST_USUAL[unit] && (unit === "bp" ? "percent or decimals" : "decimals");
}

/** The [key, decimal] of each line. What cannot be read is refused at `pointer`, with its line. */
export function readPairs(text, { pointer, readKey, unit, isRate }) {
  const lines = linesOf(text).filter(({ text }, at) => at > 0 || !isHeader(text));
  if (!lines.length) throw refusal(pointer, "Paste two columns: a tenor and its quote on each line.");
  const pairs = lines.map(({ number, text }) => {
    try {
      const cells = cellsOf(text);
      if (cells.length !== 2) throw new Error("Give two columns: a tenor and its quote.");
      return [readKey(cells[0]), readNumber(cells[1], unit)];
    } catch (error) {
      throw refusal(pointer, `Line ${number}: ${error.message}`);
    }
  });
  const largest = Math.max(...pairs.map(([, value]) => Math.abs(value)));
  const likelier = likelierUnit(largest, unit, isRate);
  if (likelier && !lines.some(({ text }) => /(%|bps?)$/i.test(text)))
    throw refusal(pointer, `These look like ${likelier}. Choose their unit, or write % or bp after each.`);
  return pairs;
}
