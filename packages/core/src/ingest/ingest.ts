import pLimit from "p-limit";
import { type Caller, mayCreate, OrzoError, requirePermission, sumOf } from "../base/index.ts";
import type { Core } from "../core.ts";
import {
  createResource,
  ensureMetrics,
  ensureResourceType,
  GENERIC_TYPE,
  getResource,
  getResourceType,
  type MetricRef,
  NameTaken,
  type NewResourceType,
  resourceIdFor,
  type WantedMetric,
} from "../indexer/index.ts";
import { addMeasures, describeRef, type MeasureWrite } from "../measures/index.ts";
import { Batch } from "./batch.ts";

export interface Source {
  /** Its name in the flow counts. */
  stage: string;
  /** Of its resources: the name of a type that must exist, or a type to create at first use. */
  type: string | NewResourceType;
  /** For new metrics. Without one, the archive policy rules choose. */
  policyName?: string;
}

export interface IngestResult {
  accepted: number;
  /** Values that no metric can hold, or that came too late. The flow counts have the reasons. */
  refused: number;
}

export class ResourceOfOtherType extends OrzoError {
  constructor(
    readonly id: string,
    type: string,
  ) {
    super("conflict", `Resource ${id} already exists, with the type ${type}`);
  }
}

/** A new resource comes with its first metrics in one transaction, so a name that no rule matches leaves no trace. */
const METRICS_OF_NEW_RESOURCE = 10_000;

async function createMissing(core: Core, caller: Caller, source: Source, batch: Batch, refs: MetricRef[]) {
  const { name: type } = await (typeof source.type === "string"
    ? getResourceType(core, caller, source.type)
    : ensureResourceType(core, source.type));
  const find = (id: string) => getResource(core, caller, { id });
  const missing = new Set(refs.map(describeRef));
  const wanted: WantedMetric[] = [];

  for (const [originalId, { attributes, metrics: all }] of batch.resources) {
    const resourceId = resourceIdFor(originalId, caller.creator);
    const metrics = [...all]
      .filter(([name]) => missing.has(describeRef({ resourceId, name })))
      .map(([name, { kind, unit }]) => ({ name, kind, unit, policyName: source.policyName }));
    if (metrics.length === 0) continue;

    const first = metrics.slice(0, METRICS_OF_NEW_RESOURCE);
    const resource = await find(resourceId)
      .catch((error) => {
        if (!(error instanceof OrzoError && error.kind === "not-found")) throw error;
        return createResource(core, caller, { type, originalId, attributes, metrics: first });
      })
      .catch((error) => {
        // Another write created it first.
        if (!(error instanceof NameTaken)) throw error;
        return find(resourceId);
      });
    if (type !== GENERIC_TYPE && resource.type !== type) throw new ResourceOfOtherType(resourceId, resource.type);
    const present = new Set(resource.metrics.map((metric) => metric.name));
    for (const metric of metrics) if (!present.has(metric.name)) wanted.push({ ...metric, resourceId });
  }
  if (wanted.length > 0) await ensureMetrics(core, caller, wanted);
}

function writesOf(batch: Batch, creator: string): MeasureWrite[] {
  return [...batch.resources].flatMap(([originalId, { metrics }]) => {
    const resourceId = resourceIdFor(originalId, creator);
    return Array.from(metrics, ([name, series]) => ({ ...series, metric: { resourceId, name } }));
  });
}

/** Of a body, unpacked. A packed one is small on the wire, so only here can it be made to wait. */
export const LARGE_WRITE_BYTES = 4 << 20;
const LARGE_WRITES_AT_ONCE = 2;

const largeWrites = pLimit(LARGE_WRITES_AT_ONCE);

export const inTurn = (isLarge: boolean, write: () => Promise<IngestResult>): Promise<IngestResult> =>
  isLarge ? largeWrites(write) : write();

/**
 * Stores what `fill` puts in a batch, and creates the resources and metrics that don't exist. Once they do, it costs no
 * SQL for any of them. If it throws, no measure was stored.
 */
export async function ingest(
  core: Core,
  caller: Caller,
  source: Source,
  fill: (batch: Batch) => Promise<void>,
): Promise<IngestResult> {
  requirePermission(mayCreate(caller), "add measures");
  const stage = core.flow.stage(source.stage);
  const batch = new Batch();
  const seen = () => batch.measures + sumOf(batch.skipped.values(), ({ count }) => count);
  try {
    await fill(batch);
    const { accepted, refused } = await addMeasures(core, caller, writesOf(batch, caller.creator), {
      createMissing: (refs) => createMissing(core, caller, source, batch, refs),
    });
    for (const { metricId, count } of refused) batch.skip("already rolled up", `Metric ${metricId}`, count);
    for (const [reason, { example, count }] of batch.skipped) stage.refuse(reason, example, count);
    const received = seen() - sumOf(refused, (late) => late.count);
    stage.received += received;
    stage.passed += accepted;
    return { accepted, refused: received - accepted };
  } catch (error) {
    // How much follows the fault in a malformed write is unknown.
    const count = Math.max(seen(), 1);
    stage.received += count;
    if (error instanceof OrzoError) stage.refuse(`whole write: ${error.kind.replace("-", " ")}`, error.message, count);
    else stage.refuse("whole write: internal error", "See the log", count);
    throw error;
  }
}
