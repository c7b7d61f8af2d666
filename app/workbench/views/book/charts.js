// The distribution of scenario P&L and the waterfall, drawn by uPlot.
import { el } from "../../dom.js";
import { counted, inWords, note, short, whole } from "./format.js";
import { worded } from "./options.js";

const [UP, DOWN, TOTAL, INK, HEIGHT] = ["#0072b2", "#d55e00", "#12304f", "#1c2733", 220];
const AXIS = {
  stroke: "#566473",
  font: "11px system-ui",
  grid: { stroke: "#e9edf1", width: 1 },
  ticks: { show: false },
};
const amounts = (_, values) => values.map(short);

/** Each bar has an `x`, a `from`, a `to` and a `colour`. `annotate` draws on top of them. */
function barChart(label, bars, { range, across, up, width, annotate }) {
  const holder = el("div", { class: "book-chart", role: "img", "aria-label": label });
  const each = (name, unit) => ({ unit, values: () => bars.map((bar) => bar[name]) });
  const ends = bars.flatMap(({ from, to }) => [from, to]);
  const [low, high] = [Math.min(0, ...ends), Math.max(0, ...ends)];
  const paths = uPlot.paths.bars({
    size: [width, Infinity],
    disp: { y0: each("from", 1), y1: each("to", 1), fill: each("colour", 3), stroke: each("colour", 3) },
  });
  function draw(plot) {
    const { ctx } = plot;
    ctx.save();
    Object.assign(ctx, { font: `${11 * devicePixelRatio}px system-ui`, fillStyle: INK, textBaseline: "bottom" });
    annotate(plot, ctx);
    ctx.restore();
  }
  const options = {
    width: 300,
    height: HEIGHT,
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range }, y: { range: [low * 1.1, high + 0.15 * (high - low || 1)] } },
    axes: [
      { ...AXIS, size: 28, ...across },
      { ...AXIS, size: 46, ...up },
    ],
    series: [{}, { paths, width: 0, fill: UP, points: { show: false } }],
    hooks: { draw: [draw] },
  };
  const plot = new uPlot(options, [bars.map(({ x }) => x), bars.map(({ to }) => to)], holder);
  const watcher = new ResizeObserver(() => {
    if (holder.clientWidth) plot.setSize({ width: holder.clientWidth, height: HEIGHT });
    else if (!holder.isConnected) (watcher.disconnect(), plot.destroy());
  });
  watcher.observe(holder);
  return holder;
}

/** One edge of the bins is at the value at risk, so that the tail has its own colour. */
function histogram(pnls, edge) {
  const [low, high] = [Math.min(...pnls), Math.max(...pnls)];
  const step = (high - low || 1) / Math.min(40, Math.ceil(2.5 * Math.sqrt(pnls.length)));
  const binOf = (pnl) => Math.ceil((pnl - edge) / step);
  const bins = Array.from({ length: binOf(high) - binOf(low) + 1 }, (_, at) => binOf(low) + at);
  const bars = bins.map((bin) => ({
    x: edge + (bin - 0.5) * step,
    from: 0,
    to: pnls.filter((pnl) => binOf(pnl) === bin).length,
    colour: bin > 0 ? UP : DOWN,
  }));
  return { bars, range: [bars[0].x - step, bars.at(-1).x + step] };
}

export function distribution({ scenarios, value_at_risk, expected_shortfall }) {
  const failed = scenarios.find(({ error }) => error);
  if (failed) return note(`There is no value at risk, since ${failed.name} failed. ${worded(failed.error.message)}`);
  const { bars, range } = histogram(
    scenarios.map(({ pnl }) => pnl),
    -value_at_risk,
  );
  const worst = scenarios.reduce((worst, one) => (one.pnl < worst.pnl ? one : worst));
  function annotate(plot, context) {
    const [x, { top, height }] = [plot.valToPos(-value_at_risk, "x", true), plot.bbox];
    context.fillRect(x, top, devicePixelRatio, height);
    context.textAlign = "left";
    context.fillText(` VaR ${whole(value_at_risk)}`, x, top + 12 * devicePixelRatio);
  }
  const up = { incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000], size: 34 };
  return [
    barChart("Days by their P&L", bars, { range, across: { values: amounts }, up, width: 0.92, annotate }),
    note(
      `Today's book under the moves of ${counted(scenarios.length, "day")}. ` +
        `Expected shortfall ${whole(expected_shortfall)}; the worst day, ${worst.name}, gives ${whole(worst.pnl)}.`,
    ),
  ];
}

export function waterfall({ totals: { pnl, parts, failed } }) {
  // A desk's files hold no options or tranches, so that volatility and correlation explain nothing.
  const steps = ["carry", "roll_down", "rates", "credit", "fx"].map((part) => [
    part === "fx" ? "FX" : inWords(part),
    parts[part],
  ]);
  let level = 0;
  const bars = steps.map(([name, gain], x) => {
    const ends = [level, (level += gain)];
    return { x, name, gain, from: Math.min(...ends), to: Math.max(...ends), colour: gain < 0 ? DOWN : UP };
  });
  bars.push({ x: bars.length, name: "Total", gain: pnl, from: Math.min(0, pnl), to: Math.max(0, pnl), colour: TOTAL });
  function annotate(plot, context) {
    context.textAlign = "center";
    const written = plot.width < 460 ? short : whole;
    for (const { x, to, gain } of bars)
      context.fillText(written(Math.round(gain)), plot.valToPos(x, "x", true), plot.valToPos(to, "y", true) - 3);
  }
  const across = {
    splits: () => bars.map(({ x }) => x),
    values: (plot) => bars.map(({ name }) => (plot.width < 380 ? name.split(" ")[0] : name)),
    grid: { show: false },
  };
  const label = bars.map(({ name, gain }) => `${name} ${whole(gain)}`).join("; ");
  const range = [-0.5, bars.length - 0.5];
  return [
    barChart(label, bars, { range, across, up: { values: amounts }, width: 0.7, annotate }),
    failed > 0 && note(`It leaves out ${counted(failed, "position")}; the workbook says why.`),
  ];
}
