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

export const aodh = {
  "deliveries.list": async (v) => [{ input: {} }, { input: { alarmId: (await failedDelivery(v)).alarmId } }],
  "deliveries.retry": async (v) => ({ input: { id: (await failedDelivery(v)).id } }),
};
