import { Refusal, post } from "../api.js";
import { action, choice, group, number } from "../form.js";
import { TODAY } from "../models.js";
import { chart, figures, table } from "../output.js";

const SHEET = "Tenor,Spread\n1Y,52\n3Y,88\n5Y,125\n7Y,150\n10Y,168";
const UNITS = [
  ["bp", "basis points"],
  ["percent", "percent"],
  ["decimal", "decimals"],
];

const DATE_ORDERS = [
  ["", "from the sheet"],
  ["day_first", "day first"],
  ["month_first", "month first"],
];
const MARKS = [
  ["", "from the sheet"],
  ["point", "point"],
  ["comma", "comma"],
];

async function readSheet(state) {
  const [data, field] = state.file ? [state.file, "/file"] : [new Blob([state.sheet]), "/sheet"];
  const form = new FormData();
  form.set("quotes", data, "quotes");
  for (const option of ["unit", "recovery", "date_order", "decimal_mark"]) form.set(option, state[option]);
  // A new sheet brings its own date; after that the trade date rules, with a warning if the two differ.
  form.set("valuation_date", state.isNewSheet ? "" : state.valuation_date);
  try {
    const sheet = await post("/v1/cds/quote-sheet", form);
    state.isNewSheet = false;
    return sheet;
  } catch (error) {
    throw new Refusal(
      error.errors.map(({ pointer, message }) => ({ pointer: pointer === "/quotes" ? field : pointer, message })),
    );
  }
}

const source = (key) => (state, value) =>
  Object.assign(state, { [key]: value, isNewSheet: true, formChanged: key === "file" });

function sourceFields({ file }) {
  if (file)
    return [
      { kind: "fact", path: "file", label: "Uploaded file", value: file.name, wide: true },
      action("Remove the file", (state) => source("file")(state)),
    ];
  return [
    {
      kind: "sheet",
      path: "sheet",
      label: "Paste tenors and spreads, or a whole sheet",
      wide: true,
      apply: source("sheet"),
    },
    { kind: "file", path: "file", label: "Or upload a CSV or XLSX file", wide: true, apply: source("file") },
  ];
}

export default {
  tab: "CDS calculator",
  title: "CDS calculator",
  about: "A standard contract on a curve bootstrapped from quotes, by the ISDA model.",
  state: {
    valuation_date: TODAY,
    sheet: SHEET,
    unit: "bp",
    date_order: "",
    decimal_mark: "",
    recovery: 0.4,
    curves: {},
    name: "",
    model: { rates: { type: "flat", rate: 0.04 } },
    trade: { maturity: "6Y", coupon: 0.01, notional: 1e7, side: "buy" },
  },

  fields: (state) => [
    group(
      "Quotes",
      sourceFields(state).map((field) => ({ ...field, wide: true })),
      choice("unit", "Bare numbers are", UNITS),
      { ...number("recovery", "Default recovery", "%"), fixed: true },
      choice("date_order", "Date order", DATE_ORDERS),
      choice("decimal_mark", "Decimal mark", MARKS),
      Object.keys(state.curves).length > 1
        ? [
            choice(
              "name",
              "Curve",
              Object.keys(state.curves).map((name) => [name, name]),
              { wide: true },
            ),
          ]
        : [],
    ),
    group(
      "Trade",
      {
        kind: "date",
        path: "valuation_date",
        label: "Trade date",
        apply: (_, day) => Object.assign(state, { valuation_date: day, isNewSheet: false }),
      },
      { kind: "text", path: "trade/maturity", label: "Maturity (tenor or date)" },
      number("trade/coupon", "Coupon", "bp"),
      choice("trade/side", "Protection", [
        ["buy", "buy"],
        ["sell", "sell"],
      ]),
      number("trade/notional", "Notional", "currency"),
      number("model/rates/rate", "Interest rate", "%"),
    ),
  ],

  async prepare(state) {
    const sheet = await readSheet(state);
    const day = sheet.valuation_date ?? state.valuation_date;
    state.formChanged ||=
      day !== state.valuation_date || String(Object.keys(sheet.curves)) !== String(Object.keys(state.curves));
    state.valuation_date = day;
    state.curves = sheet.curves;
    if (!Object.hasOwn(sheet.curves, state.name)) [state.name] = Object.keys(sheet.curves);
    return sheet.warnings;
  },

  requests({ valuation_date, trade, curves, name, file, model: { rates } }) {
    const [model, points] = [{ rates, intensity: curves[name] }, { "model/intensity": file ? "file" : "sheet" }];
    return [
      { name: "Valuation", route: "/v1/cds/price", body: { valuation_date, model, trade, risk: true }, points },
      { name: "Curve", route: "/v1/survival-curve", body: { valuation_date, model, times: [1, 3, 5, 10] }, points },
    ];
  },

  render({ name, trade, curves }, [value, { curve }]) {
    const { risk } = value;
    const starts = [0, ...curve.times.slice(0, -1)];
    let area = 0;
    const survival = curve.rates.map((rate, at) => Math.exp(-(area += rate * (curve.times[at] - starts[at]))));
    return [
      figures(
        `${trade.side === "buy" ? "Bought" : "Sold"} protection${name === "curve" ? "" : ` on ${name}`}, to ${value.maturity_date}`,
        [
          ["Upfront", "%", value.upfront, 4],
          [
            `Cash ${value.cash_amount < 0 ? "received" : "paid"} on ${value.cash_settlement_date}`,
            "",
            Math.abs(value.cash_amount),
          ],
          [`Accrued, ${value.accrued_days} days`, "", value.accrued],
          ["Present value", "", value.pv],
          ["Par spread", "bp", value.par_spread],
          ["Quoted spread", "bp", value.quoted_spread],
          ["Clean price", "points", value.clean_price, 4],
          ["Recovery", "%", curves[name].recovery, 1],
          ["CS01", "per bp", risk.cs01],
          ["IR01", "per bp", risk.ir01],
          ["Recovery 01", "per point", risk.recovery01],
          ["Jump to default", "", risk.jump_to_default, 0],
        ],
      ),
      chart(
        "Bootstrapped curve",
        ["Time", "years", [0, ...curve.times]],
        ["Hazard rate", "%"],
        [["Hazard rate", [...curve.rates, curve.rates.at(-1)]]],
        { style: "steps" },
      ),
      chart(
        "Bucketed spread risk",
        ["Maturity of the quote", "", risk.cs01_maturities.map((day) => day.slice(0, 7))],
        ["CS01", "per bp"],
        [["CS01", risk.cs01_buckets]],
        { style: "bars" },
      ),
      table(
        "Curve and risk",
        [
          ...(name === "curve" ? [] : [["Curve", "", curve.times.map(() => name)]]),
          ["Maturity", "", risk.cs01_maturities],
          ["Hazard rate", "%", curve.rates, 3],
          ["Survival", "%", survival],
          ["CS01", "per bp", risk.cs01_buckets],
        ],
        { wide: true },
      ),
    ];
  },
};
