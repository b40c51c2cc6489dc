import { z } from "zod";
import { type Caller, MAX_TIME, messageOf, OrzoError, pacer, parseInput, requireBoundedJson } from "../base/index.ts";
import type { Core } from "../core.ts";
import { decodeText } from "../files/index.ts";
import { type MetricKind, type NewResourceType, resourceIdFor } from "../indexer/index.ts";
import { MAX_NAME_LENGTH } from "../indexer/text.ts";
import { type Batch, excerpt, problemWithName, withoutSlashes } from "./batch.ts";
import { type IngestResult, ingest } from "./ingest.ts";

export interface CollectdWrite {
  /** What write_http sends with `Format "JSON"`. */
  body: Buffer;
  /** Set for a sender with `StoreRates true`, which sends rates but still calls them counters. */
  rates: boolean;
}

const MAX_HOST_LENGTH = 255;
const MAX_SOURCES = 1000;
const HOST: NewResourceType = {
  name: "collectd",
  attributes: { host: { type: "string", minLength: 1, maxLength: MAX_HOST_LENGTH } },
};

/** It goes into each value's name, so what is too long for one anyway is not copied whole. */
const namePart = (text: z.ZodType<string>) => text.transform((part) => part.slice(0, MAX_NAME_LENGTH + 1));

const valueListSchema = z
  .object({
    host: z.string().min(1).max(MAX_HOST_LENGTH),
    plugin: namePart(z.string().min(1)),
    plugin_instance: namePart(z.string().default("")),
    type: namePart(z.string().min(1)),
    type_instance: namePart(z.string().default("")),
    time: z.number(),
    values: z.array(z.number().nullable()).max(MAX_SOURCES),
    dsnames: z.array(z.string()).max(MAX_SOURCES),
    dstypes: z.array(z.enum(["gauge", "derive", "counter", "absolute"])).max(MAX_SOURCES),
  })
  .refine(({ values, dsnames, dstypes }) => dsnames.length === values.length && dstypes.length === values.length, {
    message: "values, dsnames and dstypes must be of one length",
  });

type ValueList = z.output<typeof valueListSchema>;

const KINDS: Record<ValueList["dstypes"][number], MetricKind> = {
  gauge: "gauge",
  derive: "cumulative",
  counter: "cumulative",
  absolute: "delta",
};

/** By collectd's type, which is all that tells a value's unit. */
const UNITS: [RegExp, string][] = [
  [/^percent(_|$)/, "%"],
  [/^(memory|swap|df_complex|bytes|total_bytes|ps_rss|ps_vm)$|_octets$/, "B"],
  [/^(uptime|duration)$/, "s"],
  [/^if_(packets|dropped|errors)$/, "packet"],
  [/^disk_ops$/, "request"],
];

/** `PLUGIN.TYPE.TYPE_INSTANCE.SOURCE@instance=PLUGIN_INSTANCE`, without the parts that say nothing. */
function metricName({ plugin, plugin_instance, type, type_instance }: ValueList, source: string, isRate: boolean) {
  const parts = [plugin, type !== plugin && type, type_instance, source !== "value" && source, isRate && "rate"];
  return withoutSlashes(parts.filter(Boolean).join(".") + (plugin_instance && `@instance=${plugin_instance}`));
}

function addValues(batch: Batch, list: ValueList, rates: boolean): void {
  const originalId = withoutSlashes(list.host);
  if (!batch.resources.has(originalId)) resourceIdFor(originalId, "");
  const time = Math.round(list.time * 1e6);
  const unit = UNITS.find(([types]) => types.test(list.type))?.[1];
  for (const [at, value] of list.values.entries()) {
    const isRate = rates && list.dstypes[at] !== "gauge";
    const name = metricName(list, list.dsnames[at], isRate);
    const problem = problemWithName(name);
    const skip = (reason: string) => batch.skip(reason, `${excerpt(name)} of ${excerpt(list.host)}`);
    if (problem) skip(`its name ${problem}`);
    else if (time < 0 || time > MAX_TIME) skip("not between the years 1970 and 2255");
    else if (value === null) skip("collectd had no value");
    else {
      const series = batch.series(batch.resource(originalId, { host: list.host }), name);
      series.kind = isRate ? "gauge" : KINDS[list.dstypes[at]];
      series.unit = unit && isRate ? `${unit}/s` : unit;
      batch.add(series, time, value);
    }
  }
}

export function entriesOf(body: Buffer): unknown[] {
  const text = decodeText(body);
  requireBoundedJson(text);
  let entries: unknown;
  try {
    entries = JSON.parse(text);
  } catch {
    throw new OrzoError("invalid", 'The body is not JSON; set Format "JSON" in write_http\'s Node');
  }
  if (!Array.isArray(entries)) throw new OrzoError("invalid", "The body must be a list of collectd's value lists");
  return entries;
}

const isNotification = (entry: unknown) => typeof entry === "object" && entry !== null && "annotations" in entry;

export function addEntry(batch: Batch, entry: unknown, index: number, rates: boolean): void {
  try {
    if (isNotification(entry)) batch.skip("a notification, not a value", "Set Notifications false in write_http");
    else addValues(batch, parseInput(valueListSchema, entry), rates);
  } catch (error) {
    if (!(error instanceof OrzoError && error.kind === "invalid")) throw error;
    throw new OrzoError("invalid", `Entry ${index + 1}: ${messageOf(error)}`, {
      field: [index, ...(error.field ?? [])],
    });
  }
}

/** A value that can't be stored costs only itself, because collectd never sends a refused write again. */
export function writeCollectd(core: Core, caller: Caller, { body, rates }: CollectdWrite): Promise<IngestResult> {
  return ingest(core, caller, { stage: "collectd API", type: HOST }, async (batch) => {
    const pace = pacer();
    for (const [index, entry] of entriesOf(body).entries()) {
      addEntry(batch, entry, index, rates);
      await pace();
    }
  });
}
