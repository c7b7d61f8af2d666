// What the calculator shows of a valuation.
import { showDate } from "../../dates.js";
import { chart, facts, figures, table } from "../../output.js";
import { curveName } from "./curve.js";

const flow = (label, paid) => [`${label} ${paid < 0 ? "received" : "paid"}`, "", Math.abs(paid)];

function headline(state, value) {
  const { trade, rates } = state;
  const name = curveName(state);
  const issuer = name && name !== "curve" ? ` on ${name}` : "";
  const currency = rates.source === "flat" ? "" : `, in ${rates.currency}`;
  const side = trade.side === "buy" ? "Bought" : "Sold";
  return figures(`${side} protection${issuer} to ${showDate(value.maturity_date)}${currency}`, [
    ["Spread", "bp", value.quoted_spread],
    ["Points upfront", "%", value.upfront, 4],
    ["Price", "", value.clean_price, 4],
    flow("Principal", value.principal),
    [`Accrued, ${value.accrued_days} days`, "", value.accrued],
    flow("Cash", value.cash_amount),
  ]);
}

function curveCards({ risk }, { curve }) {
  const hazards = [["Hazard rate", [...curve.rates, curve.rates.at(-1)]]];
  const months = risk.cs01_maturities.map((day) => showDate(day).replace(/^\d+ /, ""));
  return [
    chart("Bootstrapped curve", ["Time", "years", [0, ...curve.times]], ["Hazard rate", "%"], hazards, {
      style: "steps",
    }),
    chart("CS01 by quote", ["Maturity", "", months], ["CS01", "per bp"], [["CS01", risk.cs01_buckets]], {
      style: "bars",
    }),
    table(
      "Curve and risk",
      [
        ["Maturity", "", risk.cs01_maturities],
        ["Hazard rate", "%", curve.rates, 3],
        ["CS01", "per bp", risk.cs01_buckets],
      ],
      { wide: true },
    ),
  ];
}

function scheduleTable(coupons) {
  const column = (label, unit, field, digits) => [label, unit, coupons.map((coupon) => coupon[field]), digits];
  const columns = [
    column("Payment", "", "payment_date"),
    column("Accrues from", "", "accrual_start"),
    column("Accrues to", "", "accrual_end"),
    column("Days", "", "days", 0),
    column("Coupon", "", "amount"),
    column("Discount factor", "", "discount_factor", 6),
    column("Survival", "%", "survival", 3),
  ];
  return table("Coupon schedule", columns, { wide: true });
}

export function cards(state, [value, survival]) {
  const { risk } = value;
  return [
    headline(state, value),
    facts("Value and risk", [
      ["Present value", "", value.pv],
      ["CS01", "per bp", risk.cs01],
      ["IR01", "per bp", risk.ir01],
      ["Recovery 01", "per point", risk.recovery01],
      ["Jump to default", "", risk.jump_to_default],
      ["Risky annuity", "years", value.risky_annuity, 4],
      ["Par spread", "bp", value.par_spread],
    ]),
    facts("Dates and legs", [
      ["Trade date", "", state.valuation_date],
      ["Step-in", "", value.step_in_date],
      ["Cash settlement", "", value.cash_settlement_date],
      ["Accrual start", "", value.accrual_start],
      ["Maturity", "", value.maturity_date],
      ["Protection leg", "", value.protection_leg],
      ["Premium leg", "", value.premium_leg],
    ]),
    ...(survival ? curveCards(value, survival) : []),
    scheduleTable(value.schedule),
  ];
}
