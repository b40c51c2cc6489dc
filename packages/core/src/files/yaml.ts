// The console imports this, so it needs nothing of Node's.
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isSeq,
  LineCounter,
  parseAllDocuments,
  stringify,
  type Tags,
  visit,
} from "yaml";
import type { z } from "zod";
import { errorOfIssue, messageOf, OrzoError } from "../base/errors.ts";

type Path = readonly (string | number)[];

export interface YamlDocument {
  value: unknown;
  /** An `invalid` error that names the file, and the line of what stands at `path` or else of what holds it. */
  faultAt(path: Path, cause: string): OrzoError;
  /** Parses what stands at `path`, or throws the fault of the first field that is wrong. */
  parse<Schema extends z.ZodType>(schema: Schema, path?: Path): z.output<Schema>;
}

const MAX_ALIAS_USES = 10_000;

/** Where PyYAML departs from YAML 1.1, so do we: `y`, `n` and `1e3` are text. Dates stay text too. */
const asPyYaml = (tags: Tags): Tags =>
  tags.flatMap((tag) => {
    if (typeof tag === "string" || tag.collection || !tag.test) return [tag];
    if (tag.tag.endsWith(":timestamp")) return [];
    const unless = tag.tag.endsWith(":bool") ? "[yYnN]$" : tag.format === "EXP" ? "[^.]*$|.*[eE]\\d" : null;
    return [unless ? { ...tag, test: new RegExp(`^(?!${unless})${tag.test.source}`) } : tag];
  });

function offsetOf(document: Document.Parsed, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.findLast(({ key }) => String(key) === String(step)) : undefined;
    const marked: unknown = pair ? pair.key : isSeq(node) ? node.items[Number(step)] : undefined;
    if (!isNode(marked)) break;
    offset = marked.range?.[0] ?? offset;
    node = pair ? pair.value : marked;
  }
  return offset;
}

const valueAt = (value: unknown, path: Path): unknown =>
  path.reduce((held, step) => (held as Record<string | number, unknown> | undefined)?.[step], value);

/** The documents that are not empty, in the dialect that OpenStack's services read. `name` is for messages. */
export function parseYaml(text: string, name: string): YamlDocument[] {
  const lineCounter = new LineCounter();
  const fault = (offset: number, cause: string, field?: Path) =>
    new OrzoError("invalid", `${name}, line ${lineCounter.linePos(offset).line}: ${cause}`, { field });
  const options = { version: "1.1", customTags: asPyYaml, uniqueKeys: false, prettyErrors: false } as const;

  return parseAllDocuments(text, { ...options, logLevel: "silent", lineCounter }).flatMap((document) => {
    const [error] = document.errors;
    if (error) throw fault(error.pos[0], error.message);
    let value: unknown;
    try {
      visit(document, {
        Scalar(_key, { value, range }) {
          if (String(value).includes("\ufffd")) throw fault(range?.[0] ?? 0, "This is not in UTF-8");
        },
      });
      value = document.toJS({ maxAliasCount: MAX_ALIAS_USES });
    } catch (cause) {
      throw cause instanceof OrzoError ? cause : fault(document.range[0], messageOf(cause));
    }
    if (value === null) return [];

    const faultAt = (path: Path, cause: string) => fault(offsetOf(document, path), cause, path);
    const parse: YamlDocument["parse"] = (schema, path = []) => {
      const result = schema.safeParse(valueAt(value, path));
      if (result.success) return result.data;
      const [issue] = result.error.issues;
      const { field = [], message } = errorOfIssue(issue);
      const marked = issue.code === "unrecognized_keys" ? [...field, issue.keys[0]] : field;
      throw faultAt([...path, ...marked], message);
    };
    return { value, faultAt, parse };
  });
}

/** What `parseYaml` and PyYAML read back as the same value. */
export const stringifyYaml = (value: unknown): string =>
  stringify(value, { version: "1.1", lineWidth: 0, aliasDuplicateObjects: false });
