import { spansProjects } from "@orzo/core";
import { listAlarms } from "@orzo/core/alarms";
import { displayNameOf, listMetrics, listResources, shortText } from "@orzo/core/indexer";
import { z } from "zod";
import { router, signedInProcedure } from "../trpc.ts";

const OF_EACH_KIND = 6;

export const paletteRouter = router({
  search: signedInProcedure
    .input(z.strictObject({ search: shortText }))
    .query(async ({ ctx: { core, caller, alarms: site }, input }) => {
      const query = { ...input, limit: OF_EACH_KIND };
      const metrics = await listMetrics(core, caller, { ...query, sort: [{ key: "name" }] });
      const resources = await listResources(core, caller, query);
      const alarms = await listAlarms(site, caller, { ...query, allProjects: spansProjects(caller) });
      return {
        alarms: alarms.map(({ id, name, state, enabled }) => ({ id, name, firing: enabled && state === "alarm" })),
        metrics: metrics.map(({ id, name, resource }) => ({
          id,
          name: name ?? id,
          resource: resource && (resource.displayName ?? resource.originalId),
        })),
        resources: resources.map(({ id, type, originalId, attributes }) => ({
          id,
          type,
          name: displayNameOf(attributes) ?? originalId,
        })),
      };
    }),
});
