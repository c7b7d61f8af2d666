// Inputs outlive a reload in the tab's storage, and travel in the fragment of a link, which no server sees.
// Only a view's `state` is kept. The API key, uploaded files and the book are no part of any.
import { Refusal } from "./api.js";
import { KINDS, valueOf } from "./fields.js";

const STORE = `hazardline:${location.pathname}`;
const kindOf = (value) => Object.prototype.toString.call(value);

/** Throws unless the view can show its state. */
function check(view) {
  for (const { fields } of view.fields(view.state)) {
    for (const field of fields) {
      const { kind, path, unit, text, options, open } = field;
      if (!KINDS[kind]?.show || text !== undefined) continue;
      const value = valueOf(field, view.state);
      if (typeof KINDS[kind].show(value, unit) !== "string") throw new TypeError(path);
      if (kind === "number" && typeof value !== "number") throw new TypeError(path);
      if (options && !open && !options.some(([option]) => option === value)) throw new TypeError(path);
    }
  }
  try {
    view.requests?.(view.state);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
}

export class Memory {
  #defaults;

  constructor(views) {
    this.views = views;
    this.#defaults = structuredClone(this.#states(Object.keys(views)));
    try {
      this.#adopt(JSON.parse(sessionStorage.getItem(STORE) ?? "{}"));
    } catch {
      // Storage is off, or holds what another release wrote: the defaults stand.
    }
  }

  /** The fragment that reproduces a view, with any other view that it reads. */
  fragment(name) {
    const bytes = new TextEncoder().encode(JSON.stringify(this.#states([...(this.views[name].reads?.() ?? []), name])));
    const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    return `#${name}/${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
  }

  /** Takes the inputs from what follows the view's name in a fragment, and says whether it could. */
  open(packed) {
    try {
      const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
      this.#adopt(JSON.parse(new TextDecoder().decode(bytes)));
      return true;
    } catch {
      return false;
    }
  }

  isEdited(name) {
    return JSON.stringify(this.views[name].state) !== JSON.stringify(this.#defaults[name]);
  }

  /** Puts the view's inputs into the address and the storage. */
  keep(name) {
    const edited = Object.keys(this.views).filter((name) => this.isEdited(name));
    try {
      history.replaceState(null, "", edited.includes(name) ? this.fragment(name) : `#${name}`);
      sessionStorage.setItem(STORE, JSON.stringify(this.#states(edited)));
    } catch {
      // A browser may ration either; pricing needs neither.
    }
  }

  reset(name) {
    Object.assign(this.views[name].state, structuredClone(this.#defaults[name]));
  }

  #states(names) {
    return Object.fromEntries(names.map((name) => [name, this.views[name].state]));
  }

  /** All of `states` or, with an error, none. */
  #adopt(states) {
    const before = structuredClone(this.#states(Object.keys(this.views)));
    try {
      for (const [name, state] of Object.entries(states)) {
        for (const [key, usual] of Object.entries(this.#defaults[name])) {
          if (kindOf(state[key]) !== kindOf(usual)) throw new TypeError(key);
          this.views[name].state[key] = state[key];
        }
        check(this.views[name]);
      }
    } catch (error) {
      for (const [name, state] of Object.entries(before)) Object.assign(this.views[name].state, state);
      throw error;
    }
  }
}
