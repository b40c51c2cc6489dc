import { hash } from "node:crypto";
import { type Caller, concatenated, describeTime, entryOf, Flow } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Queries } from "../../indexer/database.ts";
import { addMeasures } from "../../measures/index.ts";
import { STORE_STAGE } from "../config/destinations.ts";
import { describeEvent } from "../event.ts";
import type { Batch } from "../intake.ts";
import { describeSample, type Sample } from "../sample.ts";
import { BAD_ID, idOrNull } from "./links.ts";
import { type Claim, place, UPDATES_STAGE } from "./placement.ts";
import { Registration, type WantedMetric } from "./registry.ts";
import type { StoreTarget } from "./targets.ts";

interface Points {
  metric: { resourceId: string; name: string };
  first: WantedMetric;
  times: number[];
  values: number[];
  sampleIds?: number[];
}

/** Deltas of one instant add up, so each has an id of its own. Any other sample replaces an earlier one. */
const sampleIdOf = ({ type, message_id }: Sample): number =>
  type === "delta" ? 1 + Number.parseInt(hash("sha1", message_id ?? "").slice(0, 13), 16) : 0;

/** What one batch stores as measures, resources and metrics. */
export class StoreWrite {
  readonly #claims = new Map<string, Claim[]>();
  /** By resource and meter. */
  readonly #points = new Map<string, Map<string, Points>>();
  readonly #ids = new Map<string, string | null>();

  constructor(
    private readonly core: Core,
    private readonly caller: Caller,
    private readonly flow: Flow,
  ) {}

  async add(target: StoreTarget, batch: Batch): Promise<void> {
    const stage = this.flow.stage(STORE_STAGE);
    stage.received += batch.samples.length + batch.events.length;
    const { samples, claims, events } = await place(batch, target, this.flow, STORE_STAGE);
    for (const claim of claims) {
      const id = this.#idOf(claim);
      if (id) entryOf(this.#claims, id, () => []).push(claim);
    }
    for (const [event, claim] of events) {
      if (this.#idOf(claim)) stage.passed++;
      else stage.refuse(BAD_ID, describeEvent(event));
    }
    for (const { sample, claim, policy } of samples) {
      const resourceId = this.#idOf(claim);
      if (resourceId) this.#addPoint({ sample, claim, policy, resourceId });
      else stage.refuse(BAD_ID, describeSample(sample));
    }
  }

  /** Stores the measures, and what `alongside` writes, in one transaction. */
  async commit(alongside: (tx: Queries) => Promise<void>): Promise<void> {
    const { core, caller } = this;
    const writes = concatenated(this.#points.values(), (byMeter) => [...byMeter.values()]);
    const exist = await core.measures.exist(writes.map(({ metric }) => metric));
    const wanted = writes.filter((_, at) => !exist[at]).map(({ first }) => first);

    // A transaction may be run again, so only its last run is counted.
    let counts = new Flow(core.clock);
    const register = async (tx: Queries) => {
      if (this.#claims.size === 0) return;
      counts = new Flow(core.clock);
      const registration = new Registration(core, tx, caller, counts.stage(UPDATES_STAGE));
      await registration.record(this.#claims);
      if (wanted.length > 0) await registration.makeMetrics(wanted);
    };
    // Measures need their metrics' numbers, so new metrics come first. To register the same again changes nothing.
    if (wanted.length > 0) await core.database.transaction(register);
    const { accepted, refused } = await addMeasures(core, caller, writes, {
      async alongside(tx) {
        if (wanted.length === 0) await register(tx);
        await alongside(tx);
      },
    });

    this.flow.add(counts);
    const stage = this.flow.stage(STORE_STAGE);
    stage.passed += accepted;
    for (const { metricId, count, sealedBefore } of refused) {
      stage.refuse("older than its roll-ups", `metric ${metricId}, before ${describeTime(sealedBefore)}`, count);
    }
  }

  #idOf({ originalId }: Claim): string | null {
    return entryOf(this.#ids, originalId, () => idOrNull(originalId, this.caller.creator));
  }

  #addPoint(wanted: WantedMetric): void {
    const { resourceId, sample } = wanted;
    const byMeter = entryOf(this.#points, resourceId, () => new Map());
    const points: Points = entryOf(byMeter, sample.name, () => ({
      metric: { resourceId, name: sample.name },
      first: wanted,
      times: [],
      values: [],
    }));
    if (sample.type === "delta") points.sampleIds ??= points.times.map(() => 0);
    points.sampleIds?.push(sampleIdOf(sample));
    points.times.push(sample.timestamp);
    points.values.push(sample.volume);
  }
}
