import { isUtf8 } from "node:buffer";
import { JSON_LIMITS, messageOf, requireBoundedJson } from "@orzo/core";
import type { FastifyRequest } from "fastify";
import { z } from "zod";
import { HttpError } from "./errors.ts";
import { isObject, JSON_TYPE } from "./json.ts";

const undecodable = (reason: string) => new HttpError(400, { cause: "Unable to decode body", reason, detail: [] });

/** UTF-8, or UTF-16 with its byte order mark, as Windows tools save it. */
export function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString("utf16le", 2);
  if (!isUtf8(bytes)) throw undecodable("The body is not UTF-8");
  return bytes.toString("utf8", bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0);
}

/** Python writes these bare. Read as strings, they are refused with the name and place of their measure. */
const NON_FINITE_VALUE = /("value": ?)(NaN|-?Infinity)/g;

export function readBytes(request: FastifyRequest, expectedType = JSON_TYPE): Buffer {
  const mediaType = request.headers["content-type"]?.split(";")[0].trim().toLowerCase();
  if (mediaType !== expectedType) throw new HttpError(415, `The body must be ${expectedType}`);
  return Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
}

export const readJson = (request: FastifyRequest, expectedType = JSON_TYPE): unknown =>
  parseJson(readBytes(request, expectedType));

export function parseJson(bytes: Buffer): unknown {
  const text = decodeText(bytes);
  if (text === "") throw undecodable("Expected object or value");
  requireBoundedJson(text, JSON_LIMITS.bulkValues);
  try {
    return JSON.parse(text);
  } catch (error) {
    try {
      return JSON.parse(text.replace(NON_FINITE_VALUE, '$1"$2"'));
    } catch {
      throw undecodable(messageOf(error));
    }
  }
}

export type Path = readonly PropertyKey[];

/** Gnocchi's body for input that doesn't fit its schema. */
export function invalidInput(problem: string, path: Path, more: object = {}): HttpError {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `['${String(step)}']`));
  const reason = path.length > 0 ? `${problem} @ data${steps.join("")}` : problem;
  return new HttpError(400, { cause: "Invalid input", reason, detail: path.map(String), ...more });
}

const TYPE_NAMES: Record<string, string> = {
  object: "a dictionary",
  map: "a dictionary",
  array: "a list",
  string: "str",
  boolean: "bool",
};

function problemOf(issue: z.core.$ZodIssue): string {
  if (issue.code === "invalid_type") return `expected ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
  if (issue.code !== "too_small" && issue.code !== "too_big") return issue.message;
  const subject = issue.origin === "string" || issue.origin === "array" ? "length of value" : "value";
  return `${subject} must be ${issue.code === "too_small" ? `at least ${issue.minimum}` : `at most ${issue.maximum}`}`;
}

/** Gnocchi names an unknown key first, then a bad value, then a missing key. */
function refusalOf(issues: z.core.$ZodIssue[]): HttpError {
  const extra = issues.find((issue) => issue.code === "unrecognized_keys");
  if (extra) return invalidInput("extra keys not allowed", [...extra.path, extra.keys[0]]);
  const bad = issues.find((issue) => issue.input !== undefined);
  if (!bad) return invalidInput("required key not provided", issues[0].path);
  return invalidInput(problemOf(bad) + (typeof bad.path.at(-1) === "string" ? " for dictionary value" : ""), bad.path);
}

export function readBody<Schema extends z.ZodType>(
  request: FastifyRequest,
  schema: Schema,
  mediaType = JSON_TYPE,
): z.output<Schema> {
  const json = readJson(request, mediaType);
  // Or an attribute named "constructor" would always seem to be there.
  const result = schema.safeParse(isObject(json) ? Object.setPrototypeOf(json, null) : json, { reportInput: true });
  if (result.success) return result.data;
  throw refusalOf(result.error.issues);
}

/** An object whose keys the user chooses, as a Map, since a record would drop `__proto__` in silence. */
export const dictionary = <Value extends z.ZodType>(key: z.ZodType<string>, value: Value) =>
  z.preprocess((input) => (isObject(input) ? new Map(Object.entries(input)) : input), z.map(key, value));

/** A whole number, or one in quotes, as Gnocchi's command line sends them. */
export const wholeNumber = (min: number) =>
  z.preprocess(
    (input) => (typeof input === "string" && /^-?\d+$/.test(input) ? Number(input) : input),
    z.int().min(min),
  );

/** A value for a parser that returns a string to say what is wrong. */
export const parsedBy = (parse: (input: unknown) => number | string) =>
  z.unknown().transform((input, context) => {
    const parsed = parse(input);
    if (typeof parsed === "number") return parsed;
    context.issues.push({ code: "custom", message: parsed, input });
    return z.NEVER;
  });
