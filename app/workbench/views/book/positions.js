// The grid of positions. Tabulator takes a string for markup, so every cell, title and group is given to it as a node.
import { el } from "../../dom.js";
import { card, counted, inWords, sum, whole } from "./format.js";
import { worded } from "./options.js";

const TERMS = { id: "ID", curve: "Name", type: "Type", side: "Side", currency: "Ccy", maturity_date: "Maturity" };
const FIGURES = { notional: "Notional", pv: "PV", cs01: "CS01", ir01: "IR01", jump_to_default: "Jump to default" };
// The figures come early, where a phone shows them.
const ORDER = [
  "id",
  "curve",
  "pv",
  "cs01",
  "ir01",
  "jump_to_default",
  "notional",
  "currency",
  "side",
  "type",
  "maturity_date",
];
const GROUPS = ["curve", "type", "side", "currency"];
const TYPES = { cds: "CDS", index: "Index", bond: "Bond" };
const WIDTHS = {
  id: 64,
  curve: 104,
  maturity_date: 98,
  notional: 104,
  pv: 104,
  jump_to_default: 132,
  type: 68,
  side: 64,
  currency: 60,
};
const [ROW_HEIGHT, MOST_HEIGHT] = [27, 440];
const byText = new Intl.Collator("en", { numeric: true }).compare;

function rowOf({ tags = {}, error, ...position }, tagNames) {
  const row = {
    ...position,
    id: String(position.id),
    type: TYPES[position.type],
    reason: error && worded(error.message),
  };
  tagNames.forEach((name, at) => (row[`tag${at}`] = Object.hasOwn(tags, name) ? tags[name] : undefined));
  const texts = Object.values(row).filter((value) => typeof value === "string");
  return { ...row, searched: [...texts, error ? "failed" : ""].join(" ").toLowerCase() };
}

function column(field, title) {
  const isFigure = field in FIGURES;
  const compare = isFigure ? (a, b) => (a ?? 0) - (b ?? 0) : (a, b) => byText(a ?? "", b ?? "");
  return {
    field,
    minWidth: WIDTHS[field] ?? 84,
    hozAlign: isFigure ? "right" : "left",
    headerHozAlign: isFigure ? "right" : "left",
    titleFormatter: () => el("button", { type: "button" }, title),
    formatter(cell) {
      const value = cell.getValue();
      if (isFigure) return el("span", { class: value <= -0.5 && "book-loss" }, whole(value));
      return el("span", { title: value }, value);
    },
    // Tabulator swaps the rows for a descending sort; failed ones lead either way.
    sorter(a, b, first, second, _, direction) {
      const failed = Boolean(second.getData().reason) - Boolean(first.getData().reason);
      return failed * (direction === "asc" ? 1 : -1) || compare(a, b);
    },
  };
}

function showReason(row) {
  const [{ reason }, element] = [row.getData(), row.getElement()];
  if (!reason || element.querySelector(".book-reason")) return;
  element.classList.add("book-failed");
  element.append(el("div", { class: "book-reason" }, reason));
}

function sums(rows) {
  const of = (field) => `${FIGURES[field]} ${whole(sum(rows.map((row) => row[field])))}`;
  const failed = rows.filter((row) => row.reason).length;
  const count = counted(rows.length - failed, "position") + (failed ? ` and ${whole(failed)} failed` : "");
  return [count, ...(rows.length > failed ? ["pv", "cs01", "ir01"].map(of) : [])].join(" · ");
}

function groupHeader(key, _, rows) {
  const isFailed = Boolean(rows[0]?.reason);
  const name = el("b", {}, isFailed ? "Failed" : key.slice(1) || "None");
  return el("span", {}, name, isFailed ? counted(rows.length, "position") : sums(rows));
}

export function positionsCard() {
  const filter = el("input", { id: "book-filter", type: "search", placeholder: "any text", oninput: refilter });
  const grouping = el("select", { id: "book-group", onchange: () => grid?.setGroupBy(groupKey()) });
  const field = (label, control) =>
    el("div", { class: "book-field" }, el("label", { for: control.id }, label), control);
  const own = card("Positions", "book-wide", field("Filter", filter), field("Group by", grouping));
  const total = el("p", { class: "book-note", role: "status" });
  let grid;
  let rows = [];

  function matching() {
    const words = filter.value.toLowerCase().split(/\s+/);
    return (row) => words.every((word) => row.searched.includes(word));
  }

  function refilter() {
    grid?.setFilter(matching());
    showTotal();
  }

  function showTotal() {
    total.textContent = `${sums(rows.filter(matching()))}. Notionals are in each position's own currency.`;
  }

  function groupKey() {
    const field = grouping.value;
    return field ? (row) => (row.reason ? "!" : `=${row[field] ?? ""}`) : false;
  }

  function clear() {
    grid?.destroy();
    grid = undefined;
    own.show();
  }

  async function show(positions) {
    const { TabulatorFull } = await import("../../vendor/tabulator/tabulator_esm.min.js");
    const tagNames = [...new Set(positions.flatMap(({ tags = {} }) => Object.keys(tags)))];
    const tags = tagNames.map((name, at) => [`tag${at}`, inWords(name)]);
    const all = positions.map((position) => rowOf(position, tagNames));
    rows = [...all.filter((row) => row.reason), ...all.filter((row) => !row.reason)];

    const [chosen, groups] = [grouping.value, [["", "Nothing"], ...GROUPS.map((name) => [name, TERMS[name]]), ...tags]];
    grouping.replaceChildren(
      ...groups.map(([value, text]) => el("option", { value, selected: value === chosen }, text)),
    );
    const holder = el("div");
    clear();
    own.show(holder, total);
    showTotal();
    const fresh = new TabulatorFull(holder, {
      data: rows,
      index: "none",
      columns: [...ORDER.map((name) => [name, TERMS[name] ?? FIGURES[name]]), ...tags].map((pair) => column(...pair)),
      layout: "fitColumns",
      columnDefaults: { resizable: "header" },
      // A fixed height makes Tabulator draw only the rows in view.
      height: rows.length * ROW_HEIGHT > MOST_HEIGHT && MOST_HEIGHT,
      rowHeight: ROW_HEIGHT,
      rowFormatter: showReason,
      groupBy: groupKey(),
      groupHeader,
      groupToggleElement: "header",
    });
    await new Promise((resolve) => fresh.on("tableBuilt", resolve));
    grid = fresh;
    if (filter.value) refilter();
  }

  return { element: own.element, show, clear };
}
