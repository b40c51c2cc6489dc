// The attributes of a resource type, as the v1 API spells their definitions and changes to them.
import type { Micros } from "@orzo/core";
import { type AttributeChange, InvalidFill } from "@orzo/core/indexer";
import { z } from "zod";
import type { Exchange } from "../exchange.ts";
import { readBody } from "./body.ts";
import { parseTimestamp } from "./timestamps.ts";

const JSON_PATCH_TYPE = "application/json-patch+json";

const required = z.boolean().optional();

export const attributeDefinition = z
  .discriminatedUnion("type", [
    z.strictObject({
      type: z.literal("string"),
      required,
      min_length: z.int().optional(),
      max_length: z.int().optional(),
    }),
    z.strictObject({ type: z.literal("number"), required, min: z.number().nullish(), max: z.number().nullish() }),
    z.strictObject({ type: z.enum(["uuid", "bool", "datetime"]), required }),
  ])
  .transform((definition) => {
    if (definition.type !== "string") return definition;
    const { min_length: minLength, max_length: maxLength, ...common } = definition;
    return { ...common, minLength, maxLength };
  });

const PATH_PREFIX = "/attributes/";

/** A JSON Pointer to one attribute, as its name. */
const attributePath = z
  .string()
  .regex(/^\/attributes\/[^/]+$/, "Only attributes can be modified")
  .transform((path) => path.slice(PATH_PREFIX.length).replaceAll("~1", "/").replaceAll("~0", "~"));

const definitionWithFill = z
  .looseObject({ options: z.strictObject({ fill: z.unknown().optional() }).optional() })
  .transform(({ options, ...definition }, context) => {
    const { data, error } = attributeDefinition.safeParse(definition, { reportInput: true });
    if (!error) return { definition: data, fill: options?.fill };
    for (const issue of error.issues) context.addIssue({ ...issue });
    return z.NEVER;
  });

const patchSchema = z.array(
  z.discriminatedUnion(
    "op",
    [
      z.strictObject({ op: z.literal("add"), path: attributePath, value: definitionWithFill }),
      z.strictObject({ op: z.literal("remove"), path: attributePath, value: z.unknown().optional() }),
    ],
    "not a valid value",
  ),
);

function readFill(name: string, type: string, fill: unknown, now: Micros): unknown {
  if (fill === undefined || fill === null) return undefined;
  if (type === "number" && typeof fill !== "number") throw new InvalidFill(name, "expected Real");
  if (type !== "datetime") return fill;
  const time = parseTimestamp(fill, now);
  if (typeof time === "string") throw new InvalidFill(name, time);
  return time;
}

/** The request's JSON Patch. An "add" of an attribute that exists redefines it. */
export function readTypePatch({ core, request }: Exchange): AttributeChange[] {
  return readBody(request, patchSchema, JSON_PATCH_TYPE).map((step) => {
    if (step.op === "remove") return { name: step.path, definition: null };
    const { definition, fill } = step.value;
    return { name: step.path, definition, fill: readFill(step.path, definition.type, fill, core.clock()) };
  });
}
