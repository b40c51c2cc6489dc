import { SECOND } from "../../../packages/core/src/base/index.ts";

const heartbeat = { id: "walk-agent", version: "1", startedAt: 0, timeout: 20 * SECOND, flow: [] };

export const polling = {
  "POST /agent/v1/heartbeat": () => ({ by: "admin", body: heartbeat }),
  "POST /agent/v1/leave": async ({ asAdmin }) => {
    await asAdmin("POST /agent/v1/heartbeat", heartbeat);
    return { by: "admin", body: { id: heartbeat.id } };
  },
  "POST /agent/v1/samples": ({ resource, time }) => {
    const sample = { name: "walk", type: "gauge", unit: "B", volume: 1, source: "walk", resource_metadata: {} };
    const whose = { user_id: null, project_id: null, resource_id: `beside-${resource}` };
    return { by: "admin", body: { samples: [{ ...sample, ...whose, timestamp: Date.parse(time) * 1000 }] } };
  },
  "pollsters.list": () => ({ by: "admin", effect: "shared" }),
};
