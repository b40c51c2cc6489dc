// What a remote agent and the server say to each other. Either side ignores the fields that it does not know.
import { z } from "zod";
import { HOUR, SECOND } from "../../base/index.ts";
import { pluginStatusSchema } from "../agent/plugin-status.ts";
import { pollingReportSchema, reportList, reportNumber, reportText } from "../agent/report.ts";
import { ordersSchema } from "../stored/orders.ts";

export const AGENT_PATHS = {
  heartbeat: "/agent/v1/heartbeat",
  leave: "/agent/v1/leave",
  samples: "/agent/v1/samples",
} as const;

export const MAX_SAMPLES_PER_POST = 5000;

/** No node's id ends in this, so an agent cannot speak for one. */
export const AGENT_SUFFIX = "-agent";

export const agentSchema = z.object({
  id: z
    .string()
    .regex(/^[^\p{Cc}]{1,190}$/u, "must be 1 to 190 characters")
    .endsWith(AGENT_SUFFIX),
});

const refusalsSchema = z.object({
  reason: reportText,
  count: reportNumber,
  example: reportText,
  at: reportNumber,
  intended: z.literal(true).optional(),
});

export const heartbeatSchema = agentSchema.extend({
  version: reportText,
  startedAt: reportNumber,
  timeout: z.number().min(SECOND).max(HOUR),
  flow: reportList(
    z.object({ stage: reportText, received: reportNumber, passed: reportNumber, refused: reportList(refusalsSchema) }),
  ),
  polling: pollingReportSchema.optional(),
  /** Of the orders that it has. */
  ordersTag: reportText.optional(),
  plugins: reportList(pluginStatusSchema).optional(),
});

export type Heartbeat = z.output<typeof heartbeatSchema>;

export const heartbeatReplySchema = z.object({
  /** Only if they are new to the agent. */
  orders: ordersSchema.optional(),
  peers: z.array(z.object({ id: z.string(), shares: pollingReportSchema.shape.shares })),
});

/** Each sample is checked by itself, so that a bad one does not hold up the others. */
export const samplesSchema = z.object({ samples: z.array(z.unknown()).max(MAX_SAMPLES_PER_POST) });

export const samplesReplySchema = z.object({ accepted: z.number(), refused: z.number() });
