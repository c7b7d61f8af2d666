import { today } from "../dates.js";
import { choice, group, interest, share } from "../fields.js";
import { FREQUENCIES, dateField, exampleModel, horizon, modelGroup } from "../models.js";
import { chart, table } from "../output.js";

const CONVENTIONS = {
  zero: "No recovery",
  treasury: "Recovery of treasury",
  par: "Recovery of face",
  market_value: "Recovery of market value",
};

export default {
  tab: "Recovery",
  title: "The four recovery conventions",
  about:
    "At default a bond recovers nothing, or a share of its riskless value (treasury), of its face or of its market value.",
  sweepButtons: true,
  state: {
    editors: { model: "cir" },
    model: exampleModel("cir"),
    recovery: 0.4,
    coupon: 0.05,
    frequency: "semiannual",
    horizon: 30,
    valuation_date: today(),
  },

  fields: (state) => [
    modelGroup(state, "model", "Model"),
    group(
      "Bond",
      share("recovery", "Recovery"),
      interest("coupon", "Coupon"),
      choice("frequency", "Frequency", FREQUENCIES),
      horizon(),
      dateField(state, "model"),
    ),
  ],

  requests({ model, recovery, coupon, frequency, horizon, valuation_date }) {
    // Whole periods, so that no accrued coupon puts a sawtooth into the dirty prices.
    const step = frequency === "annual" ? 1 : 0.5;
    const count = Math.min(Math.floor(horizon / step), 1000);
    const maturities = count > 1 ? Array.from({ length: count }, (_, k) => step * (k + 1)) : [horizon / 2, horizon];
    const body = { valuation_date, model, recovery, coupon, frequency, maturities };
    return [{ name: "Bonds", route: "/v1/recovery/compare", body, points: { maturities: "horizon" } }];
  },

  render(_, [reply]) {
    const maturity = ["Maturity", "years", reply.maturities];
    const each = (field) => Object.entries(CONVENTIONS).map(([key, label]) => [label, reply[key][field]]);
    return [
      chart("Bond price", maturity, ["Price", "% of face"], [...each("price"), ["Riskless", reply.riskless_price]], {
        height: 320,
      }),
      chart("Z-spread", maturity, ["Spread", "bp"], each("spread"), { height: 320 }),
      table(
        "Prices and spreads",
        [
          [...maturity, 1],
          ["Riskless price", "%", reply.riskless_price],
          ...each("price").map(([label, values]) => [`Price, ${label.toLowerCase()}`, "%", values]),
          ...each("spread").map(([label, values]) => [`Z-spread, ${label.toLowerCase()}`, "bp", values, 1]),
        ],
        { wide: true },
      ),
    ];
  },
};
