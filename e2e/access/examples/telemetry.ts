import { archiveEvents, archiveSamples } from "../../../packages/core/src/samples/index.ts";

/** Archives a sample and an event of the victim's, both with the id that it returns. */
async function archived(v) {
  const { user, project } = (await v.asOwner("GET /trpc/session.current")).result.data.caller;
  const [id, time] = [`of-${v.spare}`, Date.parse(v.time) * 1000];
  const sample = {
    ...{ name: v.metricName, type: "gauge", unit: "hush-unit", volume: 7654321, resource_id: v.resource },
    ...{ user_id: user, project_id: project, timestamp: time, resource_metadata: { note: "hush" }, source: "hush" },
  };
  const traits = Object.entries({ user_id: user, project_id: project, hush: "hush-value" }).map(([name, value]) => ({
    name,
    type: "text",
    value,
  }));
  await v.transaction(async (tx) => {
    await archiveSamples(tx, [{ ...sample, message_id: id }]);
    await archiveEvents(tx, [{ message_id: id, event_type: "hush.event", generated: time, traits, raw: {} }]);
  });
  return { id, meter: v.metricName, eventType: "hush.event", project };
}

const reading =
  (example = () => ({})) =>
  async (v) => {
    const params = await archived(v);
    return [example(params)].flat().map((more) => ({ params, ...more }));
  };

const ofProject = ({ project }) => [{}, { query: { "q.field": "project", "q.value": project } }];
const byAdmin = () => ({ by: "admin" });
const byId = ({ id }) => ({ input: { id } });

export const telemetry = {
  "GET /v2/capabilities": () => ({ effect: "shared" }),
  "GET /v2/meters": reading((it) => [...ofProject(it), { query: { unique: true } }]),
  "GET /v2/meters/:meter": reading(ofProject),
  "GET /v2/meters/:meter/statistics": reading(() => ({ query: { groupby: "resource_id", period: 60 } })),
  "GET /v2/resources": reading(ofProject),
  "GET /v2/resources/:resource": reading(),
  "GET /v2/samples": reading(ofProject),
  "GET /v2/samples/:id": reading(),
  "POST /v2/query/samples": reading(() => ({
    effect: "reads",
    body: { filter: JSON.stringify({ or: [{ ">": { volume: 0 } }, { not: { "=": { source: "none" } } }] }) },
  })),
  async "POST /v2/meters/:meter"(v) {
    const { project } = await archived(v);
    const sample = { counter_name: "posted", counter_type: "gauge", counter_unit: "B", counter_volume: 1 };
    const bodies = [{ resource_id: v.resource }, { resource_id: v.spare, project_id: project }];
    return bodies.map((more) => ({ params: { meter: "posted" }, body: [{ ...sample, ...more }] }));
  },

  "GET /v2/events": reading(() => [{}, { query: { "q.field": "all_tenants", "q.value": "True" } }]),
  "GET /v2/events/:id": reading(),
  "GET /v2/event_types": reading(byAdmin),
  "GET /v2/event_types/:eventType/traits": reading(() => ({ by: "admin", effect: "shared" })),
  "GET /v2/event_types/:eventType/traits/:trait": reading((it) => ({
    by: "admin",
    params: { ...it, trait: "project_id" },
  })),

  "archive.samples": reading(() => ({ input: {} })),
  "archive.sample": reading(byId),
  "archive.meters": reading(),
  "archive.events": reading(() => ({ input: {} })),
  "archive.event": reading(byId),
  "archive.eventTypes": reading(byAdmin),
  "archive.traits": reading(({ eventType }) => ({ by: "admin", effect: "shared", input: { eventType } })),

  "/v2/*": null,
};
