import { writeCollectd } from "@orzo/core/ingest";
import type { Exchange, Routes } from "../exchange.ts";
import { readFlag } from "../wire/query.ts";
import { acknowledge, bytesOf, encodingOf } from "./foreign-writes.ts";

/** It is parsed in one piece. collectd's own buffer is 4 KiB by default. */
const BODY_LIMIT = 4 << 20;

function write(exchange: Exchange) {
  encodingOf(exchange, ["identity"]);
  const input = { body: bytesOf(exchange), rates: readFlag(exchange, "rates") };
  return acknowledge(exchange, 204, writeCollectd(exchange.core, exchange.caller, input));
}

export const collectdRoutes: Routes = {
  "/v1/collectd/write": { POST: write, bodyLimit: BODY_LIMIT },
};
