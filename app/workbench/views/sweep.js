// One number of another view's request, varied against any number of its reply, in one batch.
import { Refusal, asBatch, batch, refusal } from "../api.js";
import { button, el } from "../dom.js";
import { choice, group, number } from "../fields.js";
import { chart, table } from "../output.js";
import { inForm } from "../pricing.js";
import { evenly, get, numbersIn, set } from "../values.js";

const GRIDS = /^(times|maturities|time|seed|steps|paths|sample_paths|max_count|levels)(\/|$)/;
const WHOLE_NUMBERS = /count$/;
const UNITS = [
  [/volatility$|correlation|yield|implied_hazard/, "%"],
  [/spread|coupon$|^basis$|^premium$/, "bp"],
  [
    /survival|probabilit|upfront|hazard_rate|loss$|shares|mean$|quantiles|shortfall|recovery$|rates?(\/\d+)?$|tachment/,
    "%",
  ],
];
const ALL = "all";

const unitOf = (path) => UNITS.find(([pattern]) => pattern.test(path))?.[1] ?? "";

/** `fair_spread/4` as "fair spread at 5 years". */
function describe(path, reply) {
  const [grid, keys] = [reply?.maturities ?? reply?.times, path.split("/")];
  const onGrid = grid && get(reply, keys.slice(0, -1).join("/") || path)?.length === grid.length;
  const where = onGrid ? ` at ${Number(grid[keys.pop()].toPrecision(7))} years` : "";
  const first = /probabilities/.test(path) ? 0 : 1;
  return keys.map((key) => (/^\d+$/.test(key) ? Number(key) + first : key.replaceAll("_", " "))).join(" ") + where;
}

export function sweepView(views) {
  const state = {
    source: "losses",
    request: "0",
    parameter: "loss_model/factors/1/jump",
    result: ALL,
    from: 0.015,
    to: 0.12,
    count: 29,
  };
  let offered = [];

  /** The chosen view's requests; none while it has a mistake, which pricing then reports. */
  function requests() {
    try {
      return views[state.source].requests(views[state.source].state);
    } catch (error) {
      if (error instanceof Refusal) return [];
      throw error;
    }
  }

  /** The request's numbers, under the labels and units of their fields where they have some. */
  function parameters(request = requests()[state.request]) {
    const view = views[state.source];
    const fields = view
      .fields(view.state)
      .flatMap(({ title, fields }) => fields.map((field) => ({ ...field, label: `${title}: ${field.label}` })));
    return numbersIn(request?.body)
      .filter(([path]) => !GRIDS.test(path))
      .map(([path, value]) => {
        const field = fields.find((field) => field.kind === "number" && field.path === inForm(request, path));
        return { path, value, label: field?.label ?? describe(path), unit: field ? field.unit : unitOf(path) };
      });
  }

  function choose(path) {
    const {
      path: chosen = "",
      value = 0,
      unit,
    } = parameters().find((parameter) => parameter.path === path) ?? parameters()[0] ?? {};
    const isFraction = /correlation|recovery|probability|tachment/.test(chosen);
    const ends = [
      value / 4,
      isFraction ? Math.min(2 * value || 0.5, 0.95) : 2 * value || (unit === "%" || unit === "bp" ? 0.05 : 1),
    ];
    Object.assign(state, { parameter: chosen, from: Math.min(...ends), to: Math.max(...ends) });
  }

  function results(view, reply) {
    const featured = view.featured?.(reply) ?? [];
    const others = numbersIn(reply).filter(
      ([path]) => !GRIDS.test(path) && !featured.some(([known]) => known === path),
    );
    const all = featured.length ? [[ALL, "All spreads"]] : [];
    return {
      featured,
      options: [
        ...all,
        ...featured.map(([path, name]) => [path, `${name} spread`]),
        ...others.slice(0, 1500).map(([path]) => [path, describe(path, reply)]),
      ],
    };
  }

  return {
    tab: "Sweep",
    title: "Sweep",
    about: "One parameter against one result. Everything else stays as it is set in the view that you choose.",
    state,
    reads: () => [state.source],

    start(source, formPath) {
      state.source = source;
      const at = requests().findIndex((request) =>
        parameters(request).some(({ path }) => inForm(request, path) === formPath),
      );
      state.request = String(Math.max(at, 0));
      choose(formPath.replace(/^other\//, "model/"));
    },

    fields() {
      const options = parameters();
      const unit = options.find(({ path }) => path === state.parameter)?.unit;
      const restart = (key) => (_, value) => Object.assign(state, { request: "0", [key]: value, parameter: "" });
      return [
        group(
          "What to price",
          choice(
            "source",
            "View",
            Object.entries(views).map(([name, view]) => [name, view.tab]),
            { apply: restart("source") },
          ),
          choice(
            "request",
            "Request",
            requests().flatMap(({ name, route }, at) => (route.includes("simulate") ? [] : [[String(at), name]])),
            { open: true, apply: restart("request") },
          ),
          choice("result", "Result", offered, { wide: true, open: true }),
        ),
        group(
          "What to vary",
          choice(
            "parameter",
            "Parameter",
            options.map(({ path, label }) => [path, label]),
            { wide: true, open: true, apply: (_, path) => choose(path) },
          ),
          number("from", "From", unit),
          number("to", "To", unit),
          number("count", "Points"),
        ),
      ];
    },

    async price(again) {
      const view = views[state.source];
      await view.prepare?.(view.state);
      if (!view.requests(view.state)[state.request]) state.request = "0";
      if (!parameters().some(({ path }) => path === state.parameter)) choose(state.parameter);
      if (!Number.isInteger(state.count) || state.count < 2 || state.count > 200)
        throw refusal("/count", "Enter a whole number from 2 to 200.");
      if (!(state.from < state.to)) throw refusal("/to", "Must be above the start.");
      const [{ route, body }, parameter] = [
        requests()[state.request],
        parameters().find(({ path }) => path === state.parameter),
      ];
      const values = [
        ...new Set(
          evenly(state.from, state.to, state.count).map((value) =>
            WHOLE_NUMBERS.test(parameter.path) ? Math.round(value) : value,
          ),
        ),
      ];
      const variants = values.map((value) => {
        const varied = structuredClone(body);
        set(varied, parameter.path, value);
        return { route, body: varied };
      });
      const replies = (await batch(variants)).map(({ body }) => body);
      const [failed, sample] = [replies.filter((reply) => reply.errors), replies.find((reply) => !reply.errors)];
      if (!sample) throw new Refusal(failed[0].errors);

      const { featured, options } = results(view, sample);
      if (!options.some(([path]) => path === state.result))
        state.result = (options.find(([, name]) => /^(?!zero).*spread at 5 years|^upfront|^basis/.test(name)) ??
          options[0])[0];
      offered = options;
      const shown = state.result === ALL ? featured : options.filter(([path]) => path === state.result);
      const [x, unit] = [[parameter.label, parameter.unit, values], unitOf(shown[0][0])];
      const series = shown.map(([path, name]) => [name, replies.map((reply) => get(reply, path))]);
      const pick = ([path, name]) =>
        button(name, () => (Object.assign(state, { result: path }), again()), {
          id: `pick/${path}`,
          "aria-pressed": String(path === state.result),
        });
      const skipped = failed.length
        ? [
            {
              message: `${failed.length} of ${values.length} points could not be priced. ${failed[0].errors[0].message}`,
            },
          ]
        : [];
      const firstOfEach = new Map(
        replies
          .flatMap((reply) => reply.warnings ?? [])
          .map((warning) => [warning.code, warning])
          .reverse(),
      );
      return {
        requests: [{ route: "/v1/batch", body: asBatch(variants) }],
        warnings: [...skipped, ...firstOfEach.values()],
        draw: () => [
          featured.length &&
            el(
              "div",
              { class: "buttons wide", role: "group", "aria-label": "Result" },
              [options[0], ...featured].map(pick),
            ),
          chart(
            state.result === ALL ? "All spreads" : shown[0][1],
            x,
            [state.result === ALL ? "Spread, log scale" : "Value", unit],
            series,
            { wide: true, height: 340, log: state.result === ALL },
          ),
          table("Sweep", [[...x, 3], ...series.map(([name, column]) => [name, unit, column, unit ? 2 : 4])], {
            wide: true,
          }),
        ],
      };
    },
  };
}
