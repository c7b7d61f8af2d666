// A form bound to a view's state. A field's path is also where the service's errors point.
import { button, el } from "./dom.js";
import { fromUnit, get, set, toUnit, withUnit } from "./values.js";

export const number = (path, label, unit) => ({ kind: "number", path, label, unit });
export const list = (path, label, unit) => ({ kind: "list", path, label, unit, wide: true });
export const choice = (path, label, options, more) => ({ kind: "choice", path, label, options, ...more });
export const action = (label, run) => ({ kind: "action", label, run });
export const group = (title, ...fields) => ({ title, fields: fields.flat() });

function parseNumber(text, unit) {
  const digits = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) ? text.replaceAll(",", "") : text;
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(digits) || !Number.isFinite(Number(digits))) {
    throw new Error("Enter a number, with a point for decimals.");
  }
  return fromUnit(Number(digits), unit);
}

function showNumber(value, unit) {
  const shown = toUnit(value, unit);
  return Math.abs(shown) >= 1e5 ? shown.toLocaleString("en-US", { maximumFractionDigits: 8 }) : String(shown);
}

function parseJson(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`This is not JSON: ${error.message}`);
  }
}

const same = (value) => value;
const KINDS = {
  number: {
    make: () => el("input", { type: "text" }),
    show: showNumber,
    parse: (text, unit) => parseNumber(text.trim(), unit),
  },
  list: {
    make: () => el("input", { type: "text" }),
    show: (values, unit) => values.map((value) => toUnit(value, unit)).join(", "),
    parse: (text, unit) =>
      text
        .trim()
        .split(/\s*[,;]\s+|\s*;|\s+|,$/)
        .filter(Boolean)
        .flatMap((item, _, all) => (all.length > 1 ? item : item.split(",")))
        .map((item) => parseNumber(item, unit)),
  },
  text: { make: () => el("input", { type: "text" }), show: same, parse: (text) => text.trim() },
  fact: { make: () => el("input", { type: "text", readonly: "" }), show: same, parse: same },
  date: { make: () => el("input", { type: "date" }), show: same, parse: same },
  sheet: { make: () => el("textarea", { rows: 8, spellcheck: "false" }), show: same, parse: same },
  json: {
    make: () => el("textarea", { rows: 14, spellcheck: "false" }),
    show: (value) => JSON.stringify(value, null, 1),
    parse: parseJson,
  },
  choice: {
    make: ({ options }) =>
      el(
        "select",
        {},
        options.map(([value, label]) => el("option", { value }, label)),
      ),
    show: same,
    parse: same,
  },
  file: { make: () => el("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx" }) },
};

export class Form {
  element = el("div");
  #controls = [];
  #unreadable = new Map();

  constructor(view, onChange, onSweep) {
    Object.assign(this, { view, onChange, onSweep });
  }

  /** What was typed but could not be read, as errors. */
  get errors() {
    return [...this.#unreadable].map(([path, { message }]) => ({ pointer: `/${path}`, message }));
  }

  render() {
    const focused = document.activeElement?.id;
    this.#controls = [];
    const groups = this.view.fields(this.view.state);
    this.element.replaceChildren(
      ...groups.map(({ title, fields }) =>
        el(
          "fieldset",
          {},
          el("legend", {}, title),
          fields.map((field) => this.#field(field, title)),
        ),
      ),
    );
    for (const path of this.#unreadable.keys()) {
      if (!this.#controls.some((control) => control.path === path)) this.#unreadable.delete(path);
    }
    if (focused) document.getElementById(focused)?.focus();
  }

  #field(field, title) {
    const { state } = this.view;
    const restructure = () => (this.render(), this.onChange());
    if (field.kind === "action")
      return button(field.label, () => (field.run(state), restructure()), {
        id: `do/${field.label}`,
        class: field.wide && "wide",
      });
    const { make, show, parse } = KINDS[field.kind];
    const input = make(field);
    const message = el("div", { class: "message", id: `message/${field.path}` });
    input.id = field.path;
    input.setAttribute("aria-describedby", message.id);
    if (show)
      input.value = this.#unreadable.get(field.path)?.text ?? show(field.value ?? get(state, field.path), field.unit);
    input.addEventListener("change", () => {
      try {
        const value = parse ? parse(input.value, field.unit) : input.files[0];
        this.#unreadable.delete(field.path);
        if (field.apply) field.apply(state, value);
        else set(state, field.path, value);
      } catch (error) {
        this.#unreadable.set(field.path, { text: input.value, message: error.message });
      }
      if (field.kind === "choice") restructure();
      else this.onChange();
    });
    this.#controls.push({ kind: field.kind, path: field.path, unit: field.unit, input, message });
    const name = `Sweep ${title}: ${field.label}`;
    const canSweep = field.kind === "number" && this.view.requests && !field.fixed;
    const sweep =
      canSweep && button("sweep", () => this.onSweep(field.path), { class: "sweep", "aria-label": name, title: name });
    const label = el("label", { for: input.id }, withUnit(field.label, field.unit));
    return el(
      "div",
      { class: field.wide ? "field wide" : "field" },
      label,
      el("div", { class: "control" }, input, sweep),
      message,
    );
  }

  /** Shows each error at its field, and returns those that have none. */
  showErrors(errors) {
    for (const { input, message } of this.#controls) {
      input.removeAttribute("aria-invalid");
      message.textContent = "";
    }
    return errors.filter(({ pointer, message }) => {
      const holders = this.#controls.filter(({ path }) => `${pointer}/`.startsWith(`/${path}/`));
      const control = holders.sort((a, b) => b.path.length - a.path.length)[0];
      if (!control) return true;
      const inner = control.kind === "json" && pointer.slice(control.path.length + 1);
      control.input.setAttribute("aria-invalid", "true");
      control.message.textContent ||= inner ? `${inner}: ${message}` : inUnit(message, control.unit);
      return false;
    });
  }
}

/** The service states bounds in decimals, but this field takes percent or basis points. */
function inUnit(message, unit) {
  const bound = /^Input should be ((?:less|greater) than(?: or equal to)?) (-?[\d.]+\d|-?\d)/.exec(message);
  if (bound) return `Must be ${bound[1]} ${toUnit(Number(bound[2]), unit)}${unit ? ` ${unit}` : ""}.`;
  if (/would fit/.test(message)) {
    const unit = /spread/.test(message) ? "bp" : "%";
    return message.replace(
      /(?<= )-?\d+(\.\d+)?(e-\d+)?(?= |\.$)/g,
      (value) => `${toUnit(Number(value), unit)} ${unit}`,
    );
  }
  if (/beyond the limit of/.test(message)) return `Must be at most ${/limit of (\S+ years)/.exec(message)[1]}.`;
  return /beyond ±1/.test(message) ? "Must be between -100% and 100%." : message;
}
