import { type Micros, OrzoError } from "../base/index.ts";
import type { Damage } from "../indexer/catalog/stored-object.ts";
import type { Queries } from "../indexer/database.ts";
import type { Metric, MetricRef } from "../indexer/metrics/metric.ts";

/** Its lists must not change until the write is over. */
export interface MeasureWrite {
  metric: MetricRef;
  /** In any order. Of points with the same time and sample id, the last stands. */
  times: ArrayLike<Micros>;
  /** Finite numbers. */
  values: ArrayLike<number>;
  /** Whole numbers, 0 for none. Points that share a time but not a sample id coexist. */
  sampleIds?: ArrayLike<number>;
}

export interface WriteOptions {
  /** Writes other rows in the commit's own transaction, so both are stored or neither is. */
  alongside?: (tx: Queries) => Promise<void>;
  /** Shares its commit with no other write. */
  alone?: boolean;
  /** Called once with the metrics that do not exist, before the write is refused for them. */
  createMissing?: (refs: MetricRef[]) => Promise<unknown>;
}

/** Points of one metric that came too late: their buckets are already rolled up. */
export interface LateMeasures {
  metricId: string;
  count: number;
  /** The metric takes points from this time on. */
  sealedBefore: Micros;
}

export interface WriteResult {
  accepted: number;
  refused: LateMeasures[];
}

export const describeRef = (ref: MetricRef): string => ("id" in ref ? ref.id : `${ref.resourceId}/${ref.name}`);

/** Nothing of the write was stored. */
export class UnknownMetrics extends OrzoError {
  constructor(readonly refs: MetricRef[]) {
    const names = refs.slice(0, 20).map(describeRef);
    super("not-found", `Unknown metrics: ${names.join(", ")}${refs.length > names.length ? ", …" : ""}`);
  }
}

export interface MeasureQuery {
  metric: Metric;
  /** One of the policy's methods, or one that every roll-up keeps: mean, count, sum, min, max, first, last, increase. */
  method: string;
  /** One of the policy's granularities. */
  granularity: Micros;
}

export interface MeasureAnswer {
  /** The start of each bucket that has a value, ascending. */
  times: Float64Array;
  values: Float64Array;
  /** Not empty when the answer may lack measures. */
  damage: Damage[];
}

export interface StoreStatus {
  /** What metricd has yet to fold. It is readable already. */
  backlog: {
    measures: number;
    metrics: number;
    objects: number;
    bytes: number;
    oldestAt: Micros | null;
    /** Measures by metric id, when details were asked for. */
    byMetric?: Record<string, number>;
  };
  blocks: { count: number; bytes: number };
  /** The nodes that are alive and run metricd. */
  processors: string[];
  damage: Damage[];
}
