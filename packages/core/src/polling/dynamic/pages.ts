import { JSON_LIMITS, messageOf, OrzoError } from "../../base/index.ts";
import { ExpressionError, isDict, isTruthy, keysOf, parseJson, typeName, type Value } from "../../expression/index.ts";
import { type Attribute, Missing, read } from "./attribute.ts";
import type { Plan } from "./plan.ts";
import type { Run } from "./run.ts";
import type { Request, Response } from "./source.ts";
import { parseXml } from "./xml.ts";

export const HANDLERS = {
  json: (text: string) => parseJson(text, { maxValues: JSON_LIMITS.bulkValues }),
  xml: parseXml,
  text: (out: string): Value => ({ out }),
};
const NO_CONTENT = 204;

function parse({ handlers }: Plan, response: Response): Value {
  if (response.status === NO_CONTENT && response.text === "") return null;
  const causes: string[] = [];
  for (const handler of handlers) {
    try {
      return HANDLERS[handler](response.text);
    } catch (error) {
      causes.push(messageOf(error));
    }
  }
  throw new OrzoError("invalid", response.excuse ?? `The response of ${response.origin} is ${causes.join(", and ")}`);
}

/** Ceilometer takes the first key's value. Where that can't hold entries, the first list is taken, or else the whole. */
function guessEntries(body: Value): Value {
  if (!isDict(body)) return body;
  const values = keysOf(body).map((key) => body[key]);
  return isDict(values[0]) ? values[0] : (values.find(Array.isArray) ?? body);
}

function entriesIn({ entries }: Plan, body: Value, { origin }: Response): Value[] {
  if (Array.isArray(body)) return body;
  if (!isTruthy(body)) return [];
  const found = entries ? read(entries, body) : guessEntries(body);
  if (found instanceof Missing) {
    throw new OrzoError("invalid", `response_entries_key finds nothing in the response of ${origin}: ${found.cause}`);
  }
  return Array.isArray(found) ? found : found === null ? [] : [found];
}

function nextRequest(link: Attribute | undefined, request: Request, body: Value): Request | undefined {
  const found = link?.find(body);
  if (!link || found === undefined) return undefined;
  let next: Value;
  try {
    next = link.operate(found);
  } catch (error) {
    // The last page lacks what the operations look for.
    const type = error instanceof ExpressionError && error.pythonType;
    if (found === null || type === "KeyError" || type === "IndexError" || type === "StopIteration") return undefined;
    throw new OrzoError("invalid", `next_sample_url_attribute: ${messageOf(error)}`);
  }
  if (!isTruthy(next)) return undefined;
  if (typeof next === "string") return request.follow(next, link, found);
  throw new OrzoError("invalid", `next_sample_url_attribute gives ${typeName(next)}, not text`);
}

export async function fetchResponse(run: Run, request: Request, field: string | null): Promise<Response> {
  const response = await request.send();
  run.observer.response?.(response, field);
  if (response.failure) throw new OrzoError("unavailable", response.failure);
  return response;
}

/** Gives each page's entries. A failure of the first page is thrown; `onStop` hears of a later one, which ends the pages. */
export async function* pagesOf(
  plan: Plan,
  run: Run,
  first: Request,
  fetch: (request: Request) => Promise<Response>,
  onStop: (why: string) => void,
) {
  const { maxPages } = run.context;
  const seen = new Set<string>();
  let [request, pages]: [Request | undefined, number] = [first, 0];
  try {
    while (request) {
      if (seen.has(request.key)) throw new Error("the next link leads back to an earlier page");
      if (pages === maxPages) throw new Error(`there are more than ${maxPages} pages; see polling.max_pages`);
      seen.add(request.key);
      const response = await fetch(request);
      const body = parse(plan, response);
      const entries = entriesIn(plan, body, response);
      pages++;
      try {
        // First, since a link may be made from entries, and reading them overwrites their ids.
        request = nextRequest(plan.nextLink, request, body);
      } finally {
        yield entries;
      }
    }
  } catch (error) {
    if (pages === 0 || run.signal.aborted) throw error;
    onStop(`after page ${pages}: ${messageOf(error)}`);
  }
}
