import { type Micros, OrzoError, SECOND } from "../base/index.ts";
import type { Position } from "./language/index.ts";

const MAX_NAMED = 20;

const listed = (names: string[]) => names.slice(0, MAX_NAMED).join(", ") + (names.length > MAX_NAMED ? ", …" : "");

/** The series exist, but do not fit together or with the operation. */
export class Unaggregable extends OrzoError {
  constructor(
    reason: string,
    readonly series: { name: string; method: string; granularity?: Micros }[],
    readonly position?: Position,
  ) {
    super("invalid", reason);
  }
}

/** A metric's policy lacks the method or the granularity. */
export class NotKept extends OrzoError {
  constructor(
    readonly metricId: string,
    readonly lacks: "method" | "granularity",
    readonly method: string,
    readonly granularity: Micros,
  ) {
    const what = lacks === "method" ? `the method ${method}` : `a granularity of ${granularity / SECOND} s`;
    super("not-found", `The metric ${metricId} does not keep ${what}`, { field: [lacks] });
  }
}

export class NoMetricsFound extends OrzoError {
  constructor(
    readonly by: "id" | "name",
    readonly names: string[],
  ) {
    super("not-found", `${by === "id" ? "Unknown metrics:" : "No resource found has a metric"} ${listed(names)}`);
  }
}

/** Without a search of resources, an expression must name its metrics by id. */
export class NotAMetricId extends OrzoError {
  constructor(
    readonly given: string,
    readonly position?: Position,
  ) {
    super("invalid", `'${given}' is not a metric's id; to use names, search for resources`, { field: ["expression"] });
  }
}
