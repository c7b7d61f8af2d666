// Two columns pasted from a spreadsheet: a tenor and a rate on each line, with or without a header.
import { refusal } from "./api.js";
import { daysTo, readMaturity } from "./dates.js";
import { readNumber } from "./numbers.js";

// As decimals. Bare numbers beyond these were probably meant in another unit.
const SMALLEST_USUAL_PERCENT = 0.001;
const LARGEST_USUAL_RATE = 0.25;
const SMALLEST_USUAL_SPREAD = { rising: 0.002, falling: 0.01 };
const HAS_UNIT = /(%|bps?)$/i;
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

/** The unit that a header states, as "Spread (%)" does. */
function unitIn(header) {
  if (/%|\b(pct|percent)\b/i.test(header)) return "%";
  return /\b(bps?|basis points)\b/i.test(header) ? "bp" : undefined;
}

/**
 * Whether [maturity, decimal] pairs that were read in bp are more likely in percent: they are very tight, or they are
 * tight and yet fall with maturity, as a distressed name's do.
 */
export function looksLikePercent(pairs) {
  const spreads = pairs.toSorted(([a], [b]) => daysTo(a) - daysTo(b)).map(([, spread]) => spread);
  const [first, last, largest] = [spreads[0], spreads.at(-1), Math.max(...spreads)];
  if (last < first && last < SMALLEST_USUAL_SPREAD.falling) return true;
  return largest > 0 && largest < SMALLEST_USUAL_SPREAD.rising;
}

/** What these pairs of bare numbers look like, if it is not `unit`. */
function likelierUnit(pairs, unit, isRate) {
  const largest = Math.max(...pairs.map(([, value]) => Math.abs(value)));
  if (unit === "decimal") return isRate && largest > LARGEST_USUAL_RATE && "percent";
  if (unit === "%") return largest > 0 && largest < SMALLEST_USUAL_PERCENT && "decimals";
  return looksLikePercent(pairs) && "percent or decimals";
}

/** The [key, decimal] of each line. What cannot be read is refused at `pointer`, with its line. */
export function readPairs(text, { pointer, readKey, unit, isRate }) {
  const lines = linesOf(text);
  const header = lines.length && isHeader(lines[0].text) ? lines.shift().text : "";
  if (!lines.length) throw refusal(pointer, "Paste two columns: a tenor and its quote on each line.");
  const stated = unitIn(header);
  const pairs = lines.map(({ number, text }) => {
    try {
      const cells = cellsOf(text);
      if (cells.length !== 2) throw new Error("Give two columns: a tenor and its quote.");
      return [readKey(cells[0]), readNumber(cells[1], stated ?? unit)];
    } catch (error) {
      throw refusal(pointer, `Line ${number}: ${error.message}`);
    }
  });
  const bare = pairs.filter((_, at) => !HAS_UNIT.test(lines[at].text));
  // A spreadsheet may hold decimals under a header in percent, but nobody writes bp over anything else.
  const likelier = stated !== "bp" && likelierUnit(bare, stated ?? unit, isRate);
  if (likelier) throw refusal(pointer, `These look like ${likelier}. Choose their unit, or write % or bp after each.`);
  return pairs;
}
