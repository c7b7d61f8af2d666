// Two columns pasted from a spreadsheet: a tenor and a rate on each line, with or without a header.
import { refusal } from "./api.js";
import { readMaturity } from "./dates.js";
import { readNumber } from "./numbers.js";

// Bare numbers that all stay below these were probably meant as decimals.
const SMALLEST_USUAL = { "%": 0.001, bp: 0.0001 };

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
    return /^[-+−]?[\d.,]+\s*(%|bps?)?$/i.test(quote);
  } catch {
    return false;
  }
}

/** The [key, decimal] of each line. What cannot be read is refused at `pointer`, with its line. */
export function readPairs(text, { pointer, readKey, unit }) {
  const lines = linesOf(text).filter(({ text }, at) => at > 0 || /\d/.test(text));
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
  if (largest > 0 && largest < SMALLEST_USUAL[unit] && !lines.some(({ text }) => /(%|bps?)$/i.test(text)))
    throw refusal(pointer, `These look like decimals. Say so below, or write ${unit} after a number.`);
  return pairs;
}
