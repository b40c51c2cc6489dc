import { createResourceType, NameTaken } from "@orzo/core/indexer";
import { MalformedLine, PRECISIONS, writeLineProtocol } from "@orzo/core/ingest";
import manifest from "../../../../../package.json" with { type: "json" };
import type { Exchange, Routes } from "../exchange.ts";
import { badArgument, HttpError } from "../wire/errors.ts";
import { acknowledge, bytesOf, encodingOf, FOREIGN_BODY_LIMIT } from "./foreign-writes.ts";

const QUERY_BODY_LIMIT = 16 << 10;

/** Its WITH clause is about retention, which archive policies decide here. */
const CREATE_DATABASE = /^create\s+database\s+(?:"((?:[^"\\]|\\.)+)"|([a-z_]\w*))(?:\s+with\s[^;]*|\s*);?$/i;

function ping({ reply }: Exchange) {
  reply.header("x-influxdb-version", `Orzo ${manifest.version}`);
}

/** A database is a resource type. Clients send the statement in the URL or as a form. */
async function runQuery(exchange: Exchange) {
  const statement = exchange.query.get("q") ?? new URLSearchParams(bytesOf(exchange).toString()).get("q");
  if (statement === null) throw new HttpError(400, { cause: "Value error", detail: "q", reason: "There is no query" });
  const [, quoted, bare] = CREATE_DATABASE.exec(statement.trim()) ?? [];
  const name = bare ?? quoted?.replace(/\\(.)/g, "$1");
  if (!name) throw new HttpError(501, { cause: "Not implemented error", detail: "q", reason: "Query not implemented" });
  try {
    await createResourceType(exchange.core, exchange.caller, { name });
  } catch (error) {
    if (!(error instanceof NameTaken)) throw error;
  }
}

async function write(exchange: Exchange) {
  const { core, caller, query, request } = exchange;
  const nanosPerUnit = PRECISIONS.get(query.get("precision") || "ns");
  if (nanosPerUnit === undefined) throw badArgument("precision", `Must be one of ${[...PRECISIONS.keys()].join(", ")}`);
  const input = {
    body: bytesOf(exchange),
    gzipped: encodingOf(exchange, ["identity", "gzip"]) === "gzip",
    database: query.get("db") || "influxdb",
    resourceTag: String(request.headers["x-gnocchi-influxdb-tag-resource-id"] || "host"),
    nanosPerUnit,
  };
  try {
    await acknowledge(exchange, 204, writeLineProtocol(core, caller, input));
  } catch (error) {
    if (!(error instanceof MalformedLine)) throw error;
    throw new HttpError(400, {
      cause: "Value error",
      detail: error.missingTag ? "key" : "line",
      reason: error.message,
    });
  }
}

export const influxdbRoutes: Routes = {
  "/v1/influxdb/ping": { GET: ping },
  "/v1/influxdb/query": { POST: runQuery, bodyLimit: QUERY_BODY_LIMIT },
  "/v1/influxdb/write": { POST: write, bodyLimit: FOREIGN_BODY_LIMIT },
};
