import { v7 as timeOrderedUuid } from "uuid";
import { z } from "zod";
import {
  type Caller,
  mayCreate,
  OrzoError,
  parseInput,
  requirePermission,
  slices,
  spansProjects,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import { type Dict, isDict, toJson } from "../expression/index.ts";
import { MAX_SQL_LIST } from "../indexer/database.ts";
import { METRIC_KINDS } from "../indexer/metrics/metric.ts";
import { resourceIdFor } from "../indexer/resources/ids.ts";
import { shortText } from "../indexer/text.ts";
import type { Intake } from "../pipeline/intake.ts";
import type { Sample } from "../pipeline/sample.ts";
import { ARCHIVE_LIMITS } from "./schemas.ts";
import { ownsSample } from "./scope.ts";

const { postedSamples, postedMetadataBytes } = ARCHIVE_LIMITS;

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
          (it) => Buffer.byteLength(toJson(it)) <= postedMetadataBytes,
          `must be at most ${postedMetadataBytes} bytes`,
        )
        .optional(),
    }),
  )
  .max(postedSamples, `One request takes at most ${postedSamples} samples`);

export type PostedSample = z.input<typeof postedSchema>[number];

export interface Destination {
  intake: Intake;
  /** Of the resources that the pipeline makes. */
  creator: string;
}

/** The pipeline writes with full rights, so a sample could otherwise take over another project's resource. */
async function refuseOthersResources(core: Core, caller: Caller, samples: Sample[], creator: string): Promise<void> {
  const names = new Set(samples.map((sample) => sample.resource_id.replaceAll("/", "_")));
  for (const ids of slices(
    Array.from(names, (name) => resourceIdFor(name, creator)),
    MAX_SQL_LIST,
  )) {
    const owners = await core.database.queries.resourceRevision.findMany({
      where: { resourceId: { in: ids }, revisionEnd: null },
      select: { projectId: true, userId: true },
    });
    const areOwn = owners.every(({ projectId, userId }) =>
      ownsSample(caller, { project_id: projectId, user_id: userId }),
    );
    requirePermission(areOwn, "post samples of a resource that is not your project's");
  }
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
