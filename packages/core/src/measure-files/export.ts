// Measures as a file that `importMeasureFile` reads back to the same times and values.
import { z } from "zod";
import {
  type Caller,
  counted,
  formatIsoTime,
  type Micros,
  OrzoError,
  pacer,
  parseInput,
  SECOND,
  type StopSignal,
  sumOf,
} from "../base/index.ts";
import type { Core } from "../core.ts";
import { type Cell, csvLine } from "../csv/index.ts";
import { canonicalUuid, getMetric, type ListedMetric, listMetrics, shortText } from "../indexer/index.ts";
import { readMeasures } from "../measures/index.ts";
import { rangeFields, rangeOf } from "../query/measures.ts";
import { findResource } from "./destinations.ts";
import { quoted } from "./findings.ts";
import { type ExportedSeries, readRawMeasures, tooManyMeasures } from "./raw-measures.ts";
import { FILE_LIMITS } from "./schemas.ts";

const EXPORT_FORMATS = ["csv", "json"] as const;

const exportSchema = z
  .strictObject({
    /** Ids, or names on `resource`. With none, all of its metrics. */
    metrics: z.array(shortText).max(FILE_LIMITS.metrics).default([]),
    resource: shortText.optional(),
    ...rangeFields,
    /** Gives a value for each bucket, in place of the measures as they came. */
    granularity: z.int().positive().optional(),
    aggregation: shortText.optional(),
    format: z.enum(EXPORT_FORMATS, "must be csv or json").default("csv"),
  })
  .refine(({ metrics, resource }) => metrics.length > 0 || resource, "Give a metric or a resource")
  .refine(({ granularity, aggregation }) => granularity || !aggregation, "An aggregation needs a granularity");

export type ExportRequest = z.input<typeof exportSchema>;
type Asked = z.output<typeof exportSchema>;

async function metricsOf(core: Core, caller: Caller, asked: Asked): Promise<ListedMetric[]> {
  const resourceId = asked.resource && (await findResource(core, caller, asked.resource)).id;
  if (asked.metrics.length === 0)
    return listMetrics(core, caller, { resourceId, internal: true, sort: [{ key: "name" }] });
  const metrics = new Map<string, ListedMetric>();
  for (const name of asked.metrics) {
    const id = canonicalUuid(name);
    const ref = id ? { id } : resourceId && { resourceId, name };
    if (!ref) throw new OrzoError("invalid", `${quoted(name)} is not a metric's id; a name needs its resource`);
    const metric = await getMetric(core, caller, ref);
    metrics.set(metric.id, metric);
  }
  return [...metrics.values()];
}

async function read(core: Core, caller: Caller, metrics: ListedMetric[], asked: Asked, signal?: StopSignal) {
  const { granularity, aggregation: method = "mean" } = asked;
  if (granularity === undefined) return readRawMeasures(core, metrics, rangeOf(asked));
  const queries = metrics.map((metric) => ({ metric, method, granularity }));
  const answers: ExportedSeries[] = await readMeasures(core, caller, queries, rangeOf(asked), signal);
  if (sumOf(answers, ({ times }) => times.length) > FILE_LIMITS.measures) throw tooManyMeasures();
  return answers;
}

function warningsOf(metrics: ListedMetric[], answers: ExportedSeries[]): string[] {
  const cut = metrics.flatMap(({ id }, at) => {
    const { aggregatedBefore } = answers[at];
    return aggregatedBefore ? `${id} has only aggregates before ${formatIsoTime(aggregatedBefore)}` : [];
  });
  const others = cut.length > 1 ? `, and ${counted(cut.length - 1, "other metric")} likewise` : "";
  const isDamaged = answers.some(({ damage }) => damage.length > 0);
  return [
    ...(cut.length > 0 ? [`The metric ${cut[0]}${others}; give a granularity to export those`] : []),
    ...(isDamaged ? ["The file may lack measures, since some stored objects are damaged"] : []),
  ];
}

const jsonOf = (cell: Cell) => (Object.is(cell, -0) ? "-0.0" : JSON.stringify(cell));

function speller(format: Asked["format"], headings: string[]) {
  if (format === "csv") return { start: csvLine(headings), spell: csvLine, end: "" };
  const spell = (cells: Cell[], isFirst: boolean) =>
    `${isFirst ? "" : ","}\n  {${cells.map((cell, at) => `"${headings[at]}": ${jsonOf(cell)}`).join(", ")}}`;
  return { start: "[", spell, end: "\n]\n" };
}

/** One measure a row, metric by metric in order of time. It is refused if it is more than an import takes. */
export async function exportMeasureFile(core: Core, caller: Caller, input: ExportRequest, signal?: StopSignal) {
  const asked = parseInput(exportSchema, input);
  const metrics = await metricsOf(core, caller, asked);
  const answers = await read(core, caller, metrics, asked, signal);
  const hasIds = answers.some(({ sampleIds }) => sampleIds?.some(Boolean));
  const seconds = (length?: Micros) => (length ? [length / SECOND] : []);
  const extra = [...(asked.granularity ? ["granularity"] : []), ...(hasIds ? ["sample_id"] : [])];
  const { start, spell, end } = speller(asked.format, [
    "timestamp",
    "value",
    "metric_id",
    "resource_id",
    "name",
    "unit",
    ...extra,
  ]);

  const [chunks, pause] = [[Buffer.from(start)], pacer(signal)];
  let [rows, size] = [0, start.length + end.length];
  for (const [at, { times, values, sampleIds }] of answers.entries()) {
    const { id, resourceId, name, unit } = metrics[at];
    const shared = [id, resourceId, name, unit, ...seconds(asked.granularity)];
    for (let row = 0; row < times.length; await pause()) {
      let text = "";
      for (const last = Math.min(row + 1000, times.length); row < last; row++) {
        const cells = [formatIsoTime(times[row]), values[row], ...shared];
        text += spell(hasIds ? [...cells, sampleIds?.[row] || null] : cells, rows++ === 0);
      }
      size += chunks[chunks.push(Buffer.from(text)) - 1].length;
      if (size > FILE_LIMITS.bytes) throw tooManyMeasures(`${FILE_LIMITS.bytes >> 20} MiB`);
    }
  }
  const bytes = Buffer.concat([...chunks, Buffer.from(end)]);
  return { format: asked.format, bytes, warnings: warningsOf(metrics, answers) };
}
