// The forms of pipeline.yaml and event_pipeline.yaml. Keys that only polling reads, such as `interval`, are let pass.
import { z } from "zod";
import type { YamlDocument } from "../../files/index.ts";
import { shortText } from "../../indexer/text.ts";
import { filterSchema } from "../filter.ts";
import type { PipelineKind } from "./shipped.ts";

const MAX_ENTRIES = 200;
const MAX_PER_SINK = 50;
const MAX_URL_LENGTH = 4000;

type Path = (string | number)[];

const name = z.union([shortText.min(1), z.number().transform(String)], "must be a name");
const list = <Item extends z.ZodType>(item: Item, what: string, max: number) =>
  z.array(item, `must be a list of ${what}`).min(1, `No ${what} specified`).max(max);

const transformerSchema = z.object({ name, parameters: z.record(z.string(), z.unknown()).nullish() });

const sinkSchema = z.object({
  name,
  transformers: z.array(transformerSchema).max(MAX_PER_SINK).nullish(),
  publishers: list(z.string("must be a URL").min(1).max(MAX_URL_LENGTH), "publishers", MAX_PER_SINK),
});

const sourceSchema = z.looseObject({ name, interval: z.coerce.number().positive().optional() });
const sinkNamesSchema = z.object({ sinks: list(name, "sinks", MAX_PER_SINK) });

const fileSchema = z.object(
  { sources: list(z.unknown(), "sources", MAX_ENTRIES), sinks: list(z.unknown(), "sinks", MAX_ENTRIES) },
  "Both sources and sinks are required",
);

export type SinkSpec = z.output<typeof sinkSchema> & { path: Path };

export interface SourceSpec {
  name: string;
  patterns: string[];
  sinks: SinkSpec[];
}

function readSource(document: YamlDocument, kind: PipelineKind, path: Path) {
  const source = document.parse(sourceSchema, path);
  const noun = kind === "samples" ? "meters" : "events";
  const key = kind === "samples" && !("meters" in source) && "counters" in source ? "counters" : noun;
  const patterns = document.parse(z.object({ [key]: filterSchema(noun) }), path)[key];
  return { name: source.name, patterns, path };
}

const readSink = (document: YamlDocument, path: Path): SinkSpec => ({ ...document.parse(sinkSchema, path), path });

function requireDistinct(document: YamlDocument, what: string, entries: { name: string; path: Path }[]): void {
  const repeated = entries.find((entry, at) => entries.findIndex(({ name }) => name === entry.name) < at);
  if (repeated) throw document.faultAt([...repeated.path, "name"], `Another ${what} is named ${repeated.name}`);
}

export function readSpecs(document: YamlDocument, kind: PipelineKind): { sources: SourceSpec[]; sinks: SinkSpec[] } {
  // In the oldest form each entry of a list is a source and its own sink.
  const isList = Array.isArray(document.value);
  const file = isList ? null : document.parse(fileSchema);
  const pathsOf = (section: "sources" | "sinks"): Path[] =>
    file?.[section].map((_, at) => [section, at]) ??
    document.parse(list(z.unknown(), "pipelines", MAX_ENTRIES)).map((_, at) => [at]);

  const sources = pathsOf("sources").map((path) => readSource(document, kind, path));
  const sinks = pathsOf("sinks").map((path) => readSink(document, path));
  requireDistinct(document, "source", sources);
  requireDistinct(document, "sink", sinks);

  const sinksOf = (path: Path) =>
    document.parse(sinkNamesSchema, path).sinks.map((wanted, at) => {
      const sink = sinks.find(({ name }) => name === wanted);
      if (!sink) throw document.faultAt([...path, "sinks", at], `There is no sink named ${wanted}`);
      return sink;
    });
  const joined = sources.map(({ path, ...source }, at) => ({
    ...source,
    sinks: isList ? [sinks[at]] : [...new Set(sinksOf(path))],
  }));
  return { sources: joined, sinks };
}
