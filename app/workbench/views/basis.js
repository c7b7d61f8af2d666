import { monthsAhead, showDate, today } from "../dates.js";
import { choice, date, group, interest, number, share, sheet } from "../fields.js";
import { EXAMPLE_SPREADS, flatRates, pastedCurve, ratesGroup, ratesOf, ratesPoints, tradeDate } from "../market.js";
import { FREQUENCIES } from "../models.js";
import { chart, facts, figures } from "../output.js";

const DAY_COUNTS = ["30/360", "30E/360", "ACT/ACT", "ACT/360", "ACT/365F"].map((name) => [name, name]);
const SPREADS = {
  z_spread: "Z",
  asset_swap_spread: "ASW",
  par_equivalent_spread: "CDS-eq.",
  cds_spread: "CDS",
};

function verdict(basis) {
  if (basis === undefined) return "The bond's spreads";
  return basis < 0 ? "Negative basis: the bond is cheap to CDS" : "Positive basis: the bond is rich to CDS";
}

export default {
  tab: "Bond basis",
  title: "Bond basis",
  about: "A bond's spreads from its price, settling on the trade date, against the issuer's CDS.",
  state: {
    valuation_date: today(),
    bond: { maturity: monthsAhead(56, 15), coupon: 0.05, frequency: "semiannual", day_count: "30/360", face: 100 },
    clean_price: 97.5,
    recovery: 0.4,
    curve: EXAMPLE_SPREADS,
    rates: flatRates(),
  },

  fields: (state) => [
    group(
      "Bond",
      number("clean_price", "Clean price", undefined, { isPrice: true }),
      interest("bond/coupon", "Coupon"),
      tradeDate(state),
      date("bond/maturity", "Maturity"),
      choice("bond/frequency", "Frequency", FREQUENCIES),
      choice("bond/day_count", "Day count", DAY_COUNTS),
    ),
    group(
      "Issuer",
      sheet("curve", "Tenors and CDS par spreads, in bp", { hint: "Leave it empty for the bond's spreads alone." }),
      share("recovery", "Recovery"),
    ),
    ratesGroup(state),
  ],

  requests(state) {
    const { clean_price, bond, recovery, valuation_date } = state;
    const curve = state.curve.trim() ? pastedCurve(state.curve, { pointer: "/curve", recovery }) : undefined;
    const body = { clean_price, bond, recovery, valuation_date, curve, rates: ratesOf(state), require_hazard: false };
    const points = { ...ratesPoints(state), "curve/recovery": "recovery" };
    return [{ name: "The bond", route: "/v1/bonds/basis", body, points }];
  },

  render(_, [value]) {
    const known = Object.keys(SPREADS).filter((key) => value[key] !== undefined);
    const measures = ["Spread", "", known.map((key) => SPREADS[key])];
    return [
      figures(verdict(value.basis), [
        ["Basis", "bp", value.basis, 1],
        [`CDS to ${showDate(value.cds_maturity)}`, "bp", value.cds_spread, 1],
        ["CDS-equivalent", "bp", value.par_equivalent_spread, 1],
        ["Z-spread", "bp", value.z_spread, 1],
        ["Asset swap", "bp", value.asset_swap_spread, 1],
        ["Yield", "%", value.yield_to_maturity, 3],
      ]),
      facts("The bond, per 100 of face", [
        ["Accrued", "", value.accrued, 4],
        ["Dirty price", "", value.dirty_price, 4],
        ["Modified duration", "years", value.modified_duration],
        ["Implied hazard rate", "%", value.implied_hazard, 3],
      ]),
      chart("Spreads", measures, ["Spread", "bp"], [["Spread", known.map((key) => value[key])]], { style: "bars" }),
    ];
  },
};
