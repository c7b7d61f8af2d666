// A form bound to a view's state.
import { button, el } from "./dom.js";
import { KINDS, valueOf } from "./fields.js";
import { set, withUnit } from "./values.js";
import { inTradersWords } from "./wording.js";

const outline = (groups) =>
  JSON.stringify(
    groups.map(({ fields }) =>
      fields.map(({ path, label, unit, options, readonly }) => [path, label, unit, options, readonly]),
    ),
  );

export class Form {
  element = el("div");
  #controls = new Map();
  #unreadable = new Map();
  #outline;

  constructor(view, { onChange, onSweep }) {
    Object.assign(this, { view, onChange, onSweep });
  }

  /** What was typed but could not be read, as errors. */
  get errors() {
    return [...this.#unreadable].map(([path, { message }]) => ({ pointer: `/${path}`, message }));
  }

  /** Shows the state, and leaves alone whatever is being typed. */
  update() {
    const groups = this.view.fields(this.view.state);
    if (outline(groups) !== this.#outline) this.#build(groups);
    for (const field of groups.flatMap(({ fields }) => fields)) {
      if (field.kind !== "action") this.#refresh(Object.assign(this.#controls.get(field.path), { field }));
    }
  }

  /** Shows each error at its field, and returns those that have none. */
  showErrors(errors) {
    const controls = [...this.#controls.values()].sort((a, b) => b.field.path.length - a.field.path.length);
    for (const { input, message } of controls) {
      input.removeAttribute("aria-invalid");
      message.textContent = "";
    }
    return errors.filter(({ pointer, message }) => {
      const control = controls.find(({ field }) => `${pointer}/`.startsWith(`/${field.path}/`));
      if (!control) return true;
      const { kind, path, unit } = control.field;
      const inner = kind === "json" && pointer.slice(path.length + 1);
      control.input.setAttribute("aria-invalid", "true");
      control.message.textContent ||= inner ? `${inner}: ${message}` : inTradersWords(message, unit);
      return false;
    });
  }

  #build(groups) {
    const focused = this.element.contains(document.activeElement) && document.activeElement.id;
    this.#outline = outline(groups);
    this.#controls = new Map();
    const fieldset = ({ title, fields, columns }) =>
      el(
        "fieldset",
        { class: columns === 3 && "three" },
        el("legend", {}, title),
        fields.map((field) => (field.kind === "action" ? this.#action(field) : this.#field(field, title))),
      );
    this.element.replaceChildren(...groups.map(fieldset));
    for (const path of this.#unreadable.keys()) if (!this.#controls.has(path)) this.#unreadable.delete(path);
    if (focused) document.getElementById(focused)?.focus();
  }

  #action({ label, run, wide }) {
    const act = () => {
      run(this.view.state);
      this.#unreadable.clear();
      this.update();
      this.onChange();
    };
    return button(label, act, { id: `do/${label}`, class: wide && "wide" });
  }

  #field(field, title) {
    const { path, label, unit, kind } = field;
    const input = KINDS[kind].make(field);
    const message = el("div", { class: "message", id: `message/${path}` });
    const hint = el("div", { class: "hint", id: `hint/${path}` });
    const control = { field, input, message, hint };
    input.id = path;
    input.setAttribute("aria-describedby", `${message.id} ${hint.id}`);
    input.addEventListener("input", (event) => {
      // A pasted table is complete, and Enter would only add a line to it.
      if (kind === "sheet" && event.inputType === "insertFromPaste") this.#commit(control);
      else input.classList.add("typing");
    });
    input.addEventListener("blur", () => {
      // Undoing a paste brings back the text that the box had on focus, so the browser reports no change.
      if (kind === "sheet" && input.classList.contains("typing") && this.#controls.get(path) === control)
        this.#commit(control);
      input.classList.remove("typing");
    });
    input.addEventListener("change", () => this.#controls.get(path) === control && this.#commit(control));
    this.#controls.set(path, control);
    const name = `Sweep ${title}: ${label}`;
    const canSweep = this.view.sweepButtons && kind === "number" && !field.fixed;
    const sweep = canSweep && button("sweep", () => this.onSweep(path), { class: "sweep", "aria-label": name });
    return el(
      "div",
      { class: field.wide ? "field wide" : "field" },
      el("label", { for: path }, withUnit(label, unit)),
      el("div", { class: "control" }, input, sweep),
      message,
      hint,
    );
  }

  #commit(control) {
    const { field, input } = control;
    const { read } = KINDS[field.kind];
    input.classList.remove("typing");
    for (const path of [field.path, ...(field.replaces ?? [])]) this.#unreadable.delete(path);
    try {
      const value = read ? read(input.value, field.unit, field) : input.files[0];
      if (field.apply) field.apply(this.view.state, value);
      else set(this.view.state, field.path, value);
    } catch (error) {
      this.#unreadable.set(field.path, { text: input.value, message: error.message });
    }
    // Rebuilding now would lose the focus that a Tab is about to move.
    if (field.kind === "choice") this.update();
    this.onChange();
  }

  #refresh({ field, input, hint }) {
    const { show } = KINDS[field.kind];
    hint.textContent = field.hint || "";
    if (!show || input.classList.contains("typing")) return;
    input.classList.toggle("derived", field.text !== undefined);
    const text =
      this.#unreadable.get(field.path)?.text ?? field.text ?? show(valueOf(field, this.view.state), field.unit);
    if (text === input.value) return;
    const wasSelected = input.selectionStart === 0 && input.selectionEnd === input.value.length;
    input.value = text;
    if (wasSelected && input === document.activeElement) input.select();
  }
}
