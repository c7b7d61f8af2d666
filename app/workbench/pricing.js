// Sends a view's requests, and has it draw the replies.
//
// A request is {name, route, body}. It may also have `points`, from its own fields to the form's where the two differ;
// `subject`, which its warnings are about; `optional`, if the view stands without it; `quiet`, if its warnings and its
// failure go unsaid; and `pathsOnly`, for a simulation whose averages, and so the warnings about them, are not shown.
import { Refusal, batch } from "./api.js";

/** The form's path for a path into the request. */
export function inForm({ points = {} }, path) {
  const from = Object.keys(points).find((start) => `${path}/`.startsWith(`${start}/`));
  return from ? points[from] + path.slice(from.length) : path;
}

async function ask(requests) {
  const bodies = (await batch(requests)).map(({ body }) => body);
  if (bodies.every(({ errors }, at) => !errors || requests[at].optional)) return bodies;
  const atField = (request, { pointer, message }) => ({
    pointer: pointer && `/${inForm(request, pointer.slice(1))}`,
    message,
  });
  throw new Refusal(bodies.flatMap(({ errors = [] }, at) => errors.map((error) => atField(requests[at], error))));
}

function warningsOf({ name, subject, quiet, pathsOnly }, { errors, warnings }) {
  if (quiet) return [];
  if (errors) return [{ message: `${name} is not shown. ${errors[0].message}` }];
  return warnings
    .filter(({ code }) => !pathsOnly || code !== "standard_error_understated")
    .map(({ message }) => ({ message: subject ? `${subject}: ${message}` : message }));
}

/** The requests sent, their warnings, and `draw`, which makes the cards. */
export async function price(view) {
  const earlier = (await view.prepare?.(view.state)) ?? [];
  const state = structuredClone(view.state);
  const requests = view.requests(state);
  const bodies = await ask(requests);
  const more = view.followUp?.(state, bodies) ?? [];
  if (more.length) {
    bodies.push(...(await ask(more)));
    requests.push(...more);
  }
  const replies = bodies.map((body) => (body.errors ? undefined : body));
  const warnings = [...earlier, ...requests.flatMap((request, at) => warningsOf(request, bodies[at]))];
  return { requests, warnings, replies, draw: () => view.render(state, replies) };
}
