import { Refusal, post } from "../api.js";
import { choice, group, number } from "../form.js";
import { TODAY } from "../models.js";
import { chart, figures, table } from "../output.js";
import { toUnit } from "../values.js";

const SHEET = "Tenor,Spread\n1Y,52\n3Y,88\n5Y,125\n7Y,150\n10Y,168";
const UNITS = [
  ["bp", "basis points"],
  ["percent", "percent"],
  ["decimal", "decimals"],
];

/** Uploaded curves as text that can be edited, with every unit written out. */
function asSheet(curves) {
  const cell = (value, unit) => (value === undefined ? "" : `${toUnit(value, unit)}${unit}`);
  const rows = Object.entries(curves).flatMap(([name, { quotes, recovery }]) =>
    quotes.map((quote) =>
      [
        `"${name.replaceAll('"', '""')}"`,
        quote.maturity,
        ...[
          [quote.par_spread, "bp"],
          [recovery, "%"],
          [quote.quoted_spread, "bp"],
          [quote.upfront, "%"],
          [quote.coupon, "bp"],
        ].map((pair) => cell(...pair)),
      ]
        .join(",")
        .replace(/,+$/, ""),
    ),
  );
  return ["Name,Tenor,Par spread,Recovery,Quoted spread,Upfront,Coupon", ...rows].join("\n");
}

async function readSheet(state, data, field) {
  const form = new FormData();
  form.set("quotes", data, "quotes");
  form.set("unit", state.unit);
  form.set("recovery", state.recovery);
  try {
    return await post("/v1/cds/quote-sheet", form);
  } catch (error) {
    throw new Refusal(
      error.errors.map(({ pointer, message }) => ({ pointer: pointer === "/quotes" ? field : pointer, message })),
    );
  }
}

export default {
  tab: "CDS calculator",
  title: "CDS calculator",
  about: "A standard contract on a curve bootstrapped from quotes, by the ISDA model.",
  state: {
    valuation_date: TODAY,
    sheet: SHEET,
    unit: "bp",
    recovery: 0.4,
    curves: {},
    name: "",
    model: { rates: { type: "flat", rate: 0.04 } },
    trade: { maturity: "6Y", coupon: 0.01, notional: 1e7, side: "buy" },
  },

  fields: (state) => [
    group(
      "Quotes",
      { kind: "sheet", path: "sheet", label: "Paste tenors and spreads, or a whole sheet", wide: true },
      { kind: "file", path: "file", label: "Or upload a CSV or XLSX file", wide: true },
      choice("unit", "Bare numbers are", UNITS),
      { ...number("recovery", "Default recovery", "%"), fixed: true },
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
      { kind: "date", path: "valuation_date", label: "Trade date" },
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
    const { file } = state;
    state.file = undefined;
    const sheet = await (file ? readSheet(state, file, "/file") : readSheet(state, new Blob([state.sheet]), "/sheet"));
    if (file)
      Object.assign(state, {
        sheet: asSheet(sheet.curves),
        valuation_date: sheet.valuation_date ?? state.valuation_date,
      });
    state.formChanged ||= Boolean(file) || String(Object.keys(sheet.curves)) !== String(Object.keys(state.curves));
    state.curves = sheet.curves;
    if (!Object.hasOwn(sheet.curves, state.name)) [state.name] = Object.keys(sheet.curves);
    return sheet.warnings;
  },

  requests({ valuation_date, trade, curves, name, model: { rates } }) {
    const [model, points] = [{ rates, intensity: curves[name] }, { "model/intensity": "sheet" }];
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
