import { MINUTE } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Block, CommitSpan, StoredObject } from "../../indexer/catalog/stored-object.ts";
import { applySwap, type Swap } from "../../indexer/catalog/swap.ts";
import { extendLease, type Lease, LeaseLost, takeLease } from "../../indexer/leases.ts";
import type { Source } from "../format/chunk-decoder.ts";
import type { EncodedBlock } from "../jobs/block-cutter.ts";
import type { Job, JobResult, Task } from "../jobs/index.ts";
import type { ShardRewrite } from "../jobs/rewrite.ts";
import { newObjectName } from "../object-names.ts";
import { publish } from "../publish.ts";
import { Snapshot } from "../snapshot.ts";

export const METRICD_LEASE = "metricd";

export const LEASE_TIME = MINUTE;

export interface MetricdOptions {
  /** The same across restarts of a node, so that it gets its lease back at once, and different on every other. */
  nodeId: string;
  /** How many jobs may run at once. */
  workers: number;
  runJob: (job: Job) => Promise<JobResult>;
}

type NewBlock = EncodedBlock & { commits: CommitSpan };

export const withCommits = (
  blocks: readonly EncodedBlock[],
  { firstCommit, lastCommit, committedAt }: CommitSpan,
): NewBlock[] => blocks.map((block) => ({ ...block, commits: { firstCommit, lastCommit, committedAt } }));

/** What every step of metricd does: under the lease, read a snapshot, run jobs on it, and swap their results in. */
export class Session {
  #lease: Lease | null = null;
  #renewedAt = 0;
  #holding: Promise<boolean> | undefined;

  constructor(
    readonly core: Core,
    readonly options: MetricdOptions,
  ) {}

  /** Takes or renews the lease. False while another node has it. */
  hold(): Promise<boolean> {
    this.#holding ??= this.#takeOrRenew().finally(() => {
      this.#holding = undefined;
    });
    return this.#holding;
  }

  async #takeOrRenew(): Promise<boolean> {
    const { database, clock, uptime } = this.core;
    if (this.#lease && uptime() - this.#renewedAt < LEASE_TIME / 3) return true;
    const now = clock();
    this.#lease &&= await extendLease(database.queries, this.#lease, now + LEASE_TIME);
    this.#lease ??= await takeLease(database, METRICD_LEASE, this.options.nodeId, now, now + LEASE_TIME);
    this.#renewedAt = uptime();
    return this.#lease !== null;
  }

  /** After a swap that failed. Taking the lease anew waits for that swap, in case it is still to be committed. */
  forgetLease(): void {
    this.#lease = null;
  }

  async release(): Promise<void> {
    if (this.#lease) await extendLease(this.core.database.queries, this.#lease, 0);
    this.#lease = null;
  }

  /** The lease is read before the view, so the step sees all that earlier holders did, and is fenced if a later one comes. */
  async begin(now = this.core.clock()): Promise<Step> {
    const lease = (await this.hold()) && this.#lease;
    if (!lease) throw new LeaseLost(METRICD_LEASE);
    const { measures } = this.core;
    return new Step(this, lease, new Snapshot(await measures.catalog.current(), measures.objects, now));
  }
}

/** One piece of work on one snapshot. */
export class Step {
  constructor(
    private readonly session: Session,
    private readonly lease: Lease,
    readonly snapshot: Snapshot,
  ) {}

  get view() {
    return this.snapshot.view;
  }

  /** The objects whole, but for those that cannot be read at all. */
  async sources(objects: readonly StoredObject[]): Promise<Source[]> {
    const sources = await Promise.all(objects.map((object) => this.snapshot.source(object)));
    return sources.filter((source) => source !== null);
  }

  async run(sources: Source[], task: Task): Promise<JobResult> {
    const result = await this.session.options.runJob({ ...task, sources, now: this.snapshot.now });
    result.damage.forEach(this.snapshot.findings.add);
    return result;
  }

  /** Replaces one block with what the rewrite leaves of it, in the same place in the commit order. */
  async rewrite(block: Block, rewrite: ShardRewrite): Promise<void> {
    const { blocks } = await this.run(await this.sources([block]), { rewrite: [rewrite] });
    await this.swap(withCommits(blocks, block), { removed: [block] });
  }

  /** Stores the blocks and applies the swap, with the damage met so far. */
  async swap(blocks: readonly NewBlock[], swap: Omit<Swap, "added" | "damage">): Promise<void> {
    const { database, measures, clock } = this.session.core;
    const namedAt = measures.catalog.lastSeen.marks.head;
    const added = blocks.map(({ track, extent, commits }): Block => {
      return { name: newObjectName(track.kind, namedAt), writtenAt: clock(), ...track, ...extent, ...commits };
    });
    const written = blocks.map(({ bytes }, at) => ({ name: added[at].name, bytes }));
    const damage = measures.noteDamage(measures.catalog.lastSeen, this.snapshot.findings.all);

    await publish({ database, objects: measures.objects }, written, (tx) =>
      applySwap(tx, this.lease, namedAt, { ...swap, added, damage }, clock()),
    ).catch((error) => {
      this.session.forgetLease();
      throw error;
    });
    for (const { name } of swap.removed ?? []) measures.objects.forget(name);
  }
}
