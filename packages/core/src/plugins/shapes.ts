// A plugin may be plain JavaScript, so nothing has checked its types.
import { z } from "zod";
import { DAY, SECOND } from "../base/index.ts";
import type { Parts } from "./plugin.ts";

const name = z.string().min(1).max(255);
const names = z.array(name).min(1).max(10_000);
const method = z.custom((value) => typeof value === "function", "must be a function");

export const pluginShape = z.object(
  {
    name: z.string().regex(/^[a-z0-9][a-z0-9_-]{0,63}$/, "must be lower-case letters, digits, - and _"),
    setup: method,
  },
  "The default export must be an object with a name and a setup function",
);

const SHAPES: Record<keyof Parts, z.ZodType> = {
  pollsters: z.object({
    name,
    poll: method,
    namespaces: names.optional(),
    meters: names.optional(),
    discovery: name.optional(),
    interval: z
      .int()
      .min(SECOND, "must be at least a second, in microseconds")
      .max(7 * DAY)
      .optional(),
  }),
  discoveries: z.object({ name, discover: method, group: name.nullish(), idOf: method.optional() }),
  authenticators: z.object({ module: name, name, parameters: z.array(z.object({ name })), create: method }),
  notificationHandlers: z.object({ name, eventTypes: names, samplesOf: method }),
  transformers: z.object({ name, create: method }),
  publishers: z.object({ schemes: names, create: method }),
};

export const KINDS = Object.keys(SHAPES) as (keyof Parts)[];

export const partsShape = z.strictObject(
  {
    ...Object.fromEntries(KINDS.map((kind) => [kind, z.array(SHAPES[kind]).max(1000).optional()])),
    close: method.optional(),
  },
  { error: ({ code }) => (code === "invalid_type" ? "setup must return an object" : undefined) },
);
