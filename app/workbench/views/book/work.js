// One piece of long work at a time, with its progress and a way to cancel it.
import { button, el } from "../../dom.js";

export class Work {
  #controller;
  #text = el("span", { role: "status" });
  #clock = el("span", { "aria-hidden": "true" });
  #running = el(
    "span",
    { hidden: true },
    el("progress", { "aria-label": "Running" }),
    this.#clock,
    button("Cancel", () => this.cancel()),
  );
  element = el("div", { class: "book-work" }, this.#text, this.#running);

  /** `onBusy` is told when work starts and ends. */
  constructor(onBusy) {
    this.onBusy = onBusy;
  }

  say(text) {
    this.#text.textContent = text;
  }

  cancel() {
    this.#controller?.abort();
  }

  /** Runs `job(signal)` in place of any other. `onCancel` is not called if a newer job took over. */
  async run(job, onCancel) {
    this.cancel();
    const own = (this.#controller = new AbortController());
    const started = Date.now();
    const timer = setInterval(() => (this.#clock.textContent = `${Math.round((Date.now() - started) / 1000)} s`), 1000);
    this.#show(true);
    try {
      await job(own.signal);
    } catch (error) {
      if (!own.signal.aborted) throw error;
    } finally {
      clearInterval(timer);
      if (own === this.#controller) {
        this.say(own.signal.aborted ? "Cancelled." : "");
        if (own.signal.aborted) onCancel?.();
        this.#show(false);
      }
    }
  }

  #show(isBusy) {
    this.#running.hidden = !isBusy;
    this.#clock.textContent = "";
    this.onBusy(isBusy);
  }
}
