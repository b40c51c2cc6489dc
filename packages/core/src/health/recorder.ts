import { Flow, type Micros, SECOND, sumOf } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Incoming } from "../indexer/catalog/stored-object.ts";
import { ownSeries } from "../indexer/metrics/own.ts";
import { addMeasures } from "../measures/index.ts";
import { OPERATIONS } from "../storage/index.ts";
import { ensureOwnMetrics, forgetDepartedNodes, ownCaller, REFUSED_PREFIX } from "./own-metrics.ts";

/** By metric name. */
type Values = Map<string, number>;

/** Records wait in memory while the store refuses them: a day's worth, at one a minute. */
const MAX_UNSTORED = 1440;

const MAX_NAME_LENGTH = 200;

/** What this node has counted since it started. */
function countersOf({ flow, measures }: Core): Values {
  const stages = flow.counts();
  const passedBy = (name: string) => stages.find(({ stage }) => stage === name)?.passed ?? 0;
  const stores = measures.storage.usage.map(({ operations }) => operations);
  const counters: Values = new Map([
    ["measures.accepted", passedBy("incoming")],
    ["measures.folded", passedBy("metricd")],
    ["storage.put.bytes", sumOf(stores, (store) => store.put.bytes)],
    ["storage.read.bytes", sumOf(stores, (store) => store.read.bytes)],
    ["storage.failures", sumOf(stores.flatMap(Object.values), ({ failures }) => failures)],
  ]);
  for (const name of OPERATIONS) {
    counters.set(
      `storage.${name}`,
      sumOf(stores, (store) => store[name].count),
    );
  }
  for (const { stage, refused } of stages) {
    for (const { reason, count } of refused.filter(({ intended }) => !intended)) {
      const name = `${REFUSED_PREFIX}${stage}: ${reason}`.replaceAll("/", " ").slice(0, MAX_NAME_LENGTH);
      counters.set(name, count + (counters.get(name) ?? 0));
    }
  }
  return counters;
}

/** From the catalog alone: `storeStatus` is exact, but may read every waiting commit from the storage. */
async function gaugesOf(core: Core): Promise<Values> {
  const view = await core.measures.catalog.current();
  const own = await ownSeries(core.database.queries);
  const isOwn = ({ firstSeries, lastSeries, rowCount }: Incoming) =>
    own.has(firstSeries) && own.has(lastSeries) && rowCount <= own.size;
  const waiting = view.incoming.filter((commit) => !isOwn(commit));
  return new Map([
    ["backlog.measures", sumOf(waiting, (commit) => commit.rowCount)],
    ["backlog.age", waiting.length === 0 ? 0 : Math.max(core.clock() - waiting[0].committedAt, 0) / SECOND],
    ["stored.bytes", sumOf([...view.incoming, ...[...view.blocks.values()].flat()], (object) => object.size)],
  ]);
}

/** Stores this node's health as metrics, in one commit for each interval. */
export class HealthRecorder {
  readonly #startedAt: Micros;
  #previous: { uptime: Micros; counters: Values };
  #unstored: { time: Micros; values: Values }[] = [];
  #registered: { resourceId: string; names: Set<string> } | undefined;
  #recording: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    private readonly options: { nodeId: string; interval: Micros },
  ) {
    this.#startedAt = core.clock();
    this.#previous = { uptime: core.uptime(), counters: countersOf(core) };
  }

  /** Nothing is written until the first interval has passed. */
  start(): void {
    this.#timer = setInterval(() => this.record(), this.options.interval / 1000);
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await this.#recording;
  }

  /** Never rejects. What can't be stored now goes with the next record, so an outage is in the history afterwards. */
  record(): Promise<void> {
    this.#recording ??= this.#measure()
      .then(() => this.#store())
      .catch((err) => {
        this.#registered = undefined;
        this.core.log.warn({ err }, "Could not store this node's own metrics");
      })
      .finally(() => {
        this.#recording = undefined;
      });
    return this.#recording;
  }

  async #measure(): Promise<void> {
    const { core, options } = this;
    const before = this.#previous;
    const now = { uptime: core.uptime(), counters: countersOf(core) };
    const seconds = (now.uptime - before.uptime) / SECOND;
    const values: Values = new Map();
    for (const [name, count] of now.counters) values.set(name, (count - (before.counters.get(name) ?? 0)) / seconds);
    this.#previous = now;

    // Whole intervals from the start, or a timer's jitter would put two records in one bucket and none in the next.
    const time = this.#startedAt + Math.round((core.clock() - this.#startedAt) / options.interval) * options.interval;
    this.#unstored = [...this.#unstored.slice(1 - MAX_UNSTORED), { time, values }];
    for (const [name, value] of await gaugesOf(core)) values.set(name, value);
  }

  async #store(): Promise<void> {
    const { core } = this;
    const names = [...new Set(this.#unstored.flatMap(({ values }) => [...values.keys()]))];
    const resourceId = await this.#register(names);
    const writes = names.map((name) => {
      const records = this.#unstored.filter(({ values }) => values.has(name));
      return {
        metric: { resourceId, name },
        times: records.map(({ time }) => time),
        values: records.map(({ values }) => values.get(name) ?? 0),
      };
    });
    // A flow and a commit of their own, so that the node's counts and `gaugesOf` are of users' measures.
    await addMeasures({ ...core, flow: new Flow(core.clock) }, ownCaller, writes, { alone: true });
    this.#unstored = [];
  }

  async #register(names: string[]): Promise<string> {
    const known = this.#registered;
    if (known && names.every((name) => known.names.has(name))) return known.resourceId;
    if (!known) await forgetDepartedNodes(this.core);
    const resourceId = await ensureOwnMetrics(this.core, this.options.nodeId, names);
    this.#registered = { resourceId, names: new Set(names) };
    return resourceId;
  }
}
