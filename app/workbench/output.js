// Cards of results: key figures, charts and tables. A column or series is [label, unit, values, digits].
import { showDate } from "./dates.js";
import { button, el } from "./dom.js";
import { format, toCsv, toUnit, withUnit } from "./values.js";

// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
const HEIGHT = 250;
const scaled = (values, unit) => values.map((value) => (typeof value === "number" ? toUnit(value, unit) : value));

const shown = (value, digits) => (typeof value === "string" ? showDate(value) : format(value ?? "–", digits));

const pair = ([label, unit, value, digits]) =>
  el("div", {}, el("dt", {}, withUnit(label, unit)), el("dd", {}, shown(scaled([value], unit)[0], digits)));

/** The headline numbers, in large type. */
export const figures = (title, entries) =>
  el("section", { class: "card wide" }, el("h2", {}, title), el("dl", { class: "figures" }, entries.map(pair)));

/** Lesser numbers, one a line. */
export const facts = (title, entries) =>
  el("section", { class: "card" }, el("h2", {}, title), el("dl", { class: "facts" }, entries.map(pair)));

export function table(title, columns, { wide = false } = {}) {
  const header = columns.map(([label, unit]) => withUnit(label, unit));
  const data = columns.map(([, unit, values]) => scaled(values, unit));
  const rows = data[0].map((_, row) => data.map((values) => values[row]));
  const download = () => {
    const href = URL.createObjectURL(new Blob([toCsv([header, ...rows])], { type: "text/csv" }));
    el("a", { href, download: `${title.toLowerCase().replace(/\W+/g, "-")}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 10_000);
  };
  const head = el(
    "thead",
    {},
    el(
      "tr",
      {},
      header.map((text) => el("th", { scope: "col" }, text)),
    ),
  );
  const body = el(
    "tbody",
    {},
    rows.map((row) =>
      el(
        "tr",
        {},
        row.map((cell, at) => el("td", {}, shown(cell ?? "", columns[at][3]))),
      ),
    ),
  );
  const scroller = el(
    "div",
    { class: "scroll", tabindex: 0, role: "region", "aria-label": title },
    el("table", {}, head, body),
  );
  return el(
    "section",
    { class: wide ? "card wide" : "card" },
    el("h2", {}, title),
    scroller,
    button("Download CSV", download),
  );
}

/** `x` is [label, unit, values], and `series` are [label, values] in the unit of `y`. Text in `x` makes categories. */
export function chart(title, [xLabel, xUnit, xValues], [yLabel, yUnit], series, options = {}) {
  const { style = "line", log = false, legend = series.length > 1, wide = false, note, height = HEIGHT } = options;
  const names = typeof xValues[0] === "string" && xValues;
  const x = names ? names.map((_, at) => at) : scaled(xValues, xUnit);
  const drawable = (value) => (log && !(value > 1e-9) ? null : (value ?? null));
  const data = [x, ...series.map(([, values]) => scaled(values, yUnit).map(drawable))];
  const label = (value) =>
    value == null ? "" : Number(value.toPrecision(6)).toLocaleString("en-US", { maximumFractionDigits: 9 });
  const axis = {
    stroke: "#566473",
    grid: { stroke: "#e8ecf1", width: 1 },
    ticks: { show: false },
    labelFont: "12px system-ui",
  };
  const bars = (at) =>
    uPlot.paths.bars({ size: [series.length > 1 ? 0.4 : 0.75, 60], align: series.length > 1 ? 2 * at - 1 : 0 });
  const margin = ({ bars: 0.6, points: 0.2 }[style] ?? 0) * (x[1] - x[0] || 1);
  const settings = {
    height,
    legend: { show: legend },
    pxAlign: false,
    cursor: { drag: { x: false, y: false } },
    scales: {
      x: { time: false, range: [x[0] - margin, x.at(-1) + margin] },
      y: log
        ? { distr: 3 }
        : style === "bars"
          ? { range: (_, low, high) => [1.1 * Math.min(low, 0), 1.1 * Math.max(high, 0) || 1] }
          : {},
    },
    axes: [
      {
        ...axis,
        label: withUnit(xLabel, xUnit),
        size: 26,
        labelSize: 18,
        ...(names && {
          grid: { show: false },
          incrs: [1, 2, 5, 10, 20, 50],
          space: 7 * Math.max(...names.map((name) => name.length)),
        }),
        values: (_, ticks) => ticks.map((tick) => (names ? names[tick] : label(tick))),
      },
      {
        ...axis,
        label: withUnit(yLabel, yUnit),
        size: 58,
        labelSize: 18,
        values: (_, ticks) => ticks.map(label),
        ...(log && {
          filter: (_, ticks) => ticks.map((tick) => (Math.abs(Math.log10(tick) % 1) < 1e-9 ? tick : null)),
          grid: { show: false },
        }),
      },
    ],
    series: [
      {},
      ...series.map(([name], at) => ({
        label: name,
        stroke: COLOURS[at % COLOURS.length],
        width: style === "bars" ? 0 : 2,
        points: { show: style === "points", size: 8 },
        value: (_, value) => label(value),
        ...(style === "bars" && { fill: COLOURS[at], paths: bars(at) }),
        ...(style === "steps" && { paths: uPlot.paths.stepped({ align: 1 }) }),
      })),
    ],
  };
  const holder = el("div", {
    role: "img",
    "aria-label": `${title}: ${withUnit(yLabel, yUnit)} against ${withUnit(xLabel, xUnit)}`,
  });
  let plot;
  const observer = new ResizeObserver(() => {
    const width = holder.clientWidth;
    if (!holder.isConnected) return (observer.disconnect(), plot?.destroy());
    requestAnimationFrame(() =>
      plot ? plot.setSize({ width, height }) : (plot = new uPlot({ ...settings, width }, data, holder)),
    );
  });
  observer.observe(holder);
  return el(
    "section",
    { class: wide ? "card wide" : "card" },
    el("h2", {}, title),
    holder,
    note && el("p", { class: "note" }, note),
  );
}

export const paths = (arrays) => arrays.map((values, at) => [`Path ${at + 1}`, values]);
