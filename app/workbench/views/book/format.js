// Numbers and cards, as every part of the book view shows them.
import { el } from "../../dom.js";

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0, signDisplay: "negative" });
const SHORT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

export const whole = (value) => (value === undefined ? "" : WHOLE.format(value));
export const short = (value) => SHORT.format(value);
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
export const sum = (values) => values.reduce((total, value) => total + (value ?? 0), 0);
export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value ?? 0)), 0);
export const inWords = (name) => name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
export const note = (text) => el("p", { class: "book-note" }, text);

/** A table that scrolls within its card, also from the keyboard. */
export function table(label, headers, rows) {
  const head = el("tr", {}, ...headers.map((header) => el("th", { scope: "col" }, header)));
  const element = el("table", {}, el("thead", {}, head), el("tbody", {}, rows));
  return el("div", { class: "book-scroll", tabindex: 0, role: "group", "aria-label": label }, element);
}

/** A titled section, whose content is replaced as replies arrive. */
export function card(title, kind, ...controls) {
  const body = el("div", { class: "book-body" });
  const head = el("div", { class: "book-head" }, el("h2", {}, title), ...controls);
  const element = el("section", { class: `book-card ${kind}`, "aria-label": title }, head, body);
  const show = (...children) => body.replaceChildren(...children.flat().filter(Boolean));
  return { element, show, clear: () => show() };
}
