import { queueDeliveries } from "../../../packages/core/src/alarms/actions/queue.ts";

/** A delivery of the victim's that has failed. */
async function failedDelivery(v) {
  const { user, project } = (await v.asOwner("GET /trpc/session.current")).result.data.caller;
  const alarmId = crypto.randomUUID();
  const notice = { alarmId, alarmName: "hush-alarm", eventId: null, projectId: project, userId: user, severity: "low" };
  const change = { previous: "ok", current: "alarm", reason: "hush", time: Date.now() * 1000, urls: ["log://hush"] };
  return v.transaction(async (tx) => {
    await queueDeliveries(tx, [{ ...notice, ...change }]);
    await tx.delivery.updateMany({ where: { alarmId }, data: { status: "failed" } });
    return tx.delivery.findFirst({ where: { alarmId } });
  });
}

const alarmBody = (name) => ({ name, type: "event", event_rule: { event_type: "some.event" } });
const silenceBody = ({ id }) => ({ match: { alarm_id: id }, comment: "hush-comment", ends_at: "2026-02-01" });

/** Examples about an alarm of the victim's, whose `id` and `project` are the path's parameters. */
const ofAlarm =
  (example = () => ({})) =>
  async (v) => {
    const { alarm_id, project_id } = await v.asOwner("POST /v2/alarms", alarmBody(`hush ${v.metric}`));
    const params = { id: alarm_id, project: project_id };
    return [await example(params, v)].flat().map((more) => ({ params, ...more }));
  };

const searching = (filter) => ({ effect: "reads", body: { filter: JSON.stringify(filter) } });
const quotaOf = ({ project }, limit) => ({ project_id: project, quotas: [{ resource: "alarms", limit }] });

export const aodh = {
  "GET /v2/alarms": ofAlarm(({ project }) => [
    {},
    { query: { "q.field": "project_id", "q.value": project } },
    { by: "admin", query: { "q.field": "all_projects", "q.value": "true" } },
  ]),
  "POST /v2/alarms": ofAlarm(({ project }) => ({ body: { ...alarmBody("new"), project_id: project } })),
  "GET /v2/alarms/:id": ofAlarm(),
  "PUT /v2/alarms/:id": ofAlarm(() => ({ body: alarmBody("renamed") })),
  "DELETE /v2/alarms/:id": ofAlarm(),
  "GET /v2/alarms/:id/state": ofAlarm(() => ({ effect: "shared" })),
  "PUT /v2/alarms/:id/state": ofAlarm(() => ({ body: "alarm" })),
  "GET /v2/alarms/:id/history": ofAlarm(),
  "POST /v2/query/alarms": ofAlarm(({ id }) =>
    searching({ or: [{ "=": { alarm_id: id } }, { "=": { type: "event" } }] }),
  ),
  "POST /v2/query/alarms/history": ofAlarm(({ id }) => searching({ "=": { alarm_id: id } })),

  "GET /v2/quotas": ofAlarm(({ project }) => [{}, { effect: "shared", query: { project_id: project } }]),
  "POST /v2/quotas": ofAlarm((it) => ({ by: "admin", body: quotaOf(it, 5000) })),
  "DELETE /v2/quotas/:project": ofAlarm(async (it, v) => {
    await v.asAdmin("POST /v2/quotas", quotaOf(it, 6000));
    return { by: "admin" };
  }),

  "GET /v2/silences": ofAlarm((it, v) => v.asOwner("POST /v2/silences", silenceBody(it)).then(() => ({}))),
  "POST /v2/silences": ofAlarm((it) => ({ body: silenceBody(it) })),
  "DELETE /v2/silences/:id": ofAlarm(async (it, v) => ({
    params: { id: (await v.asOwner("POST /v2/silences", silenceBody(it))).silence_id },
  })),

  "GET /v2/deliveries": (v) => failedDelivery(v).then(() => ({})),
  "GET /v2/alarms/:id/deliveries": async (v) => ({ params: { id: (await failedDelivery(v)).alarmId } }),
  "POST /v2/deliveries/:id/retry": async (v) => ({ params: { id: (await failedDelivery(v)).id } }),
  "deliveries.list": async (v) => [{ input: {} }, { input: { alarmId: (await failedDelivery(v)).alarmId } }],
  "deliveries.retry": async (v) => ({ input: { id: (await failedDelivery(v)).id } }),
};
