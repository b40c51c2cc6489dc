// How a definition says where a value comes from: a path, several, a number, or paths and a plugin.

import { z } from "zod";
import { concatenated, messageOf, parseIsoTime, SECOND } from "../base/index.ts";
import { floatValue, pythonEquals, pythonStr, type Value } from "../expression/index.ts";
import { compileJsonPath, type JsonPath, locationOf, type Match } from "./index.ts";
import { split } from "./operations.ts";

type Paths = string | number | string[];

export type FieldSpec = Paths | { fields: Paths; plugin?: string | { name: string; parameters?: object } };

/** Both may throw, as a path may. */
export interface Field {
  /** As it was written, for messages. */
  source: string;
  isPath: boolean;
  hasPlugin?: boolean;
  /** The first value that is not null, or else null. */
  first(document: Value): Value;
  all(document: Value): Value[];
}

type Plugin = (matches: Match[]) => Value[];

const PLUGINS = new Map<string, z.ZodType<Plugin>>([
  [
    "split",
    z
      .object({ separator: z.string().min(1).default("."), segment: z.int().default(0), max_split: z.int().nullish() })
      .transform(({ separator, segment, max_split }): Plugin => {
        return (matches) =>
          matches.map(({ value }) => split(pythonStr(value), separator, max_split ?? -1).at(segment) ?? null);
      }),
  ],
  [
    "bitfield",
    z
      .object({
        initial_bitfield: z.int().default(0),
        flags: z
          .array(
            z.object({ path: z.string(), bit: z.coerce.number().int().min(0).max(52), value: z.unknown().optional() }),
          )
          .nullish(),
      })
      .transform(
        ({ initial_bitfield, flags }): Plugin =>
          (matches) => {
            const found = new Map(matches.map((match) => [locationOf(match), match.value]));
            const raised = (flags ?? []).filter(
              ({ path, value }) => found.has(path) && (value === undefined || pythonEquals(found.get(path), value)),
            );
            return [Number(raised.reduce((bits, { bit }) => bits | (1n << BigInt(bit)), BigInt(initial_bitfield)))];
          },
      ),
  ],
  [
    "timedelta",
    z.object({}).transform(
      (): Plugin => (matches) => {
        const [start, end] = matches.map(({ value }) => parseIsoTime(pythonStr(value)));
        return matches.length !== 2 || Number.isNaN(end - start) ? [] : [floatValue(Math.abs(end - start) / SECOND)];
      },
    ),
  ],
]);

export const constantField = (value: Value): Field => ({
  source: String(value),
  isPath: false,
  first: () => value,
  all: () => [value],
});

/** Definitions from before Pike name the context's fields as they stand in the message. */
const compile = (path: string) => compileJsonPath(path.replace(/(^|\|\s*)(\$\.)?_context_(\w+)/g, "$1($2ctxt.$3)"));

function fieldOf(source: string, paths: JsonPath[], plugin?: Plugin): Field {
  const find = (document: Value) => concatenated(paths, (path) => path.find(document));
  if (plugin) {
    const apply = (matches: Match[]) => plugin(matches).filter((value) => value !== null);
    return {
      source,
      isPath: true,
      hasPlugin: true,
      first: (document) => apply(find(document).filter(({ value }) => value !== null))[0] ?? null,
      all: (document) => apply(find(document)),
    };
  }
  const first = (document: Value) => {
    for (const path of paths) {
      const value = path.first(document);
      if (value !== null) return value;
    }
    return null;
  };
  return {
    source,
    isPath: true,
    first: paths.length === 1 ? paths[0].first : first,
    all: (document) => find(document).map(({ value }) => value),
  };
}

export const pathField = (path: string): Field => fieldOf(path, [compile(path)]);

/** Lets `compile` throw: its message becomes the issue of the field that is being parsed. */
export const compiledBy =
  <Input, Output>(compile: (input: Input) => Output) =>
  (input: Input, context: z.RefinementCtx): Output => {
    try {
      return compile(input);
    } catch (error) {
      context.addIssue(messageOf(error));
      return z.NEVER;
    }
  };

/** One text, or a list of them. */
export const oneOrMany = z.preprocess(
  (input) => (typeof input === "string" ? [input] : input),
  z.array(z.string(), { error: ({ input }) => (input == null ? "is required" : "must be a text or a list of texts") }),
);

const pluginSchema = z
  .preprocess(
    (input) => (typeof input === "string" ? { name: input } : input),
    z.object({ name: z.string(), parameters: z.unknown().optional() }),
  )
  .transform(({ name, parameters }, context) => {
    const result = PLUGINS.get(name)?.safeParse(parameters ?? {});
    if (result?.success) return result.data;
    const { message = `must be one of ${[...PLUGINS.keys()].join(", ")}`, path } = result?.error.issues[0] ?? {};
    context.addIssue({ code: "custom", message, path: path ? ["parameters", ...path] : [] });
    return z.NEVER;
  });

const longForm = z.object({
  fields: z.union([z.number(), oneOrMany], {
    error: ({ input }) => (input == null ? "is required" : "must be a path, a list of paths or a number"),
  }),
  plugin: pluginSchema.optional(),
});

export const inLongForm = (input: unknown) =>
  typeof input === "object" && input !== null && !Array.isArray(input) ? input : { fields: input };

export const fieldSchema = z
  .preprocess(inLongForm, longForm)
  .transform(
    compiledBy(({ fields, plugin }) =>
      typeof fields === "number" ? constantField(fields) : fieldOf(fields.join(", "), fields.map(compile), plugin),
    ),
  );

/** Counts code points, as Python does. */
export const cropped = (text: string, length: number): string =>
  text.length <= length ? text : [...text.slice(0, 2 * length)].slice(0, length).join("");
