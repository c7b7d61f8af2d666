// The stresses that the view runs: a standard set, and one that the user builds.
import { el } from "../../dom.js";

const MOVES = {
  widening: {
    label: "Spreads (bp)",
    name: "spreads",
    unit: " bp",
    shock: (bp) => ({ type: "spread", absolute: bp / 1e4 }),
  },
  scaling: {
    label: "Spreads (%)",
    name: "spreads",
    unit: "%",
    shock: (pc) => ({ type: "spread", relative: pc / 100 }),
  },
  rates: { label: "Rates (bp)", name: "rates", unit: " bp", shock: (bp) => ({ type: "rates", absolute: bp / 1e4 }) },
  recovery: {
    label: "Recovery (pts)",
    name: "recovery",
    unit: " points",
    shock: (pc) => ({ type: "recovery", absolute: pc / 100 }),
  },
  fx: { label: "FX (%)", name: "other currencies", unit: "%", shock: (pc) => ({ type: "fx", relative: pc / 100 }) },
};
const STANDARD = [
  { scaling: -25 },
  { scaling: 50 },
  { widening: 100 },
  { rates: 100 },
  { rates: -100 },
  { recovery: -10 },
  { fx: -10 },
];

function scenario(sizes) {
  const moves = Object.entries(sizes).map(([move, size]) => ({ ...MOVES[move], size }));
  const text = moves
    .map(({ name, size, unit }) => `${name} ${size < 0 ? "−" : "+"}${Math.abs(size)}${unit}`)
    .join(", ");
  return { name: text.charAt(0).toUpperCase() + text.slice(1), shocks: moves.map(({ shock, size }) => shock(size)) };
}

/** The form field `stresses`, with the user's own first. */
export function stressField(answers) {
  const own = Object.keys(MOVES)
    .map((move) => [move, Number(answers[`stress_${move}`])])
    .filter(([, size]) => size);
  return JSON.stringify([...(own.length ? [Object.fromEntries(own)] : []), ...STANDARD].map(scenario));
}

export function stressInputs(answers, onAnswer) {
  return Object.entries(MOVES).map(([move, { label }]) => {
    const [id, name] = [`book-stress-${move}`, `stress_${move}`];
    const onchange = ({ target }) => onAnswer(name, target.value);
    const input = el("input", { id, type: "number", step: "any", value: answers[name], onchange });
    return el("div", { class: "book-field" }, el("label", { for: id }, label), input);
  });
}
