import { z } from "zod";

/** What administrators have asked of the agents. Remote agents get it with the reply to a heartbeat. */
export const ordersSchema = z.object({
  /** Changes whenever the rest does. */
  tag: z.string(),
  definitions: z.array(
    z.object({
      name: z.string(),
      revision: z.string(),
      /** JSON, with masks for its secrets. */
      definition: z.string(),
      /** The whole of it, encrypted, if it has secrets. */
      sealed: z.string().nullable(),
    }),
  ),
  controls: z.array(z.object({ name: z.string(), paused: z.boolean(), runAskedAt: z.number().nullable() })),
});

export type Orders = z.output<typeof ordersSchema>;
export type StoredDefinition = Orders["definitions"][number];

export const NO_ORDERS: Orders = { tag: "", definitions: [], controls: [] };
