// The service speaks in decimals and field names; the form shows percent, basis points and labels.
import { showDate } from "./dates.js";
import { toUnit } from "./values.js";

export function inTradersWords(message, unit) {
  const bound = /^Input should be ((?:less|greater) than(?: or equal to)?) (-?[\d.]+\d|-?\d)/.exec(message);
  if (bound) return `Must be ${bound[1]} ${toUnit(Number(bound[2]), unit)}${unit ? ` ${unit}` : ""}.`;
  if (/beyond the limit of \S+ years/.test(message)) return `Must be at most ${/of (\S+ years)/.exec(message)[1]}.`;
  const only = /^(\w{3}) has conventions for the benchmark `(\w+)` only/.exec(message);
  if (only) return `${only[1]} takes only the ${only[2] === "ibor" ? "LIBOR or EURIBOR" : "OIS"} kind of swap curve.`;
  if (/beyond ±1/.test(message)) return "Must be between -100% and 100%.";
  return (/would fit/.test(message) ? withUnits(message) : message).replace(/\d{4}-\d\d-\d\d/g, showDate);
}

function withUnits(message) {
  if (/price/i.test(message) && !/upfront/i.test(message)) return message;
  const unit = /spread/i.test(message) ? "bp" : "%";
  return message
    .replace("1 - clean_price / 100", "par less the price")
    .replace("1 - recovery =", "the loss at default of")
    .replace(/(?<= )-?\d+(\.\d+)?(e-\d+)?(?=[ ,]|\.( |$))/g, (value) => `${toUnit(Number(value), unit)} ${unit}`);
}
