// Shows the view that the address names, and prices it whenever an input changes.
import { Refusal, asCurl, batch, send, url } from "./api.js";
import { button, el } from "./dom.js";
import { Form } from "./form.js";
import { book } from "./views/book/view.js";
import cds from "./views/cds.js";
import curves from "./views/curves.js";
import merton from "./views/merton.js";
import recovery from "./views/recovery.js";
import { sweepView } from "./views/sweep.js";
import tranches from "./views/tranches.js";

const PRICED = { cds, curves, recovery, merton, tranches };
const sweep = sweepView(PRICED);
const VIEWS = { cds, book: { tab: book.title }, ...PRICED, sweep };
const main = document.getElementById("priced");
let recalculate;

/** A request's `points` lead from its own fields to the form's, where the two differ. */
function repointed({ points = {} }, { pointer, message }) {
  const from = Object.keys(points).find((start) => `${pointer}/`.startsWith(`/${start}/`));
  return { pointer: from ? `/${points[from]}${pointer.slice(from.length + 1)}` : pointer, message };
}

async function price(view) {
  const earlier = (await view.prepare?.(view.state)) ?? [];
  const requests = view.requests(view.state);
  const responses = await batch(requests);
  const errors = responses.flatMap(({ body }, at) =>
    (body.errors ?? []).map((error) => repointed(requests[at], error)),
  );
  // An optional part that fails, such as a simulation, leaves the rest on show.
  if (responses.some(({ status }, at) => status !== 200 && !requests[at].optional)) throw new Refusal(errors);
  const replies = responses.map(({ status, body }) => (status === 200 ? body : undefined));
  const warnings = [...earlier, ...replies.flatMap((reply) => reply?.warnings ?? [])];
  const missing = responses.flatMap(({ body }, at) =>
    body.errors ? [{ message: `${requests[at].name} is not shown. ${body.errors[0].message}` }] : [],
  );
  return { requests, cards: view.render(view.state, replies, requests), warnings: [...warnings, ...missing] };
}

function show() {
  const name = Object.hasOwn(VIEWS, location.hash.slice(1)) ? location.hash.slice(1) : "cds";
  const view = VIEWS[name];
  const holder = document.getElementById("book");
  [holder.hidden, main.hidden] = [name !== "book", name === "book"];
  if (name === "book") return holder.hasChildNodes() || book.mount(holder, { post: send, url });
  const [notices, results] = [
    el("div", { class: "notices", role: "status" }),
    el("div", { class: "results", tabindex: -1 }),
  ];
  const [curl, copied] = [el("pre", { tabindex: 0 }), el("span", { class: "note", role: "status" })];
  let [latest, sent] = [0, []];

  async function calculate() {
    const turn = ++latest;
    results.setAttribute("aria-busy", "true");
    let outcome;
    try {
      if (form.errors.length) throw new Refusal(form.errors);
      outcome = await (view.price ? view.price(calculate) : price(view));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      outcome = { errors: error.errors };
    }
    if (turn !== latest || !results.isConnected) return;
    const { errors = [], warnings = [], cards, requests = sent } = outcome;
    if (view.state.formChanged) ((view.state.formChanged = false), form.render());
    const elsewhere = form
      .showErrors(errors)
      .map(({ pointer, message }) => (pointer ? `${pointer}: ${message}` : message));
    if (errors.length && !elsewhere.length) elsewhere.push("Nothing was priced. Mend the marked field.");
    notices.replaceChildren(
      ...[...new Set(elsewhere)].map((text) => el("p", { class: "error" }, text)),
      ...[...new Set(warnings.map(({ message }) => message))].map((text) => el("p", {}, text)),
    );
    const focused = document.activeElement?.id;
    if (cards) results.replaceChildren(...cards.filter(Boolean));
    if (focused) document.getElementById(focused)?.focus();
    results.classList.toggle("stale", !cards);
    results.inert = !cards;
    results.setAttribute("aria-busy", "false");
    [sent, curl.textContent, copied.textContent] = [requests, "", ""];
  }

  async function copyCurl() {
    curl.textContent = sent.map(asCurl).join("\n\n");
    try {
      await navigator.clipboard.writeText(curl.textContent);
      copied.textContent = "Copied.";
    } catch {
      // Browsers keep the clipboard from pages on plain HTTP.
      getSelection().selectAllChildren(curl);
      copied.textContent = "Selected: copy it now.";
    }
  }

  const form = new Form(view, calculate, (path) => (sweep.start(name, path), (location.hash = "sweep")));
  const buttons = el(
    "div",
    { class: "buttons" },
    el("button", { type: "submit" }, "Calculate"),
    button("Copy as curl", copyCurl),
    copied,
  );
  const jump = button("Skip to the results", () => results.focus(), { class: "jump" });
  main.replaceChildren(
    el("div", { class: "intro" }, el("h1", {}, view.title), el("p", {}, view.about), jump),
    el("form", { onsubmit: (event) => (event.preventDefault(), calculate()) }, form.element, buttons, curl),
    el("div", {}, notices, results),
  );
  for (const link of document.querySelectorAll("nav a")) {
    if (link.hash === `#${name}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  document.title = `${view.title} · Hazardline`;
  form.render();
  recalculate = calculate;
  calculate();
}

document
  .querySelector("nav")
  .append(...Object.entries(VIEWS).map(([name, view]) => el("a", { href: `#${name}` }, view.tab)));
document.getElementById("key-form").addEventListener("submit", (event) => event.preventDefault());
document.getElementById("api-key").addEventListener("change", () => recalculate());
addEventListener("hashchange", () => (show(), scrollTo(0, 0)));
show();
