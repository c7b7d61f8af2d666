// Dates and tenors as people type them. Dates are held as ISO text, and shown with the month's name.
const MONTHS = "January February March April May June July August September October November December".split(" ");
const ISO = /^\d{4}-\d\d-\d\d$/;
const TENOR = /^(\d+(?:\.\d+)?)\s*(d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?)$/i;

/** What the browser's language puts first in a date: "day", "month" or "year". */
const FIRST_PART = new Intl.DateTimeFormat(navigator.language)
  .formatToParts()
  .find(({ type }) => ["day", "month", "year"].includes(type)).type;

const isoOf = (year, month, day) => new Date(Date.UTC(year, month - 1, day)).toISOString().slice(0, 10);

export function today() {
  const now = new Date();
  return isoOf(now.getFullYear(), now.getMonth() + 1, now.getDate());
}

/** That day of the month which is `months` from now. */
export function monthsAhead(months, day) {
  const now = new Date();
  return isoOf(now.getFullYear(), now.getMonth() + 1 + months, day);
}

/** The ISO date, or nothing if the calendar has no such day. */
function existing(year, month, day) {
  if (!/^(\d\d|[12]\d{3})$/.test(year) || !/^\d\d?$/.test(month) || !/^\d\d?$/.test(day)) return undefined;
  const iso = isoOf(year.length === 2 ? 2000 + Number(year) : year, month, day);
  return Number(iso.slice(5, 7)) === Number(month) ? iso : undefined;
}

const LOCAL_MONTHS = MONTHS.map((_, at) => new Date(2000, at).toLocaleString(navigator.language, { month: "long" }));

/** The month that the word begins, in English or else in the browser's language, if it is only one. */
function monthOf(word) {
  const among = (names) => names.flatMap((name, at) => (name.toLowerCase().startsWith(word) ? [at + 1] : []));
  return word.length > 2 && [MONTHS, LOCAL_MONTHS].map(among).find(({ length }) => length === 1)?.[0];
}

function fromParts([first, second, third]) {
  if (first.length === 4) return existing(first, monthOf(second) || second, third);
  if (monthOf(first)) return existing(third, monthOf(first), second);
  if (monthOf(second)) return existing(third, monthOf(second), first);
  const [dayFirst, monthFirst] = [existing(third, second, first), existing(third, first, second)];
  if (FIRST_PART === "day") return dayFirst ?? monthFirst;
  if (FIRST_PART === "month") return monthFirst ?? dayFirst;
  if (third.length < 4 || (dayFirst && monthFirst && dayFirst !== monthFirst))
    throw new Error("This date can be read in two ways. Write the month's name, or the whole year first.");
  return dayFirst ?? monthFirst;
}

export function readDate(text, advice = "Enter a date, such as 20 Jun 2031.") {
  const typed = text.trim().toLowerCase();
  if (typed === "today") return today();
  const parts = /^(\d{4})(\d\d)(\d\d)$/.exec(typed)?.slice(1) ?? typed.match(/\d+|[^\d\s,./-]+/g);
  const date = parts?.length === 3 && fromParts(parts);
  if (!date) throw new Error(advice);
  return date;
}

export function readTenor(text) {
  if (/^o\/?n$/i.test(text.trim())) return "1D";
  const [, count, word] = TENOR.exec(text.trim()) ?? [];
  const unit = word?.[0].toUpperCase();
  if (Number.isInteger(Number(count))) return `${Number(count)}${unit}`;
  if (unit === "Y" && Number.isInteger(12 * count)) return `${12 * count}M`;
  throw new Error("Enter a tenor, such as 6m or 5y.");
}

export const readMaturity = (text) =>
  TENOR.test(text.trim()) ? readTenor(text) : readDate(text, "Enter a tenor or a date, such as 5y or 20 Jun 2031.");

const DAYS_IN = { D: 1, W: 7, M: 30.44, Y: 365.25 };

/** Roughly the days from now to a tenor or an ISO date: enough to put maturities in order. */
export const daysTo = (maturity) =>
  ISO.test(maturity) ? (Date.parse(maturity) - Date.now()) / 86_400_000 : parseInt(maturity) * DAYS_IN[maturity.at(-1)];

/** An ISO date as "20 Jun 2031"; anything else as it is. */
export function showDate(text) {
  if (!ISO.test(text)) return text;
  const [year, month, day] = text.split("-").map(Number);
  return `${day} ${MONTHS[month - 1]?.slice(0, 3)} ${year}`;
}
