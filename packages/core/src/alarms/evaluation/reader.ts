import { type Caller, entryOf, type Micros, OrzoError, type StopSignal, type TimeRange } from "../../base/index.ts";
import type { Series } from "../../series/table.ts";
import type { Threshold } from "../schemas.ts";
import type { AlarmSite } from "../site.ts";
import { MeasureReader } from "./measures.ts";
import { SampleReader } from "./samples.ts";
import { type Watch, watchOf } from "./watch.ts";

export interface Line extends Series {
  /** Empty where a rule has only the one. */
  name: string;
  unit: string | null;
  /** How many samples each value was computed from. */
  counts?: Float64Array;
  /** The name of a damaged object that may have cost it measures. */
  damagedObject?: string;
}

export interface Reading {
  rule: Threshold;
  watch: Watch;
  lines: Line[];
  /** Why there is no line, if the rule finds nothing or can't be computed. */
  missing?: string;
}

/** Reads the series of thresholds. Calls that are made together share their statements and their reads of the store. */
export class Reader {
  readonly #measures: MeasureReader;
  readonly #samples: SampleReader;
  /** Alarms often come in pairs, as Heat's to scale up and down, which differ only in their comparison. */
  readonly #reads = new Map<string, Promise<Line[]>>();

  constructor(
    private readonly site: AlarmSite,
    now: Micros,
    signal: StopSignal,
  ) {
    this.#measures = new MeasureReader(site, now, signal);
    this.#samples = new SampleReader(site.core, signal);
  }

  /** All that is needed to judge the rule at the instants from `start` to `stop`. Rejects if the read itself fails. */
  async read(rule: Threshold, scope: Caller, instants: TimeRange): Promise<Reading> {
    const watch = watchOf(rule, this.site.ingestionLag);
    const range = { start: Math.max(instants.start - watch.window - watch.lead, 0), stop: instants.stop };
    const { threshold: _threshold, comparison_operator: _operator, ...subject } = rule;
    const read = () =>
      rule.type === "threshold"
        ? this.#samples.read(rule, scope, range)
        : this.#measures.read(rule, scope, range, watch);
    try {
      const lines = await entryOf(this.#reads, JSON.stringify([subject, scope.creator, scope.roles, range]), read);
      return { rule, watch, lines };
    } catch (error) {
      if (isFaultOfRule(error)) return { rule, watch, lines: [], missing: error.message };
      throw error;
    }
  }
}

export const isFaultOfRule = (error: unknown): error is OrzoError =>
  error instanceof OrzoError && ["invalid", "not-found", "forbidden"].includes(error.kind);
