import type { Micros, TimeRange } from "@orzo/core";
import type { SortKey } from "@orzo/core/indexer";
import { type Exchange, originOf } from "../exchange.ts";
import { badArgument, HttpError } from "./errors.ts";
import { parseTimespan } from "./timespans.ts";
import { parseTimestamp } from "./timestamps.ts";

export function readFlag({ query }: Exchange, name: string, fallback = false): boolean {
  const value = query.get(name);
  if (value === null) return fallback;
  if (/^(y|yes|t|true|on|1)$/i.test(value)) return true;
  if (/^(n|no|f|false|off|0)$/i.test(value)) return false;
  throw new HttpError(400, `Unable to parse \`${name}': invalid truth value '${value}'`);
}

export function readTimeRange({ core, query }: Exchange): TimeRange {
  const now = core.clock();
  const bound = (name: string, fallback: Micros) => {
    const time = query.has(name) ? parseTimestamp(query.get(name), now) : fallback;
    if (typeof time === "string") throw badArgument(name, "Must be a datetime or a timestamp");
    return time;
  };
  return { start: bound("start", -Infinity), stop: bound("stop", Infinity) };
}

export function readTimespan({ query }: Exchange, name: string): Micros | undefined {
  const length = query.has(name) ? parseTimespan(query.get(name)) : undefined;
  if (typeof length === "string") throw badArgument(name, length);
  return length;
}

export interface Sorting {
  /** As a client would write it. */
  byDefault: string[];
  /** Core's name for a key of the API, if it is one. */
  keyOf: (key: string) => string | undefined;
}

export interface Paging {
  limit: number;
  sort: SortKey[];
  marker: string | undefined;
  /** Adds the `Link` to the next page if this one is full. */
  linkNext<Row>(rows: Row[], markerOf: (last: Row) => string): void;
}

function parseSort(text: string, { keyOf }: Sorting): SortKey {
  const [name, ...rest] = text.split(":");
  const key = keyOf(name.trim());
  if (key === undefined) throw new HttpError(400, `Invalid pagination: \`Sort key supplied is invalid: ${name}'`);
  const direction = /^(asc|desc)(?:-nulls(first|last))?$/.exec(rest.join(":") || "asc");
  if (!direction) throw new HttpError(400, `Invalid pagination: \`Unknown sort direction in ${text}'`);
  return { key, descending: direction[1] === "desc", nulls: direction[2] as SortKey["nulls"] };
}

export function readPaging({ query, maxLimit, request, reply }: Exchange, sorting: Sorting): Paging {
  const asked = query.get("limit") ?? String(maxLimit);
  if (!/^\d+$/.test(asked) || Number(asked) < 1) throw badArgument("limit", "Must be a whole number, at least 1");
  const limit = Math.min(Number(asked), maxLimit);
  const sorts = query.get("sort") ? query.getAll("sort") : sorting.byDefault;
  return {
    limit,
    sort: sorts.map((text) => parseSort(text, sorting)),
    marker: query.get("marker") || undefined,
    linkNext(rows, markerOf) {
      if (rows.length < limit) return;
      const next = new URLSearchParams(query);
      next.set("limit", String(limit));
      next.set("marker", markerOf(rows[rows.length - 1]));
      next.delete("sort");
      for (const text of sorts) next.append("sort", text);
      next.sort();
      reply.header("link", `<${originOf(request)}${request.url.split("?")[0]}?${next}>; rel="next"`);
    },
  };
}
