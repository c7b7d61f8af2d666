// The headline figures and the cards, which fill as each report arrives.
import { el } from "../../dom.js";
import { distribution, waterfall } from "./charts.js";
import { reading } from "./files.js";
import { card, counted, note, whole } from "./format.js";
import { optionField, worded } from "./options.js";
import { positionsCard } from "./positions.js";
import { gainsTable, heatMap, jumps } from "./risk.js";
import { stressInputs } from "./stresses.js";

export class Results {
  #figures = el("dl", { class: "book-card book-wide book-figures" });
  #controls = { stresses: el("div", { class: "book-fields" }), scenarios: el("div"), explain: el("div") };
  #cards = {
    heat: card("CS01 by name and tenor", "book-half"),
    jumps: card("Largest jumps to default", "book-half"),
    stresses: card("Stresses", "book-third"),
    scenarios: card("Scenario P&L", "book-third", this.#controls.scenarios),
    explain: card("P&L explained", "book-third", this.#controls.explain),
    positions: positionsCard(),
    readings: card("How the files were read", "book-wide book-readings"),
  };
  #replies = {};

  constructor() {
    const { positions, heat, jumps, stresses, scenarios, explain, readings } = this.#cards;
    const cards = [positions, heat, jumps, stresses, scenarios, explain, readings].map(({ element }) => element);
    stresses.element.append(el("details", {}, el("summary", {}, "Add your own"), this.#controls.stresses));
    this.element = el("div", { class: "book-results", hidden: true }, this.#figures, cards);
  }

  /** `onAnswer` is also told which report the answer changes. */
  showControls(answers, onAnswer) {
    const of = (report) => (name, value) => onAnswer(name, value, report);
    const fields = (report, ...names) => names.map((name) => optionField(name, answers, of(report)));
    this.#controls.stresses.replaceChildren(...stressInputs(answers, of("stresses")));
    this.#controls.scenarios.replaceChildren(...fields("scenarios", "confidence", "spread_changes"));
    this.#controls.explain.replaceChildren(...fields("explain", "start_date"));
  }

  /** Those of the whole book; a report's own stand on its card. */
  get warnings() {
    return this.#replies.overview?.warnings ?? [];
  }

  clear() {
    this.#replies = {};
    this.element.hidden = true;
    for (const card of Object.values(this.#cards)) card.clear();
  }

  async showOverview(overview) {
    this.#replies = { overview };
    this.element.hidden = false;
    this.#showFigures();
    this.#cards.heat.show(heatMap(overview));
    this.#cards.jumps.show(jumps(overview));
    this.#cards.readings.show(overview.readings.map(reading));
    await this.#cards.positions.show(overview.positions);
  }

  /** `asked` has the form fields that gave the reply. */
  show(report, reply, asked) {
    const draw = {
      stresses: ({ scenarios }) => gainsTable(["Stress", "Gain"], scenarios),
      scenarios: distribution,
      explain: waterfall,
    };
    this.#replies[report] = { ...reply, asked };
    const own = reply.warnings.filter(({ message }) => !this.warnings.some((shown) => shown.message === message));
    const caveats = own.map(({ message }) => el("p", { class: "book-note book-caveat" }, worded(message)));
    const drawn = reply.totals.valued
      ? draw[report](reply)
      : note("No position has a figure here; the workbook says why.");
    this.#cards[report].show(drawn, caveats);
    this.#showFigures();
  }

  /** Says why a report is not there, and takes its old figures away. */
  showMissing(report, why) {
    this.#replies[report] = undefined;
    this.#cards[report].show(note(worded(why)));
    this.#showFigures();
  }

  #showFigures() {
    const { overview, scenarios, explain } = this.#replies;
    const { totals, reporting_currency: currency, valuation_date: day } = overview;
    const aside = (text) => el("small", {}, ` ${text}`);
    // A report may fail on positions that have a value today, such as those traded since the P&L's first day.
    const partial = (reply, value) => {
      if (value === undefined || !reply.totals.valued) return ["–"];
      const lost = reply.totals.failed - totals.failed;
      return [whole(value), lost > 0 && aside(`without ${counted(lost, "position")}`)];
    };
    const ofBook = (value) => (totals.valued ? whole(value) : "–");
    const confidence = scenarios && ` (${+(100 * (scenarios.asked.confidence ?? 0.99)).toFixed(1)}%)`;
    const since = explain?.asked.start_date;
    const figures = [
      ["As of", day],
      ["Positions", whole(totals.valued), totals.failed > 0 && aside(`and ${whole(totals.failed)} failed`)],
      [currency ? `PV (${currency})` : "PV", ofBook(totals.pv)],
      ["CS01", ofBook(totals.risk?.cs01)],
      ["IR01", ofBook(totals.risk?.ir01)],
      [`Value at risk${confidence ?? ""}`, ...partial(scenarios, scenarios?.value_at_risk)],
      [since ? `P&L from ${since}` : "P&L", ...partial(explain, explain?.totals.pnl)],
    ];
    this.#figures.replaceChildren(
      ...figures.map(([name, ...value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))),
    );
  }
}
