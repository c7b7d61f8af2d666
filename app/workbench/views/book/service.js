// The desk's routes. Each takes all the files again, since the service keeps nothing.
import { Refusal, refusal, send, url } from "../../api.js";

const refused = (message) => refusal("", message);
const XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/** `files` have a `role` each. The report "workbook" is a Blob, and the others are JSON. */
export async function request(report, files, fields, signal) {
  const form = new FormData();
  for (const { role, file } of files) form.append(role, file, role);
  for (const [name, value] of Object.entries(fields)) if (value) form.append(name, value);
  const accept = report === "workbook" ? XLSX : "application/json";
  let response, reply;
  try {
    response = await send(`v1/book/${report}-files`, form, { signal, accept });
    reply = await (response.ok && accept === XLSX ? response.blob() : response.json());
  } catch {
    signal.throwIfAborted();
    throw refused("The service did not answer. Check that it is running, and try again.");
  }
  signal.throwIfAborted();
  if (response.status === 401) throw refused("This service needs a valid API key. Enter it above, then press Run.");
  if (!response.ok) throw reply.errors ? new Refusal(reply.errors) : refused(`The service replied ${response.status}.`);
  return reply;
}

export async function exampleFiles() {
  const fetched = async (role) => {
    const response = await fetch(url(`static/views/book/example/${role}.csv`)).catch(() => undefined);
    if (!response?.ok) throw refused("The example desk could not be loaded. Check that the service is running.");
    return { role, file: new File([await response.blob()], `${role}.csv`), isExample: true };
  };
  return Promise.all(["quotes", "trades", "rates", "fx"].map(fetched));
}
