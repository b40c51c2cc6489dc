import { type Caller, callerOf, describeTime, groupBy, messageOf, OrzoError, type Stage } from "../base/index.ts";
import type { Core } from "../core.ts";
import { addMeasures } from "../measures/index.ts";
import { type MeasureWrite, UnknownMetrics } from "../measures/types.ts";
import type { Publisher } from "./pipeline.ts";
import { type ResourceMapping, ResourceRegistry } from "./resource-registry.ts";
import { describeSample, type Sample } from "./sample.ts";

/** Stores samples as measures, each in the metric of its meter's name on its resource. */
export class StorePublisher implements Publisher {
  readonly name = "store";
  readonly #caller: Caller;
  readonly #registry: ResourceRegistry;
  readonly #stage: Stage;

  constructor(
    private readonly core: Core,
    { creator, mappings }: { creator: string; mappings: readonly ResourceMapping[] },
  ) {
    this.#caller = { ...callerOf(creator, null, ["admin"]), creator };
    this.#registry = new ResourceRegistry(core, this.#caller, mappings);
    this.#stage = core.flow.stage("publisher store");
  }

  async publish(samples: readonly Sample[]): Promise<void> {
    this.#stage.received += samples.length;
    await this.#store(samples, true);
  }

  async #store(samples: readonly Sample[], mayRetry: boolean): Promise<void> {
    const { placed, writes } = await this.#place(samples);
    if (placed.length === 0) return;
    try {
      const { accepted, refused } = await addMeasures(this.core, this.#caller, writes);
      this.#stage.passed += accepted;
      for (const { metricId, count, sealedBefore } of refused) {
        this.#stage.refuse(
          "older than its roll-ups",
          `metric ${metricId}, before ${describeTime(sealedBefore)}`,
          count,
        );
      }
    } catch (error) {
      if (!(error instanceof UnknownMetrics && mayRetry)) return this.#refuse("the store refused", placed, error);
      // Someone deleted a metric or a resource that is still being measured, so it is made anew.
      for (const sample of placed) this.#registry.forget(sample.resource_id);
      await this.#store(placed, false);
    }
  }

  /** A resource that can't be registered costs only its own samples. */
  async #place(samples: readonly Sample[]): Promise<{ placed: Sample[]; writes: MeasureWrite[] }> {
    const placed: Sample[][] = [];
    const writes: MeasureWrite[] = [];
    for (const [originalId, ofResource] of groupBy(samples, (sample) => sample.resource_id)) {
      try {
        const resourceId = await this.#registry.register(ofResource);
        for (const [name, points] of groupBy(ofResource, (sample) => sample.name)) {
          const times = points.map((point) => point.timestamp);
          writes.push({ metric: { resourceId, name }, times, values: points.map((point) => point.volume) });
        }
        placed.push(ofResource);
      } catch (error) {
        this.#registry.forget(originalId);
        this.#refuse("its resource or metric cannot be created", ofResource, error);
      }
    }
    return { placed: placed.flat(), writes };
  }

  #refuse(reason: string, samples: readonly Sample[], error: unknown): void {
    if (error instanceof OrzoError && error.retryAfterSeconds !== undefined) throw error;
    const example = `${describeSample(samples[0])}: ${messageOf(error)}`;
    this.#stage.refuse(reason, example, samples.length);
    this.core.log.warn({ samples: samples.length, reason, example }, "Samples were not stored");
  }
}
