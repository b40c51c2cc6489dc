import { entryOf, messageOf, OrzoError } from "../../base/index.ts";
import { toJson } from "../../expression/index.ts";
import { parseJoinedYaml, type YamlDocument } from "../../files/index.ts";
import { digestOf } from "../../samples/stored.ts";
import type { Link } from "../chain.ts";
import { compileFilter, type NameFilter } from "../filter.ts";
import type { TransformerFactory } from "../transformer.ts";
import { type Destination, type DestinationParts, destinationOf } from "./destinations.ts";
import { maskSecrets } from "./secrets.ts";
import type { PipelineKind } from "./shipped.ts";
import { readSpecs, type SinkSpec } from "./specs.ts";

/** One source joined to one of its sinks. */
export interface Route {
  /** "source:sink". */
  name: string;
  source: string;
  sink: string;
  stage: string;
  patterns: string[];
  takes: NameFilter;
  links: Link[];
  destinations: Destination[];
}

export interface RouteParts extends DestinationParts {
  transformers: readonly TransformerFactory[];
}

export interface PipelineText {
  kind: PipelineKind;
  text: string;
  /** For messages. */
  name: string;
  /** Of its file, if it is one. */
  folder: string | null;
}

function transformersOf(document: YamlDocument, sink: SinkSpec, kind: PipelineKind, parts: RouteParts) {
  return (sink.transformers ?? []).map(({ name, parameters }, at) => {
    const path = [...sink.path, "transformers", at];
    if (kind === "events") throw document.faultAt(path, "Events have no transformers");
    const factory = parts.transformers.find((it) => it.name === name);
    if (!factory) {
      const known = parts.transformers.map((it) => it.name).join(", ");
      throw document.faultAt([...path, "name"], `There is no transformer named ${name}; there are ${known}`);
    }
    try {
      return { name, transformer: factory.create(parameters ?? {}) };
    } catch (error) {
      const field = (error instanceof OrzoError && error.field) || [];
      throw document.faultAt([...path, "parameters", ...field], `${name}: ${messageOf(error)}`);
    }
  });
}

/** Throws `invalid`, with the line and the cause. It connects to nothing, so it also serves to validate. */
export function compileRoutes({ kind, text, name: fileName, folder }: PipelineText, parts: RouteParts): Route[] {
  const document = parseJoinedYaml(text, fileName);
  if (!document) throw new OrzoError("invalid", `${fileName}, line 1: Both sources and sinks are required`);
  const { sources, sinks } = readSpecs(document, kind);

  const shared = new Map<string, Destination>();
  const destinationsOf = (sink: SinkSpec) =>
    sink.publishers.map((url, at) => {
      const fault = (cause: string) => document.faultAt([...sink.path, "publishers", at], maskSecrets(cause));
      // Otherwise they could not be found in the text, to be hidden.
      if (/\s/.test(url.trim()) ? /@/.test(url) : maskSecrets(url) !== url && !text.includes(url)) {
        throw fault("Write a URL with credentials on one line, without spaces or YAML's escapes");
      }
      try {
        return entryOf(shared, url, () => destinationOf(url, folder, parts));
      } catch (error) {
        throw fault(messageOf(error));
      }
    });
  const ends = new Map(
    sinks.map((sink) => [sink, { chain: transformersOf(document, sink, kind, parts), to: destinationsOf(sink) }]),
  );

  return sources.flatMap(({ name: source, patterns, sinks }) => {
    const takes = compileFilter(patterns);
    return sinks.map((sink) => {
      const name = `${source}:${sink.name}`;
      const { chain = [], to = [] } = ends.get(sink) ?? {};
      const links = chain.map((link, at) => {
        const stage = `transformer ${name} ${at + 1} ${link.name}`;
        // What was only remembered can't be compared with what the transformers before it give after an edit.
        const before = link.transformer.flush
          ? ""
          : toJson(sink.transformers?.slice(0, at).map((it) => [it.name, it.parameters ?? {}]) ?? []);
        return { ...link, stage, key: digestOf(stage + before) };
      });
      const stage = `${kind === "events" ? "event source" : "source"} ${name}`;
      return { name, source, sink: sink.name, stage, patterns, takes, links, destinations: [...new Set(to)] };
    });
  });
}
