// Fields that say the same thing in different ways: the one typed last is given, and the reply fills in the others.
import { format, toUnit } from "./values.js";

/**
 * `quote` is the state's {given, value}, and `found` the reply's values by path, if there is a reply.
 * Without a `quote`, all the fields only show results.
 */
export function eitherOf(fields, quote, found) {
  const replaces = fields.map(({ path }) => path);
  return fields.map(({ digits, ...field }) => {
    const { path, unit } = field;
    const result = typeof found?.[path] === "number" ? format(toUnit(found[path], unit), digits) : "";
    if (!quote) return { ...field, text: result, readonly: true };
    const apply = (_, value) => Object.assign(quote, { given: path, value });
    return { ...field, replaces, apply, ...(path === quote.given ? { value: quote.value } : { text: result }) };
  });
}
