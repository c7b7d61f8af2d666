import { refusal } from "../api.js";
import { choice, group, interest, list, number, share } from "../fields.js";
import { FREQUENCIES } from "../models.js";
import { chart, figures, paths, table } from "../output.js";
import { toUnit } from "../values.js";
import { trancheName } from "./tranches.js";

const factor = (jump, level, sigma) => ({ jump, initial: level, theta: level, kappa: 0.5, sigma });
const EXAMPLES = {
  longstaff_rajan: { factors: [factor(0.004, 0.8, 0.17), factor(0.06, 0.03, 0.15), factor(0.3, 0.001, 0.03)] },
  hawkes: { name_count: 125, initial: 0.5, theta: 1, kappa: 1, delta: 1, sigma: 0, loss_sizes: [0.4, 0.6, 0.8, 1] },
  gaussian_copula: {
    correlation: 0.3,
    names: [{ count: 125, intensity: { type: "flat", rate: 0.01 }, recovery: 0.4 }],
  },
};
const NAMES = [
  ["longstaff_rajan", "Longstaff-Rajan"],
  ["hawkes", "Self-exciting (Hawkes)"],
  ["gaussian_copula", "Gaussian copula"],
];
const example = (type) => ({ type, ...structuredClone(EXAMPLES[type]) });

const intensityFields = (path) => [
  number(`${path}/initial`, "Intensity", "a year"),
  number(`${path}/theta`, "Level θ", "a year"),
  number(`${path}/kappa`, "Reversion κ", "a year"),
  number(`${path}/sigma`, "Volatility σ", "%"),
];
const GROUPS = {
  longstaff_rajan: ["single firms", "sectors", "the economy"].map((title, at) =>
    group(
      `Factor ${at + 1}, ${title}`,
      number(`loss_model/factors/${at}/jump`, "Jump size", "%"),
      intensityFields(`loss_model/factors/${at}`),
    ),
  ),
  hawkes: [
    group("Intensity", intensityFields("loss_model"), number("loss_model/delta", "Feedback δ", "a year")),
    group(
      "Pool",
      number("loss_model/name_count", "Names"),
      list("loss_model/loss_sizes", "Equally likely losses at default", "%"),
    ),
  ],
  gaussian_copula: [
    group(
      "Pool",
      share("loss_model/correlation", "Correlation"),
      number("loss_model/names/0/count", "Names"),
      number("loss_model/names/0/intensity/rate", "Hazard rate", "%"),
      share("loss_model/names/0/recovery", "Recovery"),
    ),
  ],
};

/** The law in about 40 bars of a round width, out to its 99.9% quantile. */
function histogram(losses, chances, reach) {
  const round = [0.001, 0.0025, 0.005, 0.01, 0.02, 0.05].find((step) => 45 * step > reach) ?? reach / 45;
  // On a lattice every bar must hold equally many points, or some would stick out.
  const unit = Math.min(...losses.slice(1).map((loss, at) => loss - losses[at]));
  const width = unit > round / 50 && unit < 1 ? unit * Math.max(Math.round(round / unit), 1) : round;
  const bars = Array(Math.floor(reach / width) + 2).fill(0);
  losses.forEach((loss, at) => {
    const bar = Math.floor(loss / width + 1e-6);
    if (bar < bars.length) bars[bar] += chances[at];
  });
  return [bars.map((_, at) => (at + 0.5) * width), bars];
}

export default {
  tab: "Loss models",
  title: "Loss models",
  about:
    "Tranche spreads, the law of the pool's loss, and simulated paths. Press “sweep” beside any input to see what it moves.",
  sweepButtons: true,
  state: {
    loss_model: example("longstaff_rajan"),
    rates: { type: "flat", rate: 0.05 },
    maturity: 5,
    frequency: "quarterly",
    tranches: [0, 0.03, 0.07, 0.1, 0.15, 0.3, 1],
    coupon: 0.05,
    seed: 1,
  },

  fields: (state) => [
    group(
      "Loss model",
      choice("loss_model/type", "Model", NAMES, { wide: true, apply: (_, type) => (state.loss_model = example(type)) }),
    ),
    ...GROUPS[state.loss_model.type],
    group(
      "Terms",
      list("tranches", "Tranche points", "%"),
      interest("rates/rate", "Interest rate"),
      number("maturity", "Maturity", "years"),
      choice("frequency", "Premium", FREQUENCIES),
      { ...number("coupon", "Coupon for upfronts", "bp"), fixed: true },
      { ...number("seed", "Seed of the paths"), fixed: true },
    ),
  ],

  prepare({ tranches }) {
    if (tranches.length < 2) throw refusal("/tranches", "Give at least two points.");
  },

  requests({ loss_model, rates, maturity, frequency, tranches: points, coupon, seed }) {
    const tranches = points.slice(1).map((detachment, at) => ({ attachment: points[at], detachment, coupon }));
    return [
      {
        name: "Spreads",
        route: "/v1/tranches/spread",
        body: { rates, loss_model, maturity, frequency, tranches, index_coupon: coupon },
        points: {
          index_coupon: "coupon",
          ...Object.fromEntries(tranches.map((_, at) => [`tranches/${at}/coupon`, "coupon"])),
        },
      },
      {
        name: "The loss distribution",
        route: "/v1/portfolio/loss-distribution",
        body: { loss_model, times: [maturity], levels: [0.99, 0.999] },
        points: { times: "maturity" },
        optional: true,
      },
      {
        name: "The simulation",
        route: "/v1/simulate/losses",
        body: { loss_model, horizon: maturity, steps: 250, paths: 7, sample_paths: 7, seed },
        points: { horizon: "maturity" },
        optional: true,
        pathsOnly: true,
      },
    ];
  },

  /** The results that a sweep offers first. */
  featured: (reply) =>
    reply.index
      ? [
          ...reply.tranches.map((tranche, at) => [`tranches/${at}/fair_spread`, trancheName(tranche)]),
          ["index/fair_spread", "Index"],
        ]
      : [],

  render({ maturity, coupon }, [prices, law, run]) {
    const swaps = [...prices.tranches, prices.index];
    const [names, column] = [
      [...prices.tranches.map(trancheName), "Index"],
      (field) => swaps.map((swap) => swap[field]),
    ];
    const [centres, bars] = law ? histogram(law.losses[0], law.probabilities[0], law.quantiles[0][1]) : [];
    const time = run && ["Time", "years", run.times];
    return [
      figures("The pool", [
        ["Index spread", "bp", prices.index.fair_spread],
        ["Expected loss", "%", prices.index.expected_loss],
        ...(law
          ? [
              ["Loss at 99%", "%", law.quantiles[0][0]],
              ["Shortfall at 99%", "%", law.expected_shortfall[0][0]],
            ]
          : []),
        ...(prices.index.factor_shares
          ? [["Spread by factor", "%", prices.index.factor_shares.map((share) => Math.round(100 * share)).join(" / ")]]
          : []),
      ]),
      table("Tranche prices", [
        ["Tranche", "", names],
        ["Spread", "bp", column("fair_spread"), 1],
        [`Upfront at ${toUnit(coupon, "bp")} bp`, "%", column("upfront")],
        ["Expected loss", "%", column("expected_loss")],
        ["Annuity", "years", column("annuity"), 3],
      ]),
      law &&
        chart(
          `Loss distribution at ${maturity} years`,
          ["Pool loss", "%", centres],
          ["Probability, log scale", "%"],
          [["Probability", bars.map((chance) => (chance > 1e-6 ? chance : 0))]],
          { style: "bars", log: true },
        ),
      run && chart("Loss paths", time, ["Pool loss", "%"], paths(run.loss_paths), { style: "steps", legend: false }),
      run &&
        chart("Intensity on the same paths", time, ["Events", "a year"], paths(run.intensity_paths), { legend: false }),
    ];
  },
};
