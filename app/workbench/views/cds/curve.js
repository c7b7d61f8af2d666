// The calculator's optional credit curve. Two bare columns are read here, and any other sheet by the service.
import { Refusal, post, refusal } from "../../api.js";
import { choice, group, sheet } from "../../fields.js";
import { EXAMPLE_SPREADS, pastedCurve } from "../../market.js";
import { looksLikePercent, startsWithQuote } from "../../pasted.js";
import { toUnit } from "../../values.js";

const SOURCES = { none: "None: flat at the quote", text: "Pasted spreads", file: "An uploaded sheet" };
const UNITS = { bp: "basis points", percent: "percent", decimal: "decimals" };
const SPREAD_TYPES = { par_spread: "par spreads", quoted_spread: "quoted spreads" };
const DATE_ORDERS = { "": "from the sheet", day_first: "day first", month_first: "month first" };
const MARKS = { "": "from the sheet", point: "point", comma: "comma" };

export const CURVE_DEFAULTS = {
  source: "none",
  text: EXAMPLE_SPREADS,
  name: "",
  unit: "bp",
  spread_type: "par_spread",
  date_order: "",
  decimal_mark: "",
};

// An upload and what was read from it stay out of the state, and so out of links.
const upload = { file: undefined, name: "" };
let reading;
let isNewSheet = false;

const needsService = ({ source, text }) => source === "file" || (source === "text" && !startsWithQuote(text));
const chooser = (curve) => (curve.source === "file" ? upload : curve);
const names = () => Object.keys(reading?.curves ?? {});
const hasColumn = (field) => reading?.readings[0].columns.some((column) => column.field === field);

/** The chosen one of the sheet's curves, or else its first. */
export function curveName({ curve }) {
  if (!needsService(curve)) return undefined;
  return names().includes(chooser(curve).name) ? chooser(curve).name : names()[0];
}

export function recoveryHint(state) {
  if (!needsService(state.curve) || !reading) return undefined;
  const { recovery } = reading.curves[curveName(state)];
  if (recovery !== reading.defaultRecovery) return `No effect: the sheet gives ${toUnit(recovery, "%")}%.`;
  return hasColumn("recovery") && "No effect on names with a recovery in the sheet.";
}

function sourceField(curve) {
  const store = (holder, key) => (_, value) => {
    holder[key] = value;
    isNewSheet = true;
  };
  if (curve.source === "text")
    return sheet("curve/text", "Tenors and spreads, or a whole sheet", { apply: store(curve, "text") });
  const hint = `${upload.file ? `${upload.file.name} is in use. ` : ""}A link or a reload does not keep the file.`;
  return { kind: "file", path: "curve/file", label: "Quote sheet", wide: true, hint, apply: store(upload, "file") };
}

function sheetFields(state) {
  const pick = { wide: true, value: curveName(state), apply: (_, name) => (chooser(state.curve).name = name) };
  const options = names().map((name) => [name, name]);
  return [
    choice("curve/date_order", "Date order", DATE_ORDERS),
    choice("curve/decimal_mark", "Decimal mark", MARKS),
    ...(options.length > 1 ? [choice("curve/name", "Name", options, pick)] : []),
  ];
}

export function curveGroup(state) {
  const { curve } = state;
  const source = choice("curve/source", "Curve", SOURCES, { wide: true });
  if (curve.source === "none") return group("Credit curve", source);
  const hint = needsService(curve) && "Unless the sheet says.";
  return group(
    "Credit curve",
    source,
    sourceField(curve),
    choice("curve/unit", "Bare numbers are", UNITS, { hint }),
    choice("curve/spread_type", "Spreads are", SPREAD_TYPES, { hint }),
    needsService(curve) ? sheetFields(state) : [],
  );
}

function unitWarnings(state) {
  const pairs = reading.curves[curveName(state)].quotes
    .map((quote) => [quote.maturity, quote.par_spread ?? quote.quoted_spread])
    .filter(([, spread]) => spread !== undefined);
  if (!looksLikePercent(pairs)) return [];
  const largest = toUnit(Math.max(...pairs.map(([, spread]) => spread)), "bp");
  return [{ message: `The widest spread was read as ${largest} bp. If they are in percent, choose that unit.` }];
}

const POINTERS = { "/recovery": "/recovery", "/valuation_date": "/valuation_date", "": "" };
let latest = 0;

/** Has the service read the sheet, and returns its warnings. */
export async function readSheet(state) {
  const { curve, recovery } = state;
  const turn = ++latest;
  if (!needsService(curve)) return [];
  if (curve.source === "file" && !upload.file) {
    reading = undefined;
    throw refusal("/curve/file", "Choose a file of quotes.");
  }
  const form = new FormData();
  form.set("quotes", curve.source === "file" ? upload.file : new Blob([curve.text]), "quotes");
  for (const option of ["unit", "spread_type", "date_order", "decimal_mark"]) form.set(option, curve[option]);
  form.set("recovery", recovery);
  // A new sheet brings its own date; after that the trade date rules, with a warning if the two differ.
  form.set("valuation_date", isNewSheet ? "" : state.valuation_date);
  try {
    const reply = await post("/v1/cds/quote-sheet", form);
    if (turn !== latest) return [];
    if (isNewSheet) state.valuation_date = reply.valuation_date ?? state.valuation_date;
    [reading, isNewSheet] = [{ ...reply, defaultRecovery: recovery }, false];
    return [...reply.warnings, ...unitWarnings(state)];
  } catch (error) {
    if (turn === latest) reading = undefined;
    const fieldOf = (pointer) =>
      POINTERS[pointer] ?? `/curve${pointer.startsWith("/quotes") ? `/${curve.source}` : pointer}`;
    throw new Refusal(error.errors.map(({ pointer, message }) => ({ pointer: fieldOf(pointer), message })));
  }
}

/** The `cds_quotes` of a request. */
export function curveOf(state) {
  const { curve, recovery } = state;
  if (!needsService(curve)) {
    const unit = curve.unit === "percent" ? "%" : curve.unit;
    return pastedCurve(curve.text, { pointer: "/curve/text", recovery, unit, field: curve.spread_type });
  }
  if (!reading) throw refusal(`/curve/${curve.source}`, "The sheet has not been read.");
  return reading.curves[curveName(state)];
}
