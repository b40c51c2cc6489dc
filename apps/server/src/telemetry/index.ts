import type { AlarmSite } from "@orzo/core/alarms";
import type { Destination } from "@orzo/core/samples";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { mergeRoutes } from "../gnocchi/exchange.ts";
import type { GnocchiOptions } from "../gnocchi/index.ts";
import { DEFAULT_BODY_LIMIT, mountRoutes } from "../gnocchi/mount.ts";
import { HttpError } from "../gnocchi/wire/errors.ts";
import { alarmRoutes } from "./routes/alarms.ts";
import { capabilityRoutes } from "./routes/capabilities.ts";
import { deliveryRoutes } from "./routes/deliveries.ts";
import { eventRoutes } from "./routes/events.ts";
import { inventoryRoutes } from "./routes/inventory.ts";
import { postingRoutes } from "./routes/posting.ts";
import { quotaRoutes } from "./routes/quotas.ts";
import { sampleRoutes } from "./routes/samples.ts";
import { silenceRoutes } from "./routes/silences.ts";
import { statisticsRoutes } from "./routes/statistics.ts";
import { sendFault } from "./wire/faults.ts";

export interface TelemetryOptions extends GnocchiOptions {
  /** For posted samples. */
  destination: Destination;
  alarms: AlarmSite;
}

/** Queries may come in the body of a GET, which Fastify leaves unread. */
async function readBodyOfGet(request: FastifyRequest): Promise<void> {
  const { "content-length": length = "0", "transfer-encoding": encoding } = request.headers;
  if (request.method !== "GET" || (length === "0" && !encoding)) return;
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of request.raw.iterator({ destroyOnReturn: false })) {
    size += piece.length;
    if (size > DEFAULT_BODY_LIMIT)
      throw new HttpError(413, `The body is over the limit of ${DEFAULT_BODY_LIMIT} bytes`);
    pieces.push(piece);
  }
  request.body = Buffer.concat(pieces);
}

/** Everything under /v2: Ceilometer's API, with Panko's for events and Aodh's for alarms. */
export async function telemetryApi(app: FastifyInstance, options: TelemetryOptions): Promise<void> {
  const routes = mergeRoutes(
    capabilityRoutes,
    inventoryRoutes,
    sampleRoutes,
    postingRoutes(options.destination),
    statisticsRoutes,
    eventRoutes,
    alarmRoutes(options.alarms),
    quotaRoutes(options.alarms),
    silenceRoutes(options.alarms),
    deliveryRoutes,
  );
  app.addHook("preHandler", readBodyOfGet);
  mountRoutes(app, routes, options, { prefix: "/v2", sendError: sendFault });
}
