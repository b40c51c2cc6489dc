// Every measure passes through here, so these loops make no object for one.

import type { Micros } from "@orzo/core";
import type { MetricRef } from "@orzo/core/indexer";
import { describeRef, type MeasureWrite } from "@orzo/core/measures";
import { invalidInput, type Path } from "./body.ts";
import type { HttpError } from "./errors.ts";
import { isObject } from "./json.ts";
import { ScannedMeasures } from "./measure-scanner.ts";
import { parseNumber } from "./timespans.ts";
import { parseAbsolute, parseRelative, problemWithTime } from "./timestamps.ts";

/** One metric's part of a request, before its measures are parsed. */
export interface PostedMeasures {
  metric: MetricRef;
  measures: unknown;
  /** Where the list is in the body. */
  path: Path;
}

const BAD_FORMAT = "unexpected measures format";
const MAX_QUOTED_LENGTH = 80;

function quoted(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, MAX_QUOTED_LENGTH));
  if (value === undefined) return "nothing";
  return typeof value === "object" && value !== null ? "a list or dictionary" : String(value);
}

/** Gnocchi's refusal, and what it leaves out: which measure, counting from 0, and why. */
function malformed({ metric, path }: PostedMeasures, reason: string, position: number | null, why: string): HttpError {
  return invalidInput(reason, path, { metric: describeRef(metric), position, problem: why });
}

/** Anything that is not a list counts as one. */
export function countOf({ measures }: PostedMeasures): number {
  if (measures instanceof ScannedMeasures) return measures.times.length;
  return Array.isArray(measures) ? measures.length : 1;
}

/** As in Gnocchi, a list's timestamps are all absolute or all relative to `now`. */
export function parseMeasures(posted: PostedMeasures, now: Micros): MeasureWrite {
  const { metric, measures } = posted;
  if (measures instanceof ScannedMeasures) return { metric, times: measures.times, values: measures.values };
  if (!Array.isArray(measures)) throw malformed(posted, BAD_FORMAT, null, "the measures must be a list");
  const times: Micros[] = [];
  const values: number[] = [];
  let relative = false;
  for (let position = 0; position < measures.length; position++) {
    const measure: unknown = measures[position];
    if (!isObject(measure)) {
      throw malformed(posted, BAD_FORMAT, position, "a measure must be a dictionary with a timestamp and a value");
    }
    const { timestamp, value } = measure;
    let time = relative ? parseRelative(timestamp, now) : parseAbsolute(timestamp);
    if (position === 0 && Number.isNaN(time)) {
      relative = true;
      time = parseRelative(timestamp, now);
    }
    const problem = problemWithTime(time);
    if (problem) {
      const expected = position === 0 ? "a time" : `${relative ? "a relative" : "an absolute"} time, like the first,`;
      const why = `expected ${expected} between 1970 and 2255, got ${quoted(timestamp)}`;
      throw malformed(posted, `unexpected timestamp '${problem}'`, position, why);
    }
    const number = typeof value === "boolean" ? Number(value) : parseNumber(value);
    if (!Number.isFinite(number)) {
      throw malformed(posted, "unexpected measures value", position, `expected a finite number, got ${quoted(value)}`);
    }
    times.push(time);
    values.push(number);
  }
  return { metric, times, values };
}
