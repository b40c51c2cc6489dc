import type { Plugin } from "../plugins/index.ts";

/** Ceilometer's discovery for a pollster that reads its agent's own host. */
export const localNodePlugin: Plugin = {
  name: "local_node",
  setup: () => ({ discoveries: [{ name: "local_node", group: null, discover: async () => ["local_host"] }] }),
};
