import { writePrometheus } from "@orzo/core/ingest";
import type { Exchange, Routes } from "../exchange.ts";
import { HttpError } from "../wire/errors.ts";
import { readFlag } from "../wire/query.ts";
import { acknowledge, bytesOf, encodingOf, FOREIGN_BODY_LIMIT } from "./foreign-writes.ts";

const MESSAGE = "prometheus.WriteRequest";

function write(exchange: Exchange) {
  // Read as 1.0, a message of 2.0 would seem empty, and be lost in silence.
  const [, message = MESSAGE] = /;\s*proto="?([\w.]+)/i.exec(exchange.request.headers["content-type"] ?? "") ?? [];
  if (message !== MESSAGE) throw new HttpError(415, `The message must be remote write 1.0's ${MESSAGE}`);
  encodingOf(exchange, ["snappy"]);
  const input = { body: bytesOf(exchange), keepLabels: readFlag(exchange, "labels") };
  return acknowledge(exchange, 202, writePrometheus(exchange.core, exchange.caller, input));
}

export const prometheusRoutes: Routes = {
  "/v1/prometheus/write": { POST: write, bodyLimit: FOREIGN_BODY_LIMIT },
};
