import { randomUUID } from "node:crypto";
import { SECOND } from "../../../packages/core/src/base/index.ts";

const heartbeat = { id: "walk-agent", version: "1", startedAt: 0, timeout: 20 * SECOND, flow: [] };

/** Without Keystone's credentials it has nothing to call. */
const definitionOf = (name) => ({
  name,
  sample_type: "gauge",
  unit: "B",
  value_attribute: "size",
  endpoint_type: "image",
  url_path: "v2/images",
});

const onStored =
  (example) =>
  async ({ asAdmin }) => {
    const name = `walk-${randomUUID()}`;
    await asAdmin("POST /trpc/pollsters.save", { definition: definitionOf(name) });
    return { by: "admin", ...example, input: { name, ...example.input } };
  };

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
  "pollsters.stored": () => ({ by: "admin", effect: "shared" }),
  "pollsters.authenticators": () => ({ by: "admin", effect: "shared" }),
  "pollsters.get": onStored({ effect: "shared" }),
  "pollsters.export": () => ({ by: "admin", effect: "shared", input: {} }),
  "pollsters.test": (v) => ({ by: "admin", effect: "shared", input: { definition: definitionOf(v.unused) } }),
  "pollsters.save": (v) => ({ by: "admin", input: { definition: definitionOf(v.unused) } }),
  "pollsters.import": (v) => ({ by: "admin", input: { text: JSON.stringify(definitionOf(v.unused)) } }),
  "pollsters.delete": onStored({}),
  "pollsters.pause": onStored({ input: { paused: true } }),
  "pollsters.runNow": onStored({}),
  "pollsters.list": () => ({ by: "admin", effect: "shared" }),
};
