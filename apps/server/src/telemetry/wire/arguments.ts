import { type Micros, messageOf, OrzoError, parseIsoTime } from "@orzo/core";
import { isDict, isNumber, parseJson, pythonStr, toJson, type Value } from "@orzo/core/expression";
import type { FastifyRequest } from "fastify";
import type { Exchange } from "../../gnocchi/exchange.ts";
import { decodeText } from "../../gnocchi/wire/body.ts";
import { HttpError } from "../../gnocchi/wire/errors.ts";
import { JSON_TYPE } from "../../gnocchi/wire/json.ts";
import { fault, invalidInput, unknownArgument } from "./faults.ts";

const DEFAULT_LIMIT = 100;
const MAX_LIST_LENGTH = 200;

/** `subject` names the text in the message. What it returns is nested no deeper than other code can follow. */
export function parseValue(text: string, subject: string): Value {
  try {
    const value = parseJson(text);
    toJson(value);
    return value;
  } catch (error) {
    if (error instanceof OrzoError && error.kind === "too-large") throw error;
    throw fault(`${subject}: ${messageOf(error)}`);
  }
}

/** Undefined if the request has no body. */
export function readBody({ body, headers }: FastifyRequest): Value | undefined {
  if (!Buffer.isBuffer(body) || body.length === 0) return undefined;
  if (headers["content-type"]?.split(";")[0].trim().toLowerCase() !== JSON_TYPE) {
    throw new HttpError(415, `Unsupported Content-Type: the body must be ${JSON_TYPE}`);
  }
  return parseValue(decodeText(body), "Request is not in valid JSON format");
}

/** A body that must be an object, as ordinary JSON. To WSME a null attribute is one that is not set, so those are left out. */
export function readObject(request: FastifyRequest): Record<string, unknown> {
  const body = readBody(request);
  if (!isDict(body)) throw fault("The body must be a JSON object");
  try {
    return JSON.parse(toJson(body), (_key, value) => value ?? undefined);
  } catch {
    throw fault("Request is not in valid JSON format: it has a number that is not finite");
  }
}

export function textOf(name: string, value: unknown): string {
  if (typeof value === "string" || typeof value === "boolean" || isNumber(value)) return pythonStr(value);
  throw invalidInput(name, value, "Wrong type. Expected text");
}

export function wholeNumberOf(name: string, value: unknown): number {
  if (/^\s*[-+]?\d{1,30}\s*$/.test(textOf(name, value))) return Number(value);
  throw invalidInput(name, value, "unable to convert to int");
}

export function limitOf(value: unknown, fallback = DEFAULT_LIMIT): number {
  const limit = value === undefined || value === null ? fallback : wholeNumberOf("limit", value);
  if (limit <= 0) throw fault("Limit must be positive");
  return Math.min(limit, Number.MAX_SAFE_INTEGER);
}

export function booleanOf(text: string): boolean | undefined {
  if (/^(1|t|true|on|y|yes)$/i.test(text)) return true;
  return /^(0|f|false|off|n|no)$/i.test(text) ? false : undefined;
}

/** ISO 8601. A time outside what Orzo stores is moved to its edge, so that a range may start in the year 1. */
export function boundOf(text: string): Micros | undefined {
  const time = parseIsoTime(text);
  return Number.isNaN(time) ? undefined : clampTime(time);
}

export const clampTime = (time: number): Micros =>
  Math.min(Math.max(time, 1 - Number.MAX_SAFE_INTEGER), Number.MAX_SAFE_INTEGER - 1);

/** The arguments of a call, which WSME takes from the URL or from a JSON object in the body. */
export class Arguments {
  readonly #url: URLSearchParams;
  readonly #body: Map<string, Value>;

  /** Refuses any that is not `known`. */
  constructor({ query, request }: Exchange, known: string[]) {
    const body = readBody(request) ?? {};
    if (!isDict(body)) throw fault("The body must be a JSON object of arguments");
    this.#url = query;
    this.#body = new Map(Object.entries(body).filter(([, value]) => value !== null));
    const names = [...Array.from(query.keys(), (key) => key.split(/[.[]/)[0]), ...this.#body.keys()];
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined) throw unknownArgument(unknown);
  }

  text(name: string): string | undefined {
    const value = this.#url.get(name) ?? this.#body.get(name);
    return value === undefined ? undefined : textOf(name, value);
  }

  flag(name: string, fallback = false): boolean {
    const text = this.text(name);
    const value = text ? booleanOf(text) : fallback;
    if (value === undefined) throw invalidInput(name, text, "must be true or false");
    return value;
  }

  get limit(): number {
    return limitOf(this.text("limit"));
  }

  texts(name: string): string[] {
    const texts = [...this.#url.getAll(name), ...this.#listInBody(name).map((item) => textOf(name, item))];
    return limited(name, texts);
  }

  /** A list of objects. The URL gives each attribute as a list of its own, `q.op=…&q.op=…`, or as `q[0].op=…`. */
  objects<Attribute extends string>(
    name: string,
    attributes: readonly Attribute[],
  ): Partial<Record<Attribute, string>>[] {
    const objects = new Map<string, Partial<Record<Attribute, string>>>();
    const set = (place: string, attribute: string, value: unknown) => {
      if (!attributes.includes(attribute as Attribute)) throw unknownArgument(`${name}.${attribute}`);
      if (value !== null) objects.set(place, { ...objects.get(place), [attribute]: textOf(attribute, value) } as never);
    };
    const seen = new Map<string, number>();
    for (const [key, value] of this.#url) {
      const [, argument, index, attribute = ""] = /^([^.[]*)(\[\d+\])?\.?(.*)$/s.exec(key) ?? [];
      if (argument !== name) continue;
      seen.set(key, (seen.get(key) ?? 0) + 1);
      set(index ?? String(seen.get(key)), attribute, value);
    }
    for (const [at, item] of this.#listInBody(name).entries()) {
      if (!isDict(item)) throw invalidInput(name, item, "Wrong type. Expected an object");
      for (const [attribute, value] of Object.entries(item)) set(`body ${at}`, attribute, value);
    }
    return limited(name, [...objects.values()]);
  }

  #listInBody(name: string): Value[] {
    const list = this.#body.get(name) ?? [];
    if (!Array.isArray(list)) throw invalidInput(name, list, "Value not a valid list");
    return limited(name, list);
  }
}

function limited<Item>(name: string, list: Item[]): Item[] {
  if (list.length > MAX_LIST_LENGTH) throw fault(`${name} has at most ${MAX_LIST_LENGTH} items`);
  return list;
}
