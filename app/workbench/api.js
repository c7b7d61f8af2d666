// The public routes, as any client calls them.
const keyInput = document.getElementById("api-key");

/** The `errors` of a problem document; a view may point them at its own fields. */
export class Refusal extends Error {
  constructor(errors) {
    super(errors[0].message);
    this.errors = errors;
  }
}

export const refusal = (pointer, message) => new Refusal([{ pointer, message }]);

export async function post(route, body) {
  const isForm = body instanceof FormData;
  const headers = isForm ? {} : { "Content-Type": "application/json" };
  if (keyInput.value.trim()) headers["X-API-Key"] = keyInput.value.trim();
  let response, reply;
  try {
    response = await fetch(route.slice(1), { method: "POST", headers, body: isForm ? body : JSON.stringify(body) });
    reply = await response.json();
  } catch {
    throw refusal("", "The service did not answer. Check that it is running, and try again.");
  }
  keyInput.setAttribute("aria-invalid", response.status === 401);
  if (response.status === 401)
    throw refusal("", "This service needs a valid API key. Enter it at the top of the page.");
  if (!response.ok) throw new Refusal(reply.errors);
  return reply;
}

export const asBatch = (requests) => ({ requests: requests.map(({ route, body }, id) => ({ id, route, body })) });

export const batch = async (requests) => (await post("/v1/batch", asBatch(requests))).responses;

export function asCurl({ route, body }) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const key = keyInput.value.trim() ? ' -H "X-API-Key: $HAZARDLINE_API_KEY"' : "";
  const url = quoted(new URL(route.slice(1), document.baseURI).href);
  return `curl ${url} -H 'Content-Type: application/json'${key} \\\n  -d ${quoted(JSON.stringify(body))}`;
}
