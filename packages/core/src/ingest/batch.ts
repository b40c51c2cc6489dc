import { entryOf, type Micros, OrzoError } from "../base/index.ts";
import type { MetricKind } from "../indexer/index.ts";
import { isStorable, MAX_NAME_LENGTH } from "../indexer/text.ts";

export interface Series {
  times: Micros[];
  values: number[];
  sampleIds?: number[];
  /** For the metric, if it is new. */
  kind?: MetricKind;
  unit?: string;
}

export interface BatchResource {
  /** For the resource, if it is new. */
  attributes: Record<string, string>;
  /** By metric name. */
  metrics: Map<string, Series>;
}

const MAX_RESOURCES = 10_000;
const MAX_METRICS = 200_000;
const MAX_MEASURES = 2_000_000;

const tooMany = (limit: number, what: string) => new OrzoError("too-large", `One write takes up to ${limit} ${what}`);

/** The measures of one write, by the names of their resources and metrics, and those that were left out of it. */
export class Batch {
  /** By original id. */
  readonly resources = new Map<string, BatchResource>();
  readonly skipped = new Map<string, { count: number; example: string }>();
  measures = 0;
  #metrics = 0;

  resource(originalId: string, attributes: BatchResource["attributes"] = {}): BatchResource {
    return entryOf(this.resources, originalId, () => {
      if (this.resources.size === MAX_RESOURCES) throw tooMany(MAX_RESOURCES, "resources");
      return { attributes, metrics: new Map() };
    });
  }

  series(resource: BatchResource, name: string): Series {
    return entryOf(resource.metrics, name, () => {
      if (++this.#metrics > MAX_METRICS) throw tooMany(MAX_METRICS, "metrics");
      return { times: [], values: [] };
    });
  }

  add(series: Series, time: Micros, value: number): void {
    if (++this.measures > MAX_MEASURES) throw tooMany(MAX_MEASURES, "measures");
    series.times.push(time);
    series.values.push(value);
  }

  /** `reason` is one of a few fixed phrases. */
  skip(reason: string, example: string, count = 1): void {
    if (count > 0) entryOf(this.skipped, reason, () => ({ count: 0, example })).count += count;
  }

  /** Takes back what was added to the series. */
  empty(series: Series, reason: string, example: string): void {
    this.skip(reason, example, series.times.length);
    this.measures -= series.times.length;
    series.times = [];
    series.values = [];
  }
}

/** A name stands in URLs as one step of the path. */
export const withoutSlashes = (name: string): string => name.replaceAll("/", "_");

/** What follows a metric's name to tell its series apart: `@a=1,b=2` in the order of the keys, or nothing. */
export function tagSuffix(tags: Map<string, string>): string {
  const pairs = [...tags.keys()].sort().map((key) => `${key}=${tags.get(key)}`);
  return pairs.length === 0 ? "" : `@${pairs.join(",")}`;
}

/** Completes "the metric's name …", or is undefined if a metric can have it. */
export function problemWithName(name: string): string | undefined {
  if (name.length > MAX_NAME_LENGTH) return `is over ${MAX_NAME_LENGTH} characters`;
  return isStorable(name) ? undefined : "has a NUL character";
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** NaN for anything but a finite decimal number; `Number` alone also takes "", "0x10" and "Infinity". */
export function parseDecimal(text: string): number {
  const value = Number(text);
  return Number.isFinite(value) && DECIMAL.test(text) ? value : Number.NaN;
}

/** Users' text, short enough for a message. */
export const excerpt = (text: string): string => (text.length > 80 ? `${text.slice(0, 80)}…` : text);
