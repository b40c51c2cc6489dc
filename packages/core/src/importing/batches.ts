// Walks over the measures of all metrics, in requests of a size that suits Gnocchi.
import { groupBy, type Micros, OrzoError, slices, sumOf } from "../base/index.ts";
import type { ArchivePolicy, Metric } from "../indexer/index.ts";
import { selectMetricsById } from "../indexer/metrics/select.ts";
import type { Findings, Job } from "./job.ts";
import { describeMetric } from "./metrics.ts";
import type { Sides } from "./seam.ts";
import { type Answer, type Buckets, cellsIn, processWaiting, readBuckets } from "./source/aggregates.ts";
import { Unanswered } from "./source/requests.ts";
import { loadStored, resumePoints } from "./stored.ts";

const METRICS_AT_ONCE = 1000;

/** About 5 MB of JSON, and a second or two of one of Gnocchi's workers. */
const VALUES_PER_REQUEST = 100_000;

/** A series is one method of one metric. Gnocchi lays a request's out in a grid, with a row for each time that any has. */
const SERIES_PER_REQUEST = 100;

/** After this many in a row, the fault is Gnocchi's storage and not the metrics'. */
const MAX_UNREAD = 50;

export interface Reading extends Sides {
  metric: Metric;
  /** From `resumePoints`. */
  resumesAt: Micros | null;
}

export interface Walk {
  stage: string;
  /** The name of each metric's policy in Gnocchi, by id. */
  listed: Map<string, string>;
  /** Reads from the start, and not from where the last run stopped. */
  whole: boolean;
  /** Metrics whose waiting measures Gnocchi is to process first. */
  waiting?: Set<string>;
  unread: Findings;
  visit(readings: Reading[]): Promise<void>;
}

interface Batch {
  policy: ArchivePolicy;
  start: Micros;
  members: { metric: Metric; resumesAt: Micros | null }[];
}

/** Runs `work` on the items, some at once. After a failure it starts no more, and waits for those under way. */
export async function forEachOf<Item>(
  items: AsyncGenerator<Item>,
  concurrency: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const worker = async () => {
    for await (const item of items) await work(item);
  };
  const outcomes = await Promise.allSettled(Array.from({ length: concurrency }, worker));
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}

/** Learns how many values the metrics of each policy give. Until then, they are taken to be full. */
class BatchSizes {
  readonly #valuesPerMetric = new Map<string, number>();

  sizeFor(policy: ArchivePolicy, start: Micros): number {
    const methods = policy.aggregationMethods.length;
    const full = methods * sumOf(policy.definition, ({ points }) => points ?? VALUES_PER_REQUEST);
    const values = this.#valuesPerMetric.get(this.#keyOf(policy, start)) ?? full;
    return Math.max(Math.floor(Math.min(VALUES_PER_REQUEST / values, SERIES_PER_REQUEST / methods)), 1);
  }

  /** A few short-lived metrics say little of the others, so a batch at most doubles. */
  learn({ policy, start, members }: Batch, values: number): void {
    const least = VALUES_PER_REQUEST / (2 * this.sizeFor(policy, start));
    this.#valuesPerMetric.set(this.#keyOf(policy, start), Math.max(values / members.length, least));
  }

  #keyOf = ({ name }: ArchivePolicy, start: Micros): string => `${start > 0} ${name}`;
}

/** A batch is read from its earliest start. This is how many of the ascending `starts` that costs little for. */
function countTogether({ definition, aggregationMethods }: ArchivePolicy, starts: Micros[]): number {
  let needless = 0;
  const count = starts.findIndex((start) => {
    const buckets = sumOf(definition, (item) =>
      Math.min((start - starts[0]) / item.granularity, item.points ?? Infinity),
    );
    needless += buckets * aggregationMethods.length;
    return needless > VALUES_PER_REQUEST;
  });
  return count < 0 ? starts.length : count;
}

/** Hands `visit` both sides of every listed metric that Orzo has with the same policy. Several visits may run at once. */
export async function walkMeasures(job: Job<unknown>, walk: Walk): Promise<void> {
  const { core, caller, gnocchi } = job;
  const { listed, stage } = walk;
  const sizes = new BatchSizes();
  let [done, unreadInARow] = [0, 0];

  async function* batches(): AsyncGenerator<Batch> {
    for (const ids of slices([...listed.keys()], METRICS_AT_ONCE)) {
      const found = [...(await selectMetricsById(core, caller, ids)).values()];
      const metrics = found.filter(({ id, policy }) => listed.get(id) === policy.name);
      done += ids.length - metrics.length;
      const points = await resumePoints(core, metrics);
      const all = metrics.map((metric, at) => ({ metric, resumesAt: points[at] }));
      const startOf = ({ resumesAt }: (typeof all)[number]) => (walk.whole ? 0 : (resumesAt ?? 0));
      all.sort((a, b) => startOf(a) - startOf(b) || a.metric.series - b.metric.series);
      for (const group of groupBy(all, (one) => `${startOf(one) > 0} ${one.metric.policy.name}`).values()) {
        while (group.length > 0) {
          const { policy } = group[0].metric;
          const start = startOf(group[0]);
          const starts = group.slice(0, sizes.sizeFor(policy, start)).map(startOf);
          yield { policy, start, members: group.splice(0, countTogether(policy, starts)) };
        }
      }
    }
  }

  function isRead(metric: Metric, answer: Answer): answer is Buckets {
    if (answer === "deleted") return false;
    if (!(answer instanceof Unanswered)) {
      unreadInARow = 0;
      return true;
    }
    walk.unread.add(`${describeMetric(metric)} can't be read: ${answer.message}`);
    if (++unreadInARow < MAX_UNREAD) return false;
    throw new OrzoError("unavailable", `Gnocchi gives no measures (${answer.message}); see its log, then run again`);
  }

  await forEachOf(batches(), job.concurrency, async (batch) => {
    const { policy, start, members } = batch;
    const ids = members.map(({ metric }) => metric.id);
    for (const id of ids) if (walk.waiting?.has(id)) await processWaiting(gnocchi.requests, policy, id);
    const answers = await readBuckets(gnocchi.requests, policy, ids, { start, now: core.clock() });
    const read = members.flatMap((member, at) => {
      const theirs = answers[at];
      return isRead(member.metric, theirs) ? [{ ...member, theirs }] : [];
    });
    sizes.learn(
      batch,
      sumOf(read, ({ theirs }) => cellsIn(theirs)),
    );
    const stored = await loadStored(
      core,
      read.map(({ metric }) => metric),
      start,
    );
    await walk.visit(read.map((one, at) => ({ ...one, ...stored[at], policy, start })));
    done += members.length;
    job.onProgress({ stage, done, total: listed.size });
  });
}
