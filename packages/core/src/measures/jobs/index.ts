// metricd's heavy work, as pure functions from bytes to bytes. Jobs and results survive structured cloning,
// so they can run on worker threads.
import { sumOf } from "../../base/index.ts";
import type { Damage } from "../../indexer/catalog/stored-object.ts";
import { ChunkDecoder, type Source } from "../format/chunk-decoder.ts";
import { Findings } from "../format/findings.ts";
import type { EncodedBlock } from "./block-cutter.ts";
import { rewriteShard, type ShardRewrite } from "./rewrite.ts";
import { type Carry, rollUpSeries, type SeriesRollUp } from "./roll-up.ts";

export type Task = { rewrite: ShardRewrite[] } | { rollUp: SeriesRollUp[] };

/** The sources are in commit order. */
export type Job = Task & { sources: Source[]; now: number };

export interface JobResult {
  blocks: EncodedBlock[];
  /** One for each series that was rolled up. */
  carries: Carry[];
  damage: Damage[];
  /** In the chunks that were decoded, and in those that were damaged. */
  readRows: number;
  lostRows: number;
}

export function runJob(job: Job): JobResult {
  const findings = new Findings(job.now);
  const decoders = job.sources.map((source) => new ChunkDecoder(source, findings.add));
  const { blocks, carries } =
    "rollUp" in job
      ? rollUpSeries(decoders, job.rollUp)
      : { blocks: job.rewrite.flatMap((rewrite) => rewriteShard(decoders, rewrite)), carries: [] };
  const readRows = sumOf(decoders, (decoder) => decoder.readRows);
  const lostRows = sumOf(decoders, (decoder) => decoder.lostRows);
  return { blocks, carries, damage: findings.all, readRows, lostRows };
}
