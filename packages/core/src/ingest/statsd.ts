import { isUtf8 } from "node:buffer";
import { randomInt } from "node:crypto";
import { type Caller, isOutage, type Micros, messageOf, OrzoError, pacer, type Stage } from "../base/index.ts";
import type { Core } from "../core.ts";
import { GENERIC_TYPE, getResource, listRules, resourceIdFor } from "../indexer/index.ts";
import { ruleMatcher } from "../indexer/policies/matching.ts";
import type { Batch, Series } from "./batch.ts";
import { ingest } from "./ingest.ts";
import { parseStatsdLine, type StatsdLine } from "./statsd-line.ts";

export interface StatsdOptions {
  /** The original id of the generic resource that has all the metrics. */
  resourceId: string;
  policyName?: string;
  /** The most that waits for a flush. */
  limits?: { metrics: number; measures: number };
}

interface Reading extends StatsdLine {
  time: Micros;
  sampleId: number;
}

const DEFAULT_LIMITS = { metrics: 100_000, measures: 500_000 };

const DESCRIPTIONS: Record<StatsdLine["type"], Pick<Series, "kind" | "unit">> = {
  c: { kind: "delta" },
  g: { kind: "gauge" },
  ms: { kind: "gauge", unit: "ms" },
};

/** A failure that nobody foresaw does not cost the readings either. */
const mayPass = (error: unknown) => isOutage(error) || !(error instanceof OrzoError);

/** Gathers statsd's lines between flushes: the sum of each counter, the last value of each gauge, and every timing. */
export class StatsdBuffer {
  readonly #stage: Stage;
  readonly #resourceId: string;
  /** Oldest first. A reading stays until its flush has ended. */
  readonly #readings: Reading[] = [];
  readonly #metrics = new Set<string>();
  /** The counters and gauges that no flush has taken yet, so that they can still change. */
  readonly #open = new Map<string, Reading>();
  /** Ids keep readings of the same instant apart, also those of other nodes, and make a repeated flush harmless. */
  #nextSampleId = randomInt(1, 2 ** 47);

  constructor(
    private readonly core: Core,
    private readonly caller: Caller,
    private readonly options: StatsdOptions,
  ) {
    this.#stage = core.flow.stage("statsd lines");
    this.#resourceId = resourceIdFor(options.resourceId, caller.creator);
  }

  /** How many measures are not stored yet. */
  get waiting(): number {
    return this.#readings.length;
  }

  /** A bad line is counted, and costs only itself. */
  receive(datagram: Buffer): void {
    const time = this.core.clock();
    const damaged = !isUtf8(datagram);
    for (const written of datagram.toString().split("\n")) {
      const line = written.trim();
      if (line === "") continue;
      const parsed = damaged && line.includes("\uFFFD") ? "not UTF-8" : parseStatsdLine(line);
      const problem = typeof parsed === "string" ? parsed : this.#keep(parsed, time);
      this.#stage.received++;
      if (problem) this.#stage.refuse(problem, line);
      else this.#stage.passed++;
    }
  }

  /** Stores what has gathered, and never throws. While the store is down it keeps it all. Call it one at a time. */
  async flush(): Promise<void> {
    const readings = [...this.#readings];
    if (readings.length === 0) return;
    this.#open.clear();
    const source = { stage: "statsd flushes", type: GENERIC_TYPE, policyName: this.options.policyName };
    try {
      await ingest(this.core, this.caller, source, (batch) => this.#fill(batch, readings));
    } catch (error) {
      const fields = { measures: readings.length, reason: messageOf(error), keptForNextFlush: mayPass(error) };
      this.core.log.warn(fields, "statsd's measures were not stored");
      if (mayPass(error)) return;
    }
    this.#readings.splice(0, readings.length);
    this.#metrics.clear();
    for (const { metric } of this.#readings) this.#metrics.add(metric);
  }

  /** Returns why not, if it can't. */
  #keep(line: StatsdLine, time: Micros): string | undefined {
    const open = this.#open.get(line.metric);
    if (open) {
      const value = line.type === "c" ? open.value + line.value : line.value;
      if (!Number.isFinite(value)) return "its counter overflows";
      open.value = value;
      open.time = time;
      return undefined;
    }
    const { limits = DEFAULT_LIMITS } = this.options;
    if (this.#readings.length >= limits.measures) return "too many measures wait for a flush";
    if (this.#metrics.size >= limits.metrics && !this.#metrics.has(line.metric)) {
      return "too many metrics wait for a flush";
    }
    // A copy, since a slice of the datagram's text would keep all of it in memory.
    const metric = Buffer.from(line.metric).toString();
    const reading = { ...line, metric, time, sampleId: line.type === "g" ? 0 : this.#nextSampleId++ };
    this.#readings.push(reading);
    this.#metrics.add(metric);
    if (line.type !== "ms") this.#open.set(metric, reading);
    return undefined;
  }

  async #fill(batch: Batch, readings: Reading[]): Promise<void> {
    const homeless = await this.#withoutPolicy(new Set(readings.map((reading) => reading.metric)));
    const resource = batch.resource(this.options.resourceId);
    for (const { metric, type, time, value, sampleId } of readings) {
      if (homeless.has(metric)) {
        batch.skip("no archive policy rule matches its name", metric);
        continue;
      }
      const series = Object.assign(batch.series(resource, metric), DESCRIPTIONS[type]);
      batch.add(series, time, value);
      if (sampleId === 0) continue;
      series.sampleIds ??= [];
      series.sampleIds.push(sampleId);
    }
  }

  /** The metrics that neither exist nor can be created. Senders share a flush, so one's name must not fail the rest. */
  async #withoutPolicy(names: Set<string>): Promise<Set<string>> {
    if (this.options.policyName) return new Set();
    const ruleFor = ruleMatcher(await listRules(this.core, this.caller));
    const homeless = new Set<string>();
    const pace = pacer();
    for (const name of names) {
      if (!ruleFor(name)) homeless.add(name);
      await pace();
    }
    if (homeless.size === 0) return homeless;
    try {
      const { metrics } = await getResource(this.core, this.caller, { id: this.#resourceId });
      for (const { name } of metrics) homeless.delete(name);
    } catch (error) {
      if (mayPass(error)) throw error;
    }
    return homeless;
  }
}
