// The public routes, as any client calls them.
const keyInput = document.getElementById("api-key");

/** The `errors` of a problem document; a view may point them at its own fields. */
export class Refusal extends Error {
  constructor(errors) {
    super(errors.map(({ message }) => message).join(" "));
    this.errors = errors;
  }
}

export const refusal = (pointer, message) => new Refusal([{ pointer, message }]);

/** The address of a path such as "v1/batch", under whatever prefix the page is served at. */
export const url = (path) => new URL(path.replace(/^\//, ""), document.baseURI).href;

/** Posts JSON data or a form with the API key, and returns the raw response. */
export async function send(path, body, { signal, accept } = {}) {
  const isForm = body instanceof FormData;
  const headers = isForm ? {} : { "Content-Type": "application/json" };
  if (accept) headers.Accept = accept;
  if (keyInput.value.trim()) headers["X-API-Key"] = keyInput.value.trim();
  const response = await fetch(url(path), {
    method: "POST",
    headers,
    signal,
    body: isForm ? body : JSON.stringify(body),
  });
  keyInput.setAttribute("aria-invalid", response.status === 401);
  return response;
}

export async function post(route, body) {
  let response, reply;
  try {
    response = await send(route, body);
    reply = await response.json();
  } catch {
    throw refusal("", "The service did not answer. Check that it is running, and try again.");
  }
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
  return `curl ${quoted(url(route))} -H 'Content-Type: application/json'${key} \\\n  -d ${quoted(JSON.stringify(body))}`;
}
