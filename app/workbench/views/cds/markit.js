// The README's trade. Markit published a principal of 3,545,843.418 for it.
// prettier-ignore
const USD_RATES = {
  "1M": 0.3081, "2M": 0.5525, "3M": 0.7163, "6M": 1.2413, "9M": 1.4, "12M": 1.5488,
  "2Y": 1.1907, "3Y": 1.699, "4Y": 2.1198, "5Y": 2.444, "6Y": 2.6937, "7Y": 2.8967, "8Y": 3.0504,
};

export function markitExample(state) {
  const lines = Object.entries(USD_RATES).map((pair) => pair.join("\t"));
  Object.assign(state, {
    valuation_date: "2009-05-21",
    trade: { maturity: "2016-06-20", coupon: 0.01, notional: 1e7, side: "buy" },
    recovery: 0.4,
    quote: { given: "quoted_spread", value: 0.1 },
    rates: { ...state.rates, source: "ibor", currency: "USD", unit: "%", quotes: lines.join("\n") },
    curve: { ...state.curve, source: "none" },
  });
}
