import { type Caller, describeTime, MAX_TIME, pacer } from "../base/index.ts";
import type { Core } from "../core.ts";
import { type NewResourceType, resourceIdFor } from "../indexer/index.ts";
import { type Batch, excerpt, problemWithName, type Series, tagSuffix, withoutSlashes } from "./batch.ts";
import { type IngestResult, ingest, inTurn, LARGE_WRITE_BYTES } from "./ingest.ts";
import { parseWriteRequest, type RemoteSeries, unpack, unpackedSizeOf } from "./remote-write.ts";

export interface PrometheusWrite {
  /** A WriteRequest, in Snappy's block format. */
  body: Buffer;
  /** Gives each set of labels a metric of its own. Otherwise, as in Gnocchi, a target has one metric for each name. */
  keepLabels: boolean;
}

const MAX_TARGET_LABEL = 256;
const TARGET_LABEL = { type: "string", minLength: 1, maxLength: MAX_TARGET_LABEL } as const;
const TARGET: NewResourceType = { name: "prometheus", attributes: { instance: TARGET_LABEL, job: TARGET_LABEL } };

function takeLabel(labels: RemoteSeries["labels"], name: string): string | undefined {
  const value = labels.get(name);
  labels.delete(name);
  return value;
}

/** Undefined if no resource can have these labels. */
function targetOf(batch: Batch, job: string, instance: string) {
  const originalId = withoutSlashes(`${job}@${instance}`);
  if (Math.max(job.length, instance.length) > MAX_TARGET_LABEL) return undefined;
  try {
    if (!batch.resources.has(originalId)) resourceIdFor(originalId, "");
  } catch {
    return undefined;
  }
  return batch.resource(originalId, { job, instance });
}

/** `owners` has the labels whose samples each metric holds so far. */
function addSeries(batch: Batch, remote: RemoteSeries, keepLabels: boolean, owners: Map<Series, string>): void {
  const { labels, times, values, histograms } = remote;
  const family = takeLabel(labels, "__name__") ?? "";
  const job = takeLabel(labels, "job") ?? "none";
  const instance = takeLabel(labels, "instance") ?? "none";
  const suffix = tagSuffix(labels);
  const example = `${excerpt(family + suffix)} of ${excerpt(job)}@${excerpt(instance)}`;
  batch.skip("a native histogram", example, histograms);
  if (times.length === 0) return;

  const name = withoutSlashes(keepLabels ? family + suffix : family);
  const problem = family === "" ? "is missing" : problemWithName(name);
  const resource = problem ? undefined : targetOf(batch, job, instance);
  if (!resource) {
    batch.skip(problem ? `its name ${problem}` : "its job and instance make no resource id", example, times.length);
    return;
  }
  const series = batch.series(resource, name);
  if (family.endsWith("_total")) series.kind = "cumulative";
  if ((owners.get(series) ?? suffix) !== suffix) {
    batch.empty(series, "replaced by a series of the same name", `${example}; write to ?labels=true to keep both`);
  }
  owners.set(series, suffix);
  for (const [at, time] of times.entries()) {
    if (time < 0 || time > MAX_TIME) batch.skip("not between the years 1970 and 2255", example);
    else if (Number.isFinite(values[at])) batch.add(series, time, values[at]);
    else batch.skip("a staleness marker, or not finite", `${example} at ${describeTime(time)}`);
  }
}

/** A series that can't be stored costs only itself, because Prometheus drops a whole batch that is refused. */
export function writePrometheus(core: Core, caller: Caller, write: PrometheusWrite): Promise<IngestResult> {
  const fill = async (batch: Batch) => {
    const owners = new Map<Series, string>();
    const bytes = await unpack(write.body);
    const pace = pacer();
    for (const remote of parseWriteRequest(bytes)) {
      addSeries(batch, remote, write.keepLabels, owners);
      await pace();
    }
  };
  const isLarge = unpackedSizeOf(write.body) > LARGE_WRITE_BYTES;
  return inTurn(isLarge, () => ingest(core, caller, { stage: "Prometheus API", type: TARGET }, fill));
}
