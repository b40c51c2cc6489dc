import { v7 as timeOrderedUuid } from "uuid";
import { z } from "zod";
import {
  type Caller,
  groupBy,
  HOUR,
  mayCreate,
  minOf,
  OrzoError,
  parseInput,
  requirePermission,
  slices,
  spansProjects,
  sumOf,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import { type Dict, isDict, toJson } from "../expression/index.ts";
import { MAX_SQL_LIST } from "../indexer/database.ts";
import { isAmong, sql } from "../indexer/listing/sql.ts";
import { METRIC_KINDS } from "../indexer/metrics/metric.ts";
import { resourceIdFor } from "../indexer/resources/ids.ts";
import { shortText } from "../indexer/text.ts";
import type { Intake } from "../pipeline/intake.ts";
import type { Sample } from "../pipeline/sample.ts";
import { ARCHIVE_LIMITS } from "./schemas.ts";
import { ownsSample } from "./scope.ts";
import { repeatedKeyLength } from "./stored.ts";

const { postedSamples, postedMetadataBytes, metadataBytes } = ARCHIVE_LIMITS;

/** For members, whose sample would otherwise claim a resource for a time when it has gone to another project. */
const MAX_TIME_AHEAD = HOUR;

const OTHERS_RESOURCE = "post samples of a resource that is not your project's";

const postedSchema = z
  .array(
    z.object({
      name: shortText.min(1),
      type: z.enum(METRIC_KINDS),
      unit: shortText,
      volume: z.number(),
      resource_id: shortText.min(1),
      /** These default to the caller's, to now and to "openstack". */
      user_id: shortText.nullish(),
      project_id: shortText.nullish(),
      timestamp: z.int().min(0).optional(),
      source: shortText.nullish(),
      resource_metadata: z
        .custom<Dict>(isDict, "must be a dictionary")
        .refine(
          (it) => !isDict(it) || Buffer.byteLength(toJson(it)) + repeatedKeyLength(it) <= postedMetadataBytes,
          `must be at most ${postedMetadataBytes} bytes, with nested keys spelled out`,
        )
        .optional(),
    }),
  )
  .max(postedSamples, `One request takes at most ${postedSamples} samples`)
  .refine(
    (samples) => sumOf(samples, (it) => repeatedKeyLength(it.resource_metadata ?? {})) <= metadataBytes,
    `One request takes at most ${metadataBytes >> 20} MiB of nested keys, spelled out`,
  );

export type PostedSample = z.input<typeof postedSchema>[number];

export interface Destination {
  intake: Intake;
  /** Of the resources that the pipeline makes. */
  creator: string;
}

/** Where no sink stores resources, the archive tells whose they are: transformers still keep one state for each. */
async function refuseOthersArchived({ database }: Core, caller: Caller, names: string[]): Promise<void> {
  const streams = await database.queries.$queryRaw<Pick<Sample, "resource_id" | "project_id" | "user_id">[]>`
    SELECT DISTINCT resource_id, project_id, user_id FROM sample_stream
    WHERE ${isAmong(database.dialect, sql`resource_id`, names)}`;
  for (const owners of groupBy(streams, (stream) => stream.resource_id).values()) {
    requirePermission(
      owners.some((owner) => ownsSample(caller, owner)),
      OTHERS_RESOURCE,
    );
  }
}

/**
 * The pipeline writes with full rights, so a sample could otherwise take over another project's resource, or rewrite
 * the time in which a resource was another's.
 */
async function refuseOthersResources(core: Core, caller: Caller, samples: Sample[], creator: string): Promise<void> {
  const byResource = groupBy(samples, (sample) => resourceIdFor(sample.resource_id.replaceAll("/", "_"), creator));
  const earliest = new Map(Array.from(byResource, ([id, its]) => [id, minOf(its, (sample) => sample.timestamp)]));
  for (const ids of slices([...byResource.keys()], MAX_SQL_LIST)) {
    const since = minOf(ids, (id) => earliest.get(id) ?? 0);
    const revisions = await core.database.queries.resourceRevision.findMany({
      where: { resourceId: { in: ids }, OR: [{ revisionEnd: null }, { revisionEnd: { gt: since } }] },
      select: { resourceId: true, projectId: true, userId: true, revisionEnd: true },
    });
    for (const { resourceId, projectId, userId, revisionEnd } of revisions) {
      const counts = revisionEnd === null || ((projectId ?? userId) && revisionEnd > (earliest.get(resourceId) ?? 0));
      requirePermission(!counts || ownsSample(caller, { project_id: projectId, user_id: userId }), OTHERS_RESOURCE);
      byResource.delete(resourceId);
    }
  }
  const unknown = new Set([...byResource.values()].flat().map((sample) => sample.resource_id));
  await refuseOthersArchived(core, caller, [...unknown]);
}

/** Sends all the samples through the pipeline, or refuses all. Returns them as they were sent. */
export async function postSamples(
  core: Core,
  caller: Caller,
  input: PostedSample[],
  { intake, creator }: Destination,
): Promise<Sample[]> {
  requirePermission(mayCreate(caller), "post samples");
  const now = core.clock();
  const samples = parseInput(postedSchema, input).map((posted, at): Sample => {
    const owner = { user_id: posted.user_id || caller.user, project_id: posted.project_id || caller.project };
    if (!ownsSample(caller, owner)) {
      const problem = owner.project_id
        ? "can not post samples to other projects"
        : "can not post samples for other users";
      throw new OrzoError("invalid", problem, { field: [at, owner.project_id ? "project_id" : "user_id"] });
    }
    if (!spansProjects(caller) && (posted.timestamp ?? now) > now + MAX_TIME_AHEAD) {
      throw new OrzoError("invalid", "must be at most an hour ahead", { field: [at, "timestamp"] });
    }
    return {
      ...posted,
      ...owner,
      timestamp: posted.timestamp ?? now,
      // The prefix tells posted samples from those that Orzo collected.
      source: `${owner.project_id ?? "None"}:${posted.source || "openstack"}`,
      resource_metadata: posted.resource_metadata ?? {},
      message_id: timeOrderedUuid(),
    };
  });
  if (!spansProjects(caller)) await refuseOthersResources(core, caller, samples, creator);
  await intake.accept({ samples, events: [] });
  return samples;
}
