// The tabs: shows the view that the address names.
import { el } from "./dom.js";
import { Memory } from "./memory.js";
import { Panel } from "./panel.js";
import basis from "./views/basis.js";
import { book } from "./views/book/view.js";
import cds from "./views/cds/view.js";
import curves from "./views/curves.js";
import losses from "./views/losses.js";
import merton from "./views/merton.js";
import options from "./views/options.js";
import recovery from "./views/recovery.js";
import { sweepView } from "./views/sweep.js";
import tranches from "./views/tranches.js";

const PRICED = { cds, options, basis, tranches, losses, curves, recovery, merton };
const sweep = sweepView(PRICED);
const TABS = { cds, [book.id]: book, ...PRICED, sweep };
const BROKEN_LINK = "This link is cut short or damaged, so its inputs are not the ones shown.";

const memory = new Memory({ ...PRICED, sweep });
const [nav, pricedHolder, bookHolder] = ["nav", "#priced", "#book"].map((name) => document.querySelector(name));
let panel;
let isBookMounted = false;

/** The book is mounted once and then only hidden, so that its files and results stay. */
function showBook() {
  panel = undefined;
  pricedHolder.replaceChildren();
  if (isBookMounted) return;
  isBookMounted = true;
  book.mount(bookHolder);
}

function showPriced(name, alert) {
  panel = new Panel(TABS[name], {
    alert,
    link: () => new URL(memory.fragment(name), location.href).href,
    onPriced: () => address().name === name && memory.keep(name),
    onReset() {
      memory.reset(name);
      showPriced(name);
      document.getElementById("reset").focus();
    },
    onSweep(path) {
      sweep.start(name, path);
      location.hash = "sweep";
    },
  });
  pricedHolder.replaceChildren(...panel.elements);
  panel.calculate();
}

function address() {
  const [asked, packed] = location.hash.slice(1).split("/");
  return { name: Object.hasOwn(TABS, asked) ? asked : "cds", packed };
}

function show() {
  const { name, packed } = address();
  pricedHolder.hidden = name === book.id;
  bookHolder.hidden = name !== book.id;
  document.title = `${TABS[name].title} · Hazardline`;
  for (const link of nav.children) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  nav.scrollLeft = nav.querySelector("[aria-current]").offsetLeft - nav.clientWidth / 3;
  scrollTo(0, 0);
  if (name === book.id) showBook();
  else showPriced(name, packed && !memory.open(packed) ? BROKEN_LINK : undefined);
}

nav.append(...Object.entries(TABS).map(([name, { tab, title }]) => el("a", { href: `#${name}` }, tab ?? title)));
document.getElementById("key-form").addEventListener("submit", (event) => event.preventDefault());
document.getElementById("api-key").addEventListener("change", () => panel?.calculate());
addEventListener("hashchange", show);
show();
