import { z } from "zod";
import { DAY, type Logger, type Micros, OrzoError, SECOND } from "../../base/index.ts";
import { parseJoinedYaml, WatchedFiles } from "../../files/index.ts";
import { compileFilter, filterSchema, type NameFilter } from "../../pipeline/filter.ts";
import type { LoadError } from "../pollster-source.ts";

export interface PollingSource {
  interval: Micros;
  takes: NameFilter;
  /** By a `!name`, rather than by not listing it. */
  excludes: NameFilter;
  resources: readonly string[];
  discovery: readonly string[];
}

const MAX_SOURCES = 1000;
const MAX_SECONDS = (7 * DAY) / SECOND;

/** Ceilometer's, while intervals were in pipeline.yaml. */
const PIPELINE_INTERVAL_SECONDS = 600;

const NOT_SECONDS = `must be a whole number of seconds from 1 to ${MAX_SECONDS}`;
const seconds = z.preprocess(
  (value) => (typeof value === "string" ? Number(value) : value),
  z.int(NOT_SECONDS).min(1, NOT_SECONDS).max(MAX_SECONDS, NOT_SECONDS),
);

const texts = z
  .array(
    z.union([z.string().min(1, "must not be empty"), z.number().transform(String)], "must be text"),
    "must be a list",
  )
  .nullish()
  .transform((list) => [...new Set(list)]);

function fileSchema(interval: z.ZodType<number>) {
  const name = z.union([z.string(), z.number()], "must be given");
  const source = z.object(
    { name, interval, meters: filterSchema("meters"), resources: texts, discovery: texts },
    "must have a name, an interval and meters",
  );
  return z.object({ sources: z.array(source, "must be a list").max(MAX_SOURCES) }, "Expected a list named sources");
}

const hasIntervals = z.object({
  sources: z.array(z.looseObject({})).refine((list) => list.some((s) => "interval" in s)),
});
const hasSinks = z.object({ sinks: z.array(z.unknown()) });

function exclusionsOf(meters: readonly string[]): NameFilter {
  const passes = compileFilter(meters.filter((pattern) => pattern.startsWith("!")));
  return (meter) => !passes(meter);
}

/** Reads polling.yaml, or a pipeline.yaml whose sources have intervals. */
export function parsePollingFile(text: string, path: string): PollingSource[] {
  const document = parseJoinedYaml(text, path);
  if (!document) throw new OrzoError("invalid", `${path}: The file is empty; to poll nothing, write sources: []`);
  const isPipeline = hasSinks.safeParse(document.value).success;
  const { sources } = document.parse(fileSchema(isPipeline ? seconds.default(PIPELINE_INTERVAL_SECONDS) : seconds));
  return sources.map(({ interval, meters, resources, discovery }) => ({
    interval: interval * SECOND,
    takes: compileFilter(meters),
    excludes: exclusionsOf(meters),
    resources,
    discovery,
  }));
}

/** Null for a pipeline that says nothing of polling. The pipeline itself reports one that is not YAML. */
function parsePipelineFile(text: string, path: string, previous: PollingSource[] | null = null) {
  try {
    if (!hasIntervals.safeParse(parseJoinedYaml(text, path)?.value).success) return null;
  } catch {
    return previous;
  }
  return parsePollingFile(text, path);
}

export interface PollingPaths {
  polling: string;
  /** Whether its absence is a fault. */
  required?: boolean;
  /** Counts only where there is no polling file. */
  pipeline?: string;
}

/** The polling file as it changes. */
export class PollingFile {
  readonly #polling: WatchedFiles<PollingSource[]>;
  readonly #pipeline: WatchedFiles<PollingSource[] | null>;

  constructor(
    private readonly paths: PollingPaths,
    log: Logger,
  ) {
    this.#polling = new WatchedFiles([paths.polling], parsePollingFile, log);
    this.#pipeline = new WatchedFiles(paths.pipeline ? [paths.pipeline] : [], parsePipelineFile, log);
  }

  /** `sources` is null where no file has ever loaded. */
  current(): { sources: PollingSource[] | null; errors: LoadError[] } {
    const absent = this.#polling.files.length === 0;
    const files = absent ? this.#pipeline.files : this.#polling.files;
    const loaded = files.flatMap(({ value }) => (value ? [value] : []));
    const errors = files.flatMap(({ path, error }) => (error ? [{ origin: path, message: error }] : []));
    const { polling: origin, required } = this.paths;
    if (absent && required) errors.push({ origin, message: `Cannot read ${origin}: there is no such file` });
    return { sources: loaded.length > 0 ? loaded.flat() : null, errors };
  }

  watch(onChange: () => void): void {
    this.#polling.watch(onChange);
    this.#pipeline.watch(onChange);
  }

  close(): void {
    this.#polling.close();
    this.#pipeline.close();
  }
}
