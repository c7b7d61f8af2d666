// The book view: a desk's files in; positions, risk, stresses, value at risk and P&L out.
import { Refusal, refusal, url } from "../../api.js";
import { button, el } from "../../dom.js";
import { fileList, unused, withAdded } from "./files.js";
import { READING_OPTIONS, fieldsOf, optionField, optionsIn, worded } from "./options.js";
import { Results } from "./results.js";
import { forget, restore, save } from "./saved.js";
import { exampleFiles, request } from "./service.js";
import { stressField } from "./stresses.js";
import { Work } from "./work.js";

const STYLES = [
  "static/vendor/tabulator/tabulator_simple.min.css",
  "static/views/book/inputs.css",
  "static/views/book/results.css",
];
const REPORTS = {
  stresses: {
    route: "scenarios",
    doing: "Running the stresses…",
    fields: (answers) => ({ stresses: stressField(answers) }),
  },
  scenarios: {
    route: "scenarios",
    doing: "Running the history…",
    fields: (answers) => fieldsOf(answers, ["confidence", "spread_changes"]),
  },
  explain: { route: "explain", doing: "Explaining the P&L…", fields: (answers) => fieldsOf(answers, ["start_date"]) },
};
const MOST_NOTICES = 8;

class BookView {
  files = [];
  answers = {};
  overview;
  // The reports that are still to run.
  due = new Set();
  results = new Results();
  work = new Work((isBusy) => this.showBusy(isBusy));
  list = el("ul", { class: "book-files" });
  notices = el("div", { class: "book-notices", role: "status" });
  given = el("div", { class: "book-fields" });
  others = el("div", { class: "book-fields" });
  hint = el(
    "p",
    { class: "book-drop" },
    "Drop the desk's quotes, trades, rates and exchange rates here, as separate files or as one workbook. Quotes of several days add value at risk and P&L.",
  );
  download = button("Download workbook", () => this.saveWorkbook(), { class: "book-main" });
  actions = el(
    "span",
    {},
    button("Run", () => this.run()),
    button("Clear", () => this.clear()),
    this.download,
  );

  constructor() {
    const picker = el("input", { id: "book-picker", type: "file", multiple: true });
    picker.addEventListener("change", () => this.add([...picker.files]).then(() => (picker.value = "")));
    const bar = el(
      "div",
      { class: "book-tools" },
      el("h1", {}, "Book"),
      picker,
      el("label", { for: picker.id }, "Choose files"),
      button("Load the example desk", () => this.loadExample()),
      this.work.element,
      this.actions,
    );
    this.more = el("details", {}, el("summary", {}, "More options"), this.others);
    const inputs = el("div", { class: "book-inputs" }, this.list, this.given, this.more);
    const top = el("div", { class: "book-card" }, bar, this.hint, inputs);
    this.element = el(
      "div",
      { class: "book", "aria-busy": "true", hidden: true },
      top,
      this.notices,
      this.results.element,
    );
    this.element.addEventListener("dragover", (event) => event.preventDefault());
    this.element.addEventListener("drop", (event) => (event.preventDefault(), this.add([...event.dataTransfer.files])));
  }

  use({ files, answers }) {
    [this.files, this.answers] = [files, answers];
    this.results.showControls(answers, (...answer) => this.answer(...answer));
    return this.run();
  }

  clear() {
    return this.use({ files: [], answers: {} });
  }

  async loadExample() {
    try {
      const answers = { reporting_currency: "USD", confidence: "0.95" };
      await this.use({ files: await exampleFiles(), answers });
    } catch (error) {
      this.showRefusal(error);
    }
  }

  async add(chosen) {
    if (!chosen.length) return;
    // Copies, since a browser refuses to send a file that has been saved again since it was chosen.
    const copy = async (file) => new File([await file.arrayBuffer()], file.name);
    const copies = await Promise.all(chosen.map(copy)).catch(() => undefined);
    if (!copies) return this.showNotices([{ message: "That could not be read. Choose files, not a folder." }]);
    const kept = this.files.filter(({ isExample }) => !isExample);
    const { files, leftOut } = withAdded(kept, copies, Boolean(this.overview));
    if (leftOut.length)
      return this.showNotices([{ message: `A desk has four files at most. Remove one to add ${leftOut[0].name}.` }]);
    await this.use({ files, answers: kept.length ? this.answers : {} });
  }

  /** An answer that belongs to one report runs that one alone. */
  answer(name, value, report) {
    this.answers[name] = value;
    if (!report || !this.overview) return this.run();
    save({ files: this.files, answers: this.answers });
    this.due.add(report);
    return this.start((signal) => this.runReports(signal));
  }

  run() {
    this.overview = undefined;
    this.due.clear();
    this.results.clear();
    this.showNotices();
    if (this.files.length) save({ files: this.files, answers: this.answers });
    else forget();
    return this.start(async (signal) => {
      if (!this.files.length) return;
      this.work.say("Reading and valuing…");
      this.overview = await this.ask("overview", {}, signal);
      this.due = new Set(Object.keys(REPORTS));
      const drawn = this.results.showOverview(this.overview);
      this.showNotices();
      await drawn;
      signal.throwIfAborted();
      await this.runReports(signal);
    });
  }

  start(job) {
    const guarded = (signal) => job(signal).catch((error) => this.showRefusal(error));
    const onCancel = () =>
      this.due.forEach((report) => this.results.showMissing(report, "Cancelled. Press Run to start again."));
    return this.work.run(guarded, onCancel);
  }

  ask(route, fields, signal) {
    // One workbook may hold every sheet, and the service then takes it as the quotes.
    const files = this.files.length === 1 ? [{ ...this.files[0], role: "quotes" }] : this.files;
    if (!files.some(({ role }) => role === "quotes")) throw refusal("", "Add the quotes, or mark a file as Quotes.");
    return request(route, files, { ...fieldsOf(this.answers, READING_OPTIONS), ...fields }, signal);
  }

  /** One at a time, so that a report that fails leaves the others on show. */
  async runReports(signal) {
    for (const report of this.due) this.results.showMissing(report, "Running…");
    for (const report of [...this.due]) {
      const { route, doing, fields } = REPORTS[report];
      const asked = fields(this.answers);
      this.work.say(doing);
      try {
        if (report === "stresses" || this.overview.has_history)
          this.results.show(report, await this.ask(route, asked, signal), asked);
        else this.results.showMissing(report, "This needs quotes of two days or more.");
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        this.results.showMissing(report, error.message);
      }
      this.due.delete(report);
    }
  }

  saveWorkbook() {
    const fields = Object.assign({}, ...Object.values(REPORTS).map((report) => report.fields(this.answers)));
    return this.start(async (signal) => {
      this.showNotices();
      this.work.say("Writing the workbook…");
      const href = URL.createObjectURL(await this.ask("workbook", fields, signal));
      el("a", { href, download: `desk-${this.overview.valuation_date}.xlsx` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    });
  }

  showBusy(isBusy) {
    this.element.setAttribute("aria-busy", isBusy);
    this.download.disabled = isBusy || !this.overview;
  }

  showRefusal(error) {
    if (!(error instanceof Refusal)) throw error;
    this.showNotices(error.errors);
  }

  /** Each option stands in one place: under the message that asks for it, among those given, or among the rest. */
  showNotices(errors = []) {
    const focused = this.element.contains(document.activeElement) && document.activeElement;
    const unplaced = new Set(READING_OPTIONS);
    const place = (names) =>
      names
        .filter((name) => unplaced.delete(name))
        .map((name) => optionField(name, this.answers, (...answer) => this.answer(...answer)));
    const notice = (kind, fault) => {
      const file = this.files.find(({ role }) => fault.pointer?.split("/")[1] === role)?.file.name;
      const text = el("p", {}, file && el("b", {}, `${file}: `), worded(fault.message));
      return el("div", { class: kind }, text, el("div", { class: "book-fields" }, place(optionsIn(fault))));
    };
    const distinct = (faults, key) => [...new Map(faults.map((fault) => [key(fault), fault])).values()];
    const doubts = (this.overview?.positions ?? []).flatMap(({ error }) =>
      error && optionsIn(error).length ? [error] : [],
    );
    this.notices.replaceChildren(
      ...errors.slice(0, MOST_NOTICES).map((error) => notice("book-error", error)),
      ...distinct(doubts, (error) => optionsIn(error).join()).map((error) => notice("book-error", error)),
      ...[...unused(this.files, this.overview), ...this.results.warnings].map((own) => notice("book-warning", own)),
    );
    const hasFiles = this.files.length > 0;
    this.given.replaceChildren(...place(READING_OPTIONS.filter((name) => this.answers[name])));
    this.others.replaceChildren(...place(READING_OPTIONS));
    this.list.replaceChildren(
      ...fileList(this.files, (files) => this.use({ files, answers: files.length ? this.answers : {} })),
    );
    [this.hint.hidden, this.actions.hidden, this.more.hidden] = [hasFiles, !hasFiles, !hasFiles];
    if (focused?.id && !focused.isConnected) {
      // What is being typed survives the arrival of the result.
      const successor = document.getElementById(focused.id);
      if (successor?.matches("input")) successor.value = focused.value;
      successor?.focus();
    }
  }
}

const styled = (href) =>
  new Promise((resolve) =>
    document.head.append(el("link", { rel: "stylesheet", href, onload: resolve, onerror: resolve })),
  );

export const book = {
  id: "book",
  title: "Book",
  async mount(container) {
    const view = new BookView();
    container.append(view.element);
    const [saved] = await Promise.all([restore(), ...STYLES.map((path) => styled(url(path)))]);
    view.element.hidden = false;
    view.use(saved ?? { files: [], answers: {} });
  },
};
