import {
  countResources,
  createResource,
  deleteResource,
  displayNameOf,
  getResource,
  getResourceType,
  listResources,
  type Resource,
  resourceHistory,
  updateResource,
} from "@orzo/core/indexer";
import { newResourceSchema, resourceChangeSchema } from "@orzo/core/indexer/resources/schemas";
import { z } from "zod";
import { filterOf } from "../filter-text.ts";
import { PAGE_SIZE, pageOf } from "../page.ts";
import { router, signedInProcedure } from "../trpc.ts";

const REVISIONS_PER_PAGE = 20;

const refSchema = z.object({ id: z.string() });

const listSchema = z.object({
  search: z.string().optional(),
  type: z.string().optional(),
  projectId: z.string().optional(),
  /** A filter string of the v1 API. */
  filter: z.string().default(""),
  sort: z.enum(["displayName", "type", "projectId", "startedAt", "endedAt"]).default("displayName"),
  descending: z.boolean().optional(),
  marker: z.string().optional(),
});

const named = (resource: Resource) => ({ ...resource, displayName: displayNameOf(resource.attributes) });

export const resourcesRouter = router({
  list: signedInProcedure.input(listSchema).query(async ({ ctx: { core, caller }, input }) => {
    const { filter, sort, descending, marker, ...wanted } = input;
    const found = await listResources(core, caller, {
      ...wanted,
      filter: filterOf(core, caller, filter),
      sort: [{ key: sort, descending, nulls: "last" }, ...(sort === "displayName" ? [] : [{ key: "displayName" }])],
      marker: marker === undefined ? undefined : { id: marker },
      limit: PAGE_SIZE + 1,
    });
    const { rows, next } = pageOf(found);
    return {
      resources: rows.map(named).map(({ metrics, ...rest }) => ({ ...rest, metricCount: metrics.length })),
      next,
    };
  }),

  counts: signedInProcedure
    .input(z.object({ by: z.enum(["type", "project"]) }))
    .query(({ ctx, input }) => countResources(ctx.core, ctx.caller, input.by)),

  get: signedInProcedure.input(refSchema).query(async ({ ctx: { core, caller }, input }) => {
    const resource = await getResource(core, caller, input);
    return { ...named(resource), definition: await getResourceType(core, caller, resource.type) };
  }),

  /** Newest first, each with the one that it replaced, if that is still kept. */
  revisions: signedInProcedure
    .input(refSchema.extend({ before: z.int32().optional() }))
    .query(async ({ ctx: { core, caller }, input: { id, before } }) => {
      const page = {
        sort: [{ key: "revision", descending: true }],
        marker: before === undefined ? undefined : { id, revision: before },
        limit: REVISIONS_PER_PAGE + 1,
      };
      const found = (await resourceHistory(core, caller, { id }, page)).map(({ metrics: _, ...revision }) => revision);
      return {
        revisions: found
          .slice(0, REVISIONS_PER_PAGE)
          .map((state, at) => ({ state, previous: found.at(at + 1) ?? null })),
        next: found.length > REVISIONS_PER_PAGE ? found[REVISIONS_PER_PAGE - 1].revision : null,
      };
    }),

  create: signedInProcedure
    .input(newResourceSchema.omit({ internal: true, metrics: true }))
    .mutation(async ({ ctx, input }) => named(await createResource(ctx.core, ctx.caller, input))),

  update: signedInProcedure
    .input(resourceChangeSchema.omit({ metrics: true, addMetrics: true }).extend(refSchema.shape))
    .mutation(async ({ ctx, input: { id, ...change } }) => {
      await updateResource(ctx.core, ctx.caller, { id }, change);
    }),

  delete: signedInProcedure.input(refSchema).mutation(({ ctx, input }) => deleteResource(ctx.core, ctx.caller, input)),
});
