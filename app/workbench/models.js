// The fields of a single-name model, with a worked example of each kind.
import { choice, date, group, interest, list, number } from "./fields.js";
import { get } from "./values.js";

const reverting = (unit, sigmaUnit, of = "") => [
  ["initial", `Initial${of}`, unit],
  ["theta", `Level θ${of}`, unit],
  ["kappa", "Reversion κ", "a year"],
  ["sigma", "Volatility σ", sigmaUnit],
];

const INTENSITIES = {
  flat: ["Flat", { rate: 0.025 }, [["rate", "Hazard rate", "%"]]],
  piecewise: [
    "Piecewise flat",
    { times: [2, 5, 10], rates: [0.015, 0.03, 0.04] },
    [
      ["times", "Up to", "years"],
      ["rates", "Hazard rates", "%"],
    ],
  ],
  ho_lee: [
    "Ho-Lee",
    { initial: 0.03, drift: 0.002, sigma: 0.004 },
    [
      ["initial", "Initial", "%"],
      ["drift", "Drift", "bp a year"],
      ["sigma", "Volatility σ", "bp"],
    ],
  ],
  vasicek: ["Vasicek", { initial: 0.02, theta: 0.04, kappa: 0.3, sigma: 0.01 }, reverting("%", "bp")],
  cir: ["Cox-Ingersoll-Ross", { initial: 0.02, theta: 0.05, kappa: 0.4, sigma: 0.15 }, reverting("%", "%")],
  lognormal: ["Lognormal", { initial: 0.02, theta: 0.035, kappa: 0.3, sigma: 0.6 }, reverting("%", "%")],
  quadratic_gaussian: [
    "Quadratic Gaussian",
    { initial: 0.15, theta: 0.2, kappa: 0.5, sigma: 0.06 },
    reverting("√rate", "√rate", " X"),
  ],
};

// Opens the JSON editor on what the simple fields cannot say.
const TWO_FACTORS = {
  type: "affine",
  initial: [0.03, 0],
  drift_constant: [0.012, 0],
  drift_matrix: [
    [-0.4, 0],
    [0.1, -1],
  ],
  covariance_constant: [
    [0, 0],
    [0, 0.00001],
  ],
  covariance_loadings: [
    [
      [0.01, 0.001],
      [0.001, 0.0004],
    ],
    [
      [0, 0],
      [0, 0],
    ],
  ],
  weights: [1, 0.5],
};

const FLAT_RATES = { type: "flat", rate: 0.04 };
const intensityOf = (type) => ({ type, ...structuredClone(INTENSITIES[type][1]) });
export const exampleModel = (type) => ({ rates: { ...FLAT_RATES }, intensity: intensityOf(type) });

/** `state[key]` is the model, and `state.editors[key]` says how it is edited. */
export function modelGroup(state, key, title, { optional = false, keep = {} } = {}) {
  const editor = state.editors[key];
  const options = [
    ...(optional ? [["none", "None"]] : []),
    ...Object.entries(INTENSITIES).map(([type, [label]]) => [type, label]),
    ["affine", "Two-factor affine (JSON)"],
    ["json", "Any model (JSON)"],
  ];
  const apply = (_, kind) => {
    const wasSimple = isSimple(state, key);
    const base = wasSimple ? state[key] : { rates: { ...FLAT_RATES }, ...structuredClone(keep) };
    if (kind !== "json" && kind !== "none")
      state[key] = { ...base, intensity: kind === "affine" ? structuredClone(TWO_FACTORS) : intensityOf(kind) };
    state.editors[key] = kind;
  };
  const selector = choice(`editors/${key}`, "Intensity", options, { wide: true, apply });
  if (editor === "none") return group(title, selector);
  if (!isSimple(state, key))
    return group(title, selector, { kind: "json", path: key, label: "The model, in decimals", wide: true });
  const fields = INTENSITIES[editor][2].map(([name, label, unit]) => {
    const path = `${key}/intensity/${name}`;
    return (Array.isArray(get(state, path)) ? list : number)(path, label, unit);
  });
  return group(title, selector, fields, interest(`${key}/rates/rate`, "Interest rate"));
}

export const isSimple = (state, key) => state.editors[key] in INTENSITIES;
export const modelName = (state, key) => INTENSITIES[state.editors[key]]?.[0] ?? String(state[key].intensity.type);
export const horizon = () => ({ ...number("horizon", "Horizon", "years"), fixed: true });
export const FREQUENCIES = ["annual", "semiannual", "quarterly", "monthly", "continuous"].map((name) => [name, name]);
// Only a model that holds dates or quotes reads it.
const VALUATION_DATE = date("valuation_date", "Valuation date");
export const dateField = (state, ...keys) =>
  keys.some((key) => state.editors[key] === "json") ? [VALUATION_DATE] : [];
