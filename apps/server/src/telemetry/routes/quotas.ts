import { parseInput } from "@orzo/core";
import { type AlarmSite, getQuota, type Quota, setQuota } from "@orzo/core/alarms";
import { z } from "zod";
import type { Routes } from "../../gnocchi/exchange.ts";
import { readObject } from "../wire/arguments.ts";
import { refuseOtherProjects } from "../wire/faults.ts";

const quotasSchema = z.strictObject({
  project_id: z.string().min(1),
  quotas: z.tuple([z.strictObject({ resource: z.literal("alarms"), limit: z.int32().min(-1) })]),
});

const quotaView = ({ projectId, limit }: Quota) => ({ project_id: projectId, quotas: [{ resource: "alarms", limit }] });

export const quotaRoutes = (site: AlarmSite): Routes => ({
  "/v2/quotas": {
    async GET({ caller, query }) {
      const projectId = query.get("project_id") || undefined;
      if (projectId) refuseOtherProjects(caller, { op: "=", field: "project_id", value: projectId });
      return quotaView(await getQuota(site, caller, { projectId }));
    },
    async POST({ caller, request, reply }) {
      const { project_id, quotas } = parseInput(quotasSchema, readObject(request));
      const quota = await setQuota(site, caller, { projectId: project_id, limit: quotas[0].limit });
      reply.code(201);
      return quotaView(quota);
    },
  },
  "/v2/quotas/:project": {
    async DELETE({ caller, params }) {
      await setQuota(site, caller, { projectId: params.project, limit: null });
    },
  },
});
