// Every YAML text that Orzo reads passes through here. The console imports this, so it needs nothing of Node's.
import { stringify } from "yaml";
import type { z } from "zod";
import { groupBy } from "../base/collections.ts";
import { errorOfIssue, OrzoError } from "../base/errors.ts";
import { type LocatedValue, locatedValues, type Path, type YamlOptions } from "./yaml-syntax.ts";

export interface YamlDocument extends LocatedValue {
  /** An `invalid` error that names the file, and the line of what stands at `path` or else of what holds it. */
  faultAt(path: Path, cause: string): OrzoError;
  /** Parses what stands at `path`, or throws the fault of the first field that is wrong. */
  parse<Schema extends z.ZodType>(schema: Schema, path?: Path): z.output<Schema>;
}

const valueAt = (value: unknown, path: Path): unknown =>
  path.reduce((held, step) => (held as Record<string | number, unknown> | undefined)?.[step], value);

function documentOf({ value, lineOf }: LocatedValue, name: string): YamlDocument {
  const faultAt = (field: Path, cause: string) =>
    new OrzoError("invalid", `${name}, line ${lineOf(field)}: ${cause}`, { field });
  const parse: YamlDocument["parse"] = (schema, path = []) => {
    const result = schema.safeParse(valueAt(value, path));
    if (result.success) return result.data;
    const [issue] = result.error.issues;
    const { field = [], message } = errorOfIssue(issue);
    const marked = issue.code === "unrecognized_keys" ? [...field, issue.keys[0]] : field;
    throw faultAt([...path, ...marked], message);
  };
  return { value, lineOf, faultAt, parse };
}

/** The documents that are not empty, in the dialect that OpenStack's services read. `name` is for messages. */
export const parseYaml = (text: string, name: string, options?: YamlOptions): YamlDocument[] =>
  locatedValues(text, name, options).map((located) => documentOf(located, name));

/** What the documents have at `path`, as one: their lists joined in order, or the only value. */
function joinAt(documents: YamlDocument[], path: Path): LocatedValue {
  const parts = documents.map((document) => ({ document, held: valueAt(document.value, path) }));
  const odd = parts.find(({ held }, at) => at > 0 && !(Array.isArray(held) && Array.isArray(parts[0].held)));
  if (odd) throw odd.document.faultAt(path, `${path[0] ?? "This document"} can't be joined to an earlier document's`);
  return {
    value: parts.length === 1 ? parts[0].held : parts.flatMap(({ held }) => held),
    lineOf([step, ...rest]) {
      if (step === undefined || parts.length === 1)
        return documents[0].lineOf(step === undefined ? path : [...path, step, ...rest]);
      let index = Number(step);
      for (const { document, held } of parts) {
        const { length } = held as unknown[];
        if (index < length) return document.lineOf([...path, index, ...rest]);
        index -= length;
      }
      return documents[0].lineOf(path);
    },
  };
}

const isMapping = (value: unknown): value is object => typeof value === "object" && !Array.isArray(value);

/** For a file that describes one thing. Several documents count as one, with each of their lists joined in order. */
export function parseJoinedYaml(text: string, name: string): YamlDocument | undefined {
  const documents = parseYaml(text, name);
  if (documents.length < 2) return documents[0];
  if (!documents.every(({ value }) => isMapping(value))) return documentOf(joinAt(documents, []), name);

  const entries = documents.flatMap((document) =>
    Object.entries(document.value as object).flatMap(([key, held]) => (held === null ? [] : { key, document })),
  );
  const members = new Map<string, LocatedValue>();
  for (const [key, its] of groupBy(entries, ({ key }) => key)) {
    members.set(
      key,
      joinAt(
        its.map(({ document }) => document),
        [key],
      ),
    );
  }
  const value = Object.fromEntries(Array.from(members, ([key, member]) => [key, member.value]));
  const lineOf = ([key, ...rest]: Path) => members.get(String(key))?.lineOf(rest) ?? documents[0].lineOf([]);
  return documentOf({ value, lineOf }, name);
}

/** What `parseYaml` and PyYAML read back as the same value. */
export const stringifyYaml = (value: unknown): string =>
  stringify(value, { version: "1.1", lineWidth: 0, aliasDuplicateObjects: false });
