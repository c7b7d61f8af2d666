// Risk by name, and tables of gains with a bar each.
import { el } from "../../dom.js";
import { largest, note, sum, table, whole } from "./format.js";
import { worded } from "./options.js";

const [MOST_NAMES, MOST_JUMPS] = [200, 10];
const nameCell = (text) => el("th", { scope: "row", title: text }, text);

function heatCell(value, scale) {
  const strength = value ? 0.6 * Math.sqrt(Math.abs(value) / scale) : 0;
  const style = `background: rgb(${value < 0 ? "213 94 0" : "0 114 178"} / ${strength.toFixed(2)})`;
  return el("td", { style }, whole(value));
}

export function heatMap({ names, tenors, totals }) {
  if (!names.length) return note("No position could be valued.");
  const scale = largest(names.flatMap((name) => Object.values(name.cs01_by_tenor)));
  const rows = names.slice(0, MOST_NAMES).map(({ curve, cs01, cs01_by_tenor }) => {
    const cells = tenors.map((tenor) => heatCell(cs01_by_tenor[tenor], scale));
    return el("tr", {}, nameCell(curve), cells, el("td", { class: "book-total" }, whole(cs01)));
  });
  const sums = [...tenors.map((tenor) => sum(names.map((name) => name.cs01_by_tenor[tenor]))), totals.risk.cs01];
  const book = el("tr", { class: "book-total" }, nameCell("Book"), ...sums.map((cs01) => el("td", {}, whole(cs01))));
  const cut = names.length > MOST_NAMES ? ` The ${MOST_NAMES} largest names; the workbook has all.` : "";
  return [
    table("CS01", ["Name", ...tenors, "Total"], [book, ...rows]),
    note(`The gain if a quote widens by 1 bp.${cut}`),
  ];
}

/** Each of `gains` has a `name`, and a `pnl` or an `error`. */
export function gainsTable(headers, gains) {
  const scale = largest(gains.map(({ pnl }) => pnl)) || 1;
  const rows = gains.map(({ name, pnl, error }) => {
    if (error)
      return el("tr", {}, nameCell(name), el("td", { colspan: 2, class: "book-reason" }, worded(error.message)));
    const width = (50 * Math.abs(pnl)) / scale;
    const style = `width: ${width}%; margin-left: ${pnl < 0 ? 50 - width : 50}%`;
    const bar = el("td", { class: "book-bar" }, el("div", { class: pnl < 0 ? "book-down" : "book-up", style }));
    return el("tr", {}, nameCell(name), el("td", {}, whole(pnl)), bar);
  });
  return table(headers.join(" and "), [...headers, ""], rows);
}

export function jumps({ names }) {
  const gains = names.flatMap(({ curve, jump_to_default: pnl }) => (pnl === undefined ? [] : [{ name: curve, pnl }]));
  if (!gains.length) return note("No single name has been valued.");
  const chosen = gains.sort((a, b) => Math.abs(b.pnl) - Math.abs(a.pnl)).slice(0, MOST_JUMPS);
  return [
    gainsTable(
      ["Name", "Gain"],
      chosen.sort((a, b) => a.pnl - b.pnl),
    ),
    note("If the name defaulted now, net of its CDS and bonds. Its share of an index is left out."),
  ];
}
