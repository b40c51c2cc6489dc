import { MAX_TIME, OrzoError, parseIsoTime } from "@orzo/core";
import { type Dict, getOwn, isDict, setOwn, toJson, type Value } from "@orzo/core/expression";
import { METRIC_KINDS } from "@orzo/core/indexer";
import { type Destination, type PostedSample, postSamples } from "@orzo/core/samples";
import type { Routes } from "../../gnocchi/exchange.ts";
import { readBody, textOf } from "../wire/arguments.ts";
import { fault, invalidInput, shown } from "../wire/faults.ts";
import { counterView } from "../wire/views.ts";

const BODY_LIMIT = 8 << 20;

const REQUIRED = ["counter_name", "counter_type", "counter_unit", "counter_volume", "resource_id"];
const OPTIONAL = ["user_id", "project_id", "source", "timestamp", "resource_metadata", "message_id", "recorded_at"];

/** The first dot of a key nests it, as upstream has it, unless another key is in the way. */
function nested(flat: Dict): Dict {
  const metadata: Dict = {};
  for (const [key, value] of Object.entries(flat)) {
    const [, outer, inner] = /^([^.]+)\.(.+)$/s.exec(key) ?? [];
    if (outer === undefined || Object.hasOwn(flat, outer)) setOwn(metadata, key, value);
    else {
      const dict = (getOwn(metadata, outer) ?? {}) as Dict;
      setOwn(dict, inner, value);
      setOwn(metadata, outer, dict);
    }
  }
  return metadata;
}

function readSample(input: Value, meter: string): PostedSample {
  if (!isDict(input)) throw invalidInput("samples", input, "Wrong type. Expected an object");
  const unknown = Object.keys(input).find((key) => !REQUIRED.includes(key) && !OPTIONAL.includes(key));
  if (unknown !== undefined) throw fault(`Unknown attribute for argument samples: ${shown(unknown)}`);
  const text = (key: string) => ((input[key] ?? null) === null ? undefined : textOf(key, input[key]));
  const [name, kind, unit, volume, resource_id] = REQUIRED.map((key) => {
    const value = text(key);
    if (value === undefined) throw invalidInput(key, null, "Mandatory field missing.");
    return value;
  });

  if (name !== meter) throw invalidInput("counter_name", name, `should be ${shown(meter)}`);
  if (input.message_id) throw invalidInput("message_id", input.message_id, "The message_id must not be set");
  const type = METRIC_KINDS.find((it) => it === kind);
  if (!type) throw invalidInput("counter_type", kind, `The counter type must be: ${METRIC_KINDS.join(", ")}`);
  if (volume.trim() === "" || !Number.isFinite(Number(volume))) {
    throw invalidInput("counter_volume", volume, "must be a finite number");
  }
  const timestamp = input.timestamp ? parseIsoTime(textOf("timestamp", input.timestamp)) : undefined;
  if (timestamp !== undefined && !(timestamp >= 0 && timestamp <= MAX_TIME)) {
    throw invalidInput("timestamp", input.timestamp, "must be an ISO 8601 time from 1970 to 2255");
  }
  const metadata = input.resource_metadata ?? {};
  if (!isDict(metadata)) throw invalidInput("resource_metadata", metadata, "Wrong type. Expected an object");
  return {
    ...{ name, type, unit, volume: Number(volume), resource_id, timestamp, resource_metadata: nested(metadata) },
    ...{ user_id: text("user_id"), project_id: text("project_id"), source: text("source") },
  };
}

/** Core's refusal of a sample's field, in the API's words. */
function translated(error: unknown, samples: Value[]): unknown {
  const [at, field] = error instanceof OrzoError ? (error.field ?? []) : [];
  if (typeof at !== "number" || typeof field !== "string") return error;
  const name = REQUIRED.find((key) => key === `counter_${field}`) ?? field;
  return invalidInput(name, getOwn(samples[at], name), (error as OrzoError).message.replace(`${at}.${field}: `, ""));
}

export const postingRoutes = (destination: Destination): Routes => ({
  "/v2/meters/:meter": {
    bodyLimit: BODY_LIMIT,
    async POST({ core, caller, request, reply, params }) {
      const body = readBody(request);
      if (!Array.isArray(body) || body.length === 0)
        throw fault("Samples should be included in the request, as a list");
      const posted = body.map((item) => readSample(item, params.meter));
      const samples = await postSamples(core, caller, posted, destination).catch((error) => {
        throw translated(error, body);
      });
      reply.code(201);
      return toJson(samples.map(counterView));
    },
  },
});
