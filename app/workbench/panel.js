// A view's form beside its results, priced again whenever an input changes.
import { Refusal, asCurl } from "./api.js";
import { button, el } from "./dom.js";
import { Form } from "./form.js";
import { price } from "./pricing.js";

export class Panel {
  #notices = el("div", { class: "notices", role: "status" });
  #results = el("div", { class: "results", tabindex: -1 });
  #copy = el("pre", { tabindex: 0 });
  #copied = el("span", { class: "note", role: "status" });
  #latest = 0;
  #sent = [];
  #pending;

  /** `link` gives the address of the calculation, and `alert` is shown above its first result. */
  constructor(view, { link, alert, onPriced, onReset, onSweep }) {
    Object.assign(this, { view, alert, onPriced });
    this.form = new Form(view, { onChange: () => this.calculate(), onSweep });
    const buttons = el(
      "div",
      { class: "buttons actions" },
      el("button", { type: "submit" }, "Calculate"),
      button("Copy link", () => this.#offer(link)),
      button("Copy as curl", () => this.#offer(() => this.#sent.map(asCurl).join("\n\n"))),
      button("Reset", onReset, { id: "reset" }),
      this.#copied,
    );
    const submit = (event) => {
      event.preventDefault();
      this.calculate();
    };
    const skip = button("Skip to the results", () => this.#results.focus(), { class: "skip" });
    this.elements = [
      el("div", { class: "intro" }, el("h1", {}, view.title), el("p", {}, view.about), skip),
      el("form", { onsubmit: submit }, this.form.element, buttons, this.#copy),
      el("div", { class: "output" }, this.#notices, this.#results),
    ];
    view.remember?.(undefined);
    this.form.update();
  }

  calculate() {
    this.#pending = this.#calculate();
  }

  async #calculate() {
    const turn = ++this.#latest;
    this.#results.setAttribute("aria-busy", "true");
    const outcome = await this.#outcome();
    if (turn !== this.#latest || !this.#results.isConnected) return;
    this.view.remember?.(outcome.replies);
    this.form.update();
    this.#announce(outcome);
    this.#draw(outcome);
    this.#sent = outcome.requests ?? [];
    this.#copy.textContent = this.#copied.textContent = "";
    this.onPriced();
  }

  async #outcome() {
    if (this.form.errors.length) return { errors: this.form.errors };
    try {
      return await (this.view.price ? this.view.price(() => this.calculate()) : price(this.view));
    } catch (error) {
      if (error instanceof Refusal) return { errors: error.errors };
      reportError(error);
      return { errors: [{ pointer: "", message: "The page cannot use these inputs. Mend them, or press Reset." }] };
    }
  }

  #announce({ errors = [], warnings = [] }) {
    const faults = this.form
      .showErrors(errors)
      .map(({ pointer, message }) => (pointer ? `${pointer}: ${message}` : message));
    if (errors.length && !faults.length) faults.push("Nothing was priced. Mend the marked field.");
    if (this.alert) faults.unshift(this.alert);
    this.alert = undefined;
    this.#notices.replaceChildren(
      ...[...new Set(faults)].map((text) => el("p", { class: "error" }, text)),
      ...[...new Set(warnings.map(({ message }) => message))].map((text) => el("p", {}, text)),
    );
  }

  #draw({ draw }) {
    const focused = this.#results.contains(document.activeElement) && document.activeElement.id;
    if (draw) this.#results.replaceChildren(...draw().filter(Boolean));
    if (focused) document.getElementById(focused)?.focus();
    this.#results.classList.toggle("stale", !draw);
    this.#results.inert = !draw;
    this.#results.setAttribute("aria-busy", "false");
  }

  /** Copies what `write` gives, once the last change is priced. */
  async #offer(write) {
    await this.#pending;
    const text = this.form.errors.length ? "" : write();
    if (!text) return void (this.#copied.textContent = "Nothing to copy: these inputs were not priced.");
    this.#copy.textContent = text;
    try {
      await navigator.clipboard.writeText(text);
      this.#copied.textContent = "Copied.";
    } catch {
      // Browsers keep the clipboard from pages on plain HTTP.
      getSelection().selectAllChildren(this.#copy);
      this.#copied.textContent = "Selected: copy it now.";
    }
  }
}
