import { type Core, messageOf, OrzoError, sumOf } from "@orzo/core";
import {
  canonicalUuid,
  ensureMetrics,
  getMetric,
  isStorable,
  type MetricRef,
  resourceIdFor,
  UnknownResources,
  type WantedMetric,
} from "@orzo/core/indexer";
import { addMeasures, describeRef, type MeasureWrite, UnknownMetrics, type WriteOptions } from "@orzo/core/measures";
import type { Exchange } from "../exchange.ts";
import { invalidInput, type Path, parseJson, readBytes } from "../wire/body.ts";
import { HttpError } from "../wire/errors.ts";
import { isObject } from "../wire/json.ts";
import { ScannedMeasures, scanMeasures } from "../wire/measure-scanner.ts";
import { countOf, type PostedMeasures, parseMeasures } from "../wire/measures.ts";
import { readFlag } from "../wire/query.ts";
import { formatTimestamp } from "../wire/timestamps.ts";
import { metricRefOf } from "./refs.ts";

const MAX_BATCH_METRICS = 200_000;

function requireFewEnough(count: number, what: "metrics" | "resources"): void {
  if (count > MAX_BATCH_METRICS) throw new OrzoError("too-large", `One write takes up to ${MAX_BATCH_METRICS} ${what}`);
}

function readMeasuresBody({ request }: Exchange): unknown {
  const bytes = readBytes(request);
  return scanMeasures(bytes) ?? parseJson(bytes);
}

/** Counts a request's measures as passed on to the store or, if one is malformed, as all refused. */
function parseAll(core: Core, posted: PostedMeasures[]): MeasureWrite[] {
  const stage = core.flow.stage("v1 API");
  const count = sumOf(posted, countOf);
  const now = core.clock();
  stage.received += count;
  try {
    const writes = posted.map((one) => parseMeasures(one, now));
    stage.passed += count;
    return writes;
  } catch (error) {
    stage.refuse("malformed measure", messageOf(error), count);
    throw error;
  }
}

/** Stores all of a request's measures or none. The reply has a body only if some came too late. */
async function accept({ core, caller, reply }: Exchange, posted: PostedMeasures[], options?: WriteOptions) {
  const { accepted, refused } = await addMeasures(core, caller, parseAll(core, posted), options);
  reply.code(202);
  if (refused.length === 0) return undefined;
  const late = refused.map(({ metricId, count, sealedBefore }) => ({
    metric: metricId,
    count,
    cause: "Older than the metric's roll-ups",
    accepted_from: formatTimestamp(sealedBefore),
  }));
  return { accepted, refused: late };
}

export async function postMeasures(exchange: Exchange) {
  const metric = await metricRefOf(exchange);
  try {
    return await accept(exchange, [{ metric, measures: readMeasuresBody(exchange), path: [] }]);
  } catch (error) {
    // Looking the metric up gives the 404 that says whether it or its resource is missing.
    if (error instanceof UnknownMetrics) await getMetric(exchange.core, exchange.caller, metric);
    throw error;
  }
}

async function acceptBatch(exchange: Exchange, posted: PostedMeasures[], options?: WriteOptions) {
  try {
    return await accept(exchange, posted, options);
  } catch (error) {
    if (!(error instanceof UnknownMetrics)) throw error;
    throw new HttpError(400, `Unknown metrics: ${error.refs.map(describeRef).sort().join(", ")}`);
  }
}

/** Of a dictionary, whichever parser made it. */
function membersOf(value: unknown): Map<string, unknown> | undefined {
  if (value instanceof Map) return value;
  return isObject(value) && !(value instanceof ScannedMeasures) ? new Map(Object.entries(value)) : undefined;
}

function expectDictionary(value: unknown, path: Path): Map<string, unknown> {
  const members = membersOf(value);
  if (members) return members;
  throw invalidInput("expected a dictionary", path);
}

export function postMetricBatch(exchange: Exchange) {
  const metrics = expectDictionary(readMeasuresBody(exchange), []);
  requireFewEnough(metrics.size, "metrics");
  const posted = Array.from(metrics, ([key, measures]) => {
    const id = canonicalUuid(key);
    if (id === null) throw invalidInput("badly formed hexadecimal UUID string", [key]);
    return { metric: { id }, measures, path: [key] };
  });
  return acceptBatch(exchange, posted);
}

interface PostedToResource extends PostedMeasures, Pick<WantedMetric, "unit" | "policyName"> {
  metric: { resourceId: string; name: string };
  path: [originalId: string, name: string];
}

const ENTRY_KEYS = ["measures", "unit", "archive_policy_name"];

/** An entry is a list of measures, or holds one beside what is needed to create the metric. */
function readEntry(resourceId: string, path: PostedToResource["path"], entry: unknown): PostedToResource {
  const metric = { resourceId, name: path[1] };
  if (!isStorable(metric.name)) throw invalidInput("a metric's name must be Unicode text without NUL characters", path);
  const members = membersOf(entry);
  if (!members) return { metric, measures: entry, path };
  const extra = [...members.keys()].find((key) => !ENTRY_KEYS.includes(key));
  if (extra !== undefined) throw invalidInput("extra keys not allowed", [...path, extra]);
  const text = (key: string) => {
    const value = members.get(key);
    if (typeof value === "string" || value === undefined || value === null) return value ?? undefined;
    throw invalidInput("expected str for dictionary value", [...path, key]);
  };
  return {
    metric,
    measures: members.get("measures"),
    path,
    unit: text("unit"),
    policyName: text("archive_policy_name"),
  };
}

async function createUnknown({ core, caller }: Exchange, posted: PostedToResource[], refs: MetricRef[]) {
  const unknown = new Set(refs.map(describeRef));
  const missing = posted.filter(({ metric }) => unknown.has(describeRef(metric)));
  const wanted = missing.map(({ metric, unit, policyName }) => ({ ...metric, unit, policyName }));
  try {
    await ensureMetrics(core, caller, wanted);
  } catch (error) {
    if (!(error instanceof UnknownResources)) throw error;
    const originalIds = new Map(missing.map(({ metric, path }) => [metric.resourceId, path[0]]));
    const detail = error.ids.map((id) => ({ resource_id: id, original_resource_id: originalIds.get(id) }));
    throw new HttpError(400, { cause: "Unknown resources", detail });
  }
}

export function postResourceBatch(exchange: Exchange) {
  const creating = readFlag(exchange, "create_metrics");
  const posted: PostedToResource[] = [];
  const resources = expectDictionary(readMeasuresBody(exchange), []);
  requireFewEnough(resources.size, "resources");
  for (const [originalId, given] of resources) {
    const resourceId = resourceIdFor(originalId, exchange.caller.creator);
    const metrics = expectDictionary(given, [originalId]);
    requireFewEnough(posted.length + metrics.size, "metrics");
    metrics.forEach((entry, name) => {
      posted.push(readEntry(resourceId, [originalId, name], entry));
    });
  }
  const createMissing = (refs: MetricRef[]) => createUnknown(exchange, posted, refs);
  return acceptBatch(exchange, posted, creating ? { createMissing } : {});
}
