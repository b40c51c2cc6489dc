import type { Core } from "../../core.ts";
import type { Block, CommitSpan, StoredObject } from "../../indexer/catalog/stored-object.ts";
import { applySwap, type Swap } from "../../indexer/catalog/swap.ts";
import { type Lease, takeLeases } from "../../indexer/leases.ts";
import { paced } from "../../storage/index.ts";
import type { Source } from "../format/chunk-decoder.ts";
import type { EncodedBlock } from "../jobs/block-cutter.ts";
import type { Job, JobResult, Task } from "../jobs/index.ts";
import type { ShardRewrite } from "../jobs/rewrite.ts";
import { newObjectName } from "../object-names.ts";
import { Objects } from "../objects.ts";
import { publish } from "../publish.ts";
import { Snapshot } from "../snapshot.ts";

export const leaseNameOf = (shard: number): string => `shard ${shard}`;

export interface SessionOptions {
  /** Whose name the leases are taken in. */
  holder: string;
  /** A budget for operations on the storage. */
  operationsPerSecond?: number;
  /** How many jobs may run at once. */
  workers: number;
  runJob: (job: Job) => Promise<JobResult>;
}

type NewBlock = EncodedBlock & { commits: CommitSpan };

export const withCommits = (
  blocks: readonly EncodedBlock[],
  { firstCommit, lastCommit, committedAt }: CommitSpan,
): NewBlock[] => blocks.map((block) => ({ ...block, commits: { firstCommit, lastCommit, committedAt } }));

/** What every step of metricd does: under its shards' leases, read a snapshot, run jobs on it, and swap their results in. */
export class Session {
  readonly objects: Objects;
  readonly #leases = new Map<string, Lease>();

  constructor(
    readonly core: Core,
    readonly options: SessionOptions,
  ) {
    const { storage, catalog, objects } = core.measures;
    const budget = options.operationsPerSecond;
    this.objects = budget ? new Objects(paced(storage, budget), catalog, objects) : objects;
  }

  /** They are taken anew when next needed, which also waits for a swap of theirs whose outcome is unknown. */
  forget(leases: Iterable<Lease> = this.#leases.values()): void {
    for (const { name } of leases) this.#leases.delete(name);
  }

  /** The leases come before the view, so the step sees all that earlier holders did, and is fenced if a later one comes. */
  async begin(shards: readonly number[], now = this.core.clock()): Promise<Step> {
    const { database, measures } = this.core;
    const names = shards.map(leaseNameOf);
    const leases = names.flatMap((name) => this.#leases.get(name) ?? []);
    const lacking = names.filter((name) => !this.#leases.has(name));
    for (const lease of lacking.length > 0 ? await takeLeases(database, lacking, this.options.holder) : []) {
      this.#leases.set(lease.name, lease);
      leases.push(lease);
    }
    return new Step(this, leases, new Snapshot(await measures.catalog.current(), this.objects, now));
  }
}

/** One piece of work on one snapshot. */
export class Step {
  constructor(
    private readonly session: Session,
    private readonly leases: readonly Lease[],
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
    const written = blocks.map(({ bytes, index }, at) => ({ name: added[at].name, bytes, index }));
    const damage = measures.noteDamage(measures.catalog.lastSeen, this.snapshot.findings.all);

    await publish({ database, objects: this.session.objects }, written, (tx) =>
      applySwap(tx, this.leases, namedAt, { ...swap, added, damage }, clock()),
    ).catch((error) => {
      this.session.forget(this.leases);
      throw error;
    });
    for (const { name } of [...(swap.removed ?? []), ...(swap.folded?.commits ?? [])]) measures.objects.forget(name);
  }
}
