import { today } from "../dates.js";
import { action, group, number } from "../fields.js";
import { dateField, exampleModel, horizon, isSimple, modelGroup } from "../models.js";
import { chart, table } from "../output.js";
import { evenly } from "../values.js";

const DATES = {
  default_dates: [
    { time: 1, probability: 0.05 },
    { time: 2.5, probability: 0.08 },
    { time: 4, probability: 0.04 },
  ],
  announcements: { rate: 0, mean_delay: 0.75, probability: 0.1 },
};
const JUST_BEFORE = 1e-6;

/** A date's years; in the JSON editor its time may be an ISO date. */
const yearsOf = (time, today) =>
  typeof time === "string" ? (Date.parse(time) - Date.parse(today)) / 86_400_000 / 365 : time;

function dateGroups({ model: { default_dates: dates, announcements } }) {
  const rows = dates.flatMap((_, at) => [
    number(`model/default_dates/${at}/time`, `Date ${at + 1}`, "years"),
    number(`model/default_dates/${at}/probability`, `Probability ${at + 1}`, "%"),
  ]);
  const hint = !announcements.rate && "No effect at 0 a year.";
  const add = action("Add a date", () => dates.push({ time: (dates.at(-1)?.time ?? 0) + 1, probability: 0.05 }));
  return [
    group("Default dates", rows, add, dates.length ? [action("Remove the last", () => dates.pop())] : []),
    group(
      "Dates yet to be announced",
      number("model/announcements/rate", "Announcements", "a year"),
      number("model/announcements/mean_delay", "Mean delay", "years", { hint }),
      number("model/announcements/probability", "Probability on each", "%", { hint }),
    ),
  ];
}

export default {
  tab: "Merton",
  title: "Generalized Merton term structure",
  about:
    "Default has a probability of its own on known dates, such as when a debt falls due, so the curves step there.",
  sweepButtons: true,
  state: {
    editors: { model: "flat" },
    model: { ...exampleModel("flat"), ...structuredClone(DATES) },
    horizon: 6,
    valuation_date: today(),
  },

  fields: (state) => [
    modelGroup(state, "model", "Model", { keep: DATES }),
    ...(isSimple(state, "model") ? dateGroups(state) : []),
    group("Terms", horizon(), dateField(state, "model")),
  ],

  requests({ model, horizon, valuation_date }) {
    // Both sides of each date are asked, so that its step is drawn upright.
    const dates = [model?.default_dates]
      .flat()
      .map((date) => yearsOf(date?.time, valuation_date))
      .filter((time) => time > 2 * JUST_BEFORE && time <= horizon);
    const maturities = [
      ...new Set([...evenly(horizon / 120, horizon, 120), ...dates, ...dates.map((time) => time - JUST_BEFORE)]),
    ].sort((a, b) => a - b);
    return [
      {
        name: "Term structure",
        route: "/v1/merton/term-structure",
        body: { valuation_date, model, maturities },
        points: { maturities: "horizon" },
      },
    ];
  },

  render(_, [reply]) {
    const maturity = ["Maturity", "years", reply.maturities];
    // The points just before each date are for the charts alone.
    const isJustBefore = (at) => reply.maturities[at + 1] - reply.maturities[at] < 2 * JUST_BEFORE;
    const listed = (values) => values.filter((_, at) => !isJustBefore(at));
    const step = (label, unit, field) => [label, unit, reply.default_dates.map((date) => date[field])];
    return [
      chart(
        "Survival and zero-recovery bond price",
        maturity,
        ["Value", "%"],
        [
          ["Survival", reply.survival],
          ["Bond price", reply.price],
        ],
        { height: 320 },
      ),
      chart(
        "Credit spread",
        maturity,
        ["Rate", "bp"],
        [
          ["Bond spread", reply.spread],
          ["Hazard rate between dates", reply.hazard_rate],
        ],
        { height: 320 },
      ),
      table("Steps", [
        step("Date", "years", "time"),
        step("Survival before", "%", "survival_before"),
        step("Survival after", "%", "survival_after"),
        step("Default, seen today", "%", "probability"),
        step("Default, if alive", "%", "conditional_probability"),
      ]),
      table("Term structure", [
        ["Maturity", "years", listed(reply.maturities)],
        ["Survival", "%", listed(reply.survival)],
        ["Price", "%", listed(reply.price)],
        ["Spread", "bp", listed(reply.spread), 1],
      ]),
    ];
  },
};
