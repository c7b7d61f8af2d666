import { today } from "../dates.js";
import { group, number, share } from "../fields.js";
import { dateField, exampleModel, horizon, modelGroup, modelName } from "../models.js";
import { chart, paths, table } from "../output.js";
import { evenly } from "../values.js";

const keysOf = (state) => (state.editors.other === "none" ? ["model"] : ["model", "other"]);
const MAX_COUNT = 40;

export default {
  tab: "Curves",
  title: "Survival, hazard and spread curves",
  about: "Any model, with a second one laid over it.",
  sweepButtons: true,
  state: {
    editors: { model: "cir", other: "lognormal" },
    model: exampleModel("cir"),
    other: exampleModel("lognormal"),
    recovery: 0.4,
    horizon: 10,
    seed: 1,
    valuation_date: today(),
  },

  fields: (state) => [
    modelGroup(state, "model", "Model A"),
    modelGroup(state, "other", "Model B", { optional: true }),
    group(
      "Terms",
      share("recovery", "Recovery"),
      horizon(),
      { ...number("seed", "Seed of the paths"), fixed: true },
      dateField(state, "model", "other"),
    ),
  ],

  requests(state) {
    const { horizon, recovery, seed, valuation_date } = state;
    const times = evenly(horizon / 100, horizon, 100);
    const ofModel = (key, at) => {
      const [model, letter] = [state[key], "AB"[at]];
      const subject = `Model ${letter}`;
      const points = { model: key, times: "horizon", maturities: "horizon", time: "horizon" };
      return [
        {
          name: `CDS spreads of model ${letter}`,
          route: "/v1/cds/spread",
          body: { valuation_date, model, recovery, maturities: times },
          points,
          subject,
        },
        {
          name: `Survival of model ${letter}`,
          route: "/v1/survival-curve",
          body: { valuation_date, model, times },
          points,
          subject,
        },
        {
          name: `The count of model ${letter}`,
          route: "/v1/default-counts",
          body: { valuation_date, model, time: horizon, max_count: MAX_COUNT },
          points,
          subject,
          optional: true,
        },
      ];
    };
    const body = { valuation_date, model: state.model, horizon, seed, steps: 200, paths: 5 };
    return [
      ...keysOf(state).flatMap(ofModel),
      {
        name: "The simulation",
        route: "/v1/simulate/defaults",
        body,
        subject: "Model A",
        optional: true,
        pathsOnly: true,
      },
    ];
  },

  render(state, replies) {
    const names = keysOf(state).map((key, at) => `${"AB"[at]}: ${modelName(state, key)}`);
    const each = (offset, field) =>
      names.flatMap((name, at) => (replies[3 * at + offset] ? [[name, replies[3 * at + offset][field]]] : []));
    const [time, run, counts] = [["Time", "years", replies[1].times], replies.at(-1), each(2, "probabilities")];
    const shown = Math.max(4, ...counts.map(([, law]) => law.findLastIndex((chance) => chance > 5e-4) + 2));
    const columns = (label, unit, series) => series.map(([name, values]) => [`${label} ${name[0]}`, unit, values]);
    // A path is drawn up to its default.
    const lives = run?.sample_paths.map((path) =>
      path.intensity.map((value, at) => (run.times[at] > path.default_time ? null : value)),
    );
    return [
      chart("Survival", time, ["Probability", "%"], each(1, "survival")),
      chart("Hazard rate", time, ["Hazard rate", "%"], each(1, "hazard_rate")),
      chart("CDS spread", ["Maturity", "years", time[2]], ["Fair spread", "bp"], each(0, "fair_spread")),
      run &&
        chart("Simulated intensity of model A", ["Time", "years", run.times], ["Intensity", "%"], paths(lives), {
          legend: false,
          note: "A path that stops early has defaulted.",
        }),
      counts.length &&
        chart(
          `Default events in ${state.horizon} years`,
          ["Number of events", "", counts[0][1].slice(0, shown).map((_, k) => String(k))],
          ["Probability", "%"],
          counts.map(([name, law]) => [name, law.slice(0, shown)]),
          { style: "bars" },
        ),
      table("Curves", [
        time,
        ...columns("Survival", "%", each(1, "survival")),
        ...columns("Hazard", "%", each(1, "hazard_rate")),
        ...columns("Spread", "bp", each(0, "fair_spread")),
      ]),
    ];
  },
};
