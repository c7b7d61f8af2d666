// The desk's files: which is which, and how each was read.
import { button, el } from "../../dom.js";
import { counted, inWords, note, table } from "./format.js";

const ROLES = { quotes: "Quotes", trades: "Trades", rates: "Rates", fx: "Exchange rates" };
// In the order tried, so that "fx_rates.csv" is not taken for interest rates.
const NAMES = {
  fx: /(^|[^a-z])fx|exchange/i,
  trades: /trade|position|blotter|holding/i,
  quotes: /quote|spread|markit|composite/i,
  rates: /(^|[^a-z])rate|swap|discount|yield|sofr|estr/i,
};

const undated = (name) => name.replace(/[\d\s()_.-]/g, "").toLowerCase();

/** The role of the file that a new one succeeds: a lone workbook, or the same name with another date. */
function succeeded(files, { name }) {
  const alike = files.length === 1 ? files : files.filter(({ file }) => undated(file.name) === undated(name));
  return alike.length === 1 ? alike[0].role : undefined;
}

/**
 * A file takes the role that its name suggests, in place of any that had it; other files take the free roles.
 * If the desk `isWhole` already, a file may be the next version of one that it has.
 */
export function withAdded(files, added, isWhole) {
  const byRole = new Map(files.map(({ role, file }) => [role, file]));
  const [taken, unnamed] = [new Set(), []];
  for (const file of added) {
    const known = files.find((one) => one.file.name === file.name)?.role;
    const suggested = Object.keys(NAMES).find((role) => NAMES[role].test(file.name));
    const role = known ?? suggested ?? (isWhole ? succeeded(files, file) : undefined);
    if (role && !taken.has(role)) (taken.add(role), byRole.set(role, file));
    else unnamed.push(file);
  }
  for (const role of Object.keys(ROLES)) if (!byRole.has(role) && unnamed.length) byRole.set(role, unnamed.shift());
  const roles = Object.keys(ROLES).filter((role) => byRole.has(role));
  return { files: roles.map((role) => ({ role, file: byRole.get(role) })), leftOut: unnamed };
}

/** A warning for each file that the service had no need of, since it may be meant for another role. */
export function unused(files, overview) {
  if (!overview || files.length === 1) return [];
  const message = "No figure depends on this file. If it holds something else, change its role in the list.";
  const isRead = ({ role }) => overview.readings.some(({ file }) => file === role);
  return files.filter((one) => !isRead(one)).map(({ role }) => ({ pointer: `/${role}`, message }));
}

/** Choosing a role that another file has swaps the two. */
export function fileList(files, onChange) {
  return files.map((own, at) => {
    const swap = ({ target: { value } }) => {
      const roleOf = (one) => (one === own ? value : one.role === value ? own.role : one.role);
      onChange(files.map((one) => ({ ...one, role: roleOf(one) })));
    };
    const choices = Object.entries(ROLES).map(([value, text]) =>
      el("option", { value, selected: value === own.role }, text),
    );
    const remove = () => onChange(files.filter((one) => one !== own));
    return el(
      "li",
      {},
      el("label", {}, el("span", {}, own.file.name), el("select", { id: `book-role-${at}`, onchange: swap }, choices)),
      button("×", remove, { "aria-label": `Remove ${own.file.name}` }),
    );
  });
}

const listed = (rows, count) => [...rows.slice(0, 5), ...(count > 5 ? ["…"] : [])].join(", ");

export function reading({ file, format, worksheet, header_row, layout, date, columns, ...skipped }) {
  const facts = [
    format.toUpperCase(),
    worksheet && `worksheet ${worksheet}`,
    layout,
    header_row && `header in row ${header_row}`,
    date && `as of ${date}`,
  ];
  const row = (...cells) => el("tr", {}, ...cells.map((text) => el("td", {}, text)));
  const rows = [
    ...columns.map(({ header, field, unit }) => row(header, inWords(field), unit?.replaceAll("_", " "))),
    ...skipped.skipped_columns.map(({ header, column }) => row(header || `Column ${column}`, "Not read", "")),
  ];
  return el(
    "div",
    {},
    el("h3", {}, ROLES[file]),
    note(facts.filter(Boolean).join(", ")),
    rows.length > 0 && table(`Columns of the ${ROLES[file]}`, ["Column", "Read as", "Unit"], rows),
    skipped.skipped_rows.map(({ reason, count, rows }) =>
      note(`Skipped ${counted(count, "row")} (${listed(rows, count)}): ${reason}.`),
    ),
  );
}
