import { randomUUID } from "node:crypto";

const byId = (v) => ({ "=": { id: v.resource } });

export const resources = {
  "GET /v1/resource/:type": () => ({ query: { details: true, history: true } }),
  "POST /v1/resource/:type": (v) => ({ body: { id: randomUUID(), metrics: { taken: v.metric } } }),
  "DELETE /v1/resource/:type": (v) => ({ body: byId(v) }),
  "POST /v1/search/resource/:type": (v) => ({ effect: "reads", query: { history: true }, body: byId(v) }),

  "GET /v1/resource/:type/:resource": () => ({}),
  "PATCH /v1/resource/:type/:resource": () => ({ body: { project_id: "elsewhere" } }),
  "DELETE /v1/resource/:type/:resource": () => ({}),
  "GET /v1/resource/:type/:resource/history": () => ({}),
  "GET /v1/resource/:type/:resource/metric": () => ({}),
  "POST /v1/resource/:type/:resource/metric": () => ({ body: { more: { archive_policy_name: "low" } } }),

  "resources.list": (v) => [{ input: {} }, { input: { search: v.resource, filter: `id = "${v.resource}"` } }],
  "resources.counts": () => ({ input: { by: "project" } }),
  "resources.get": (v) => ({ input: { id: v.resource } }),
  "resources.revisions": (v) => ({ input: { id: v.resource } }),
  "resources.create": () => ({ makesOwn: true, input: () => ({ originalId: randomUUID() }) }),
  "resources.update": (v) => ({ input: { id: v.resource, projectId: "elsewhere" } }),
  "resources.delete": (v) => ({ input: { id: v.resource } }),

  "resourceTypes.list": () => ({ effect: "shared" }),
  "resourceTypes.create": (v) => ({ by: "admin", input: { name: v.unused } }),
  "resourceTypes.changeAttribute": (v) => ({
    by: "admin",
    input: { type: v.spare, name: "on", definition: { type: "bool", required: false } },
  }),
  "resourceTypes.delete": (v) => ({ by: "admin", input: { name: v.spare } }),
};
