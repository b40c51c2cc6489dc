// The routes that Gnocchi lacks are strict about their arguments, and name the one at fault in the reason too.
import { HttpError } from "./errors.ts";

export const wrongArgument = (name: string, problem: string, status = 400) =>
  new HttpError(status, { cause: "Argument value error", detail: name, reason: `${name}: ${problem}` });

/** A mistyped name would otherwise store the wrong thing, or give a report that looks right. Only `lists` may repeat. */
export function checkNames(query: URLSearchParams, known: string[], lists: string[] = []): void {
  for (const name of new Set(query.keys())) {
    if (!known.includes(name)) throw wrongArgument(name.slice(0, 100), `is not one of ${known.join(", ")}`);
    if (!lists.includes(name) && query.getAll(name).length > 1) throw wrongArgument(name, "is given twice");
  }
}
