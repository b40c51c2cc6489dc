// The console imports this, so it needs nothing of Node's.
import { z } from "zod";
import { shortText } from "../../indexer/text.ts";
import { definitionSchema } from "../dynamic/schemas.ts";

/** Stands for a secret in every answer. Sent back, it means the secret that is stored. */
export const MASK = "********";

export { STORED_ORIGIN } from "../pollster-source.ts";

export const MAX_IMPORT_LENGTH = 512 << 10;

const name = shortText.min(1);

export const pollsterNameSchema = z.strictObject({ name });
export const pauseSchema = z.strictObject({ name, paused: z.boolean() });

export const saveSchema = z.strictObject({
  definition: definitionSchema,
  /** What was edited. The save is refused if it has changed since. Unset: a new pollster. */
  replaces: z.strictObject({ name, revision: shortText }).optional(),
});

export const trialSchema = z.strictObject({
  definition: definitionSchema,
  /** The pollster, stored or from a file, whose secrets the masks stand for. */
  secretsOf: name.optional(),
});

export const importSchema = z.strictObject({
  text: z.string().max(MAX_IMPORT_LENGTH, "must be at most 512 KiB"),
  /** Whether stored definitions of the same names give way. */
  replace: z.boolean().default(false),
});

/** Without names, all that are stored. */
export const exportSchema = z.strictObject({ names: z.array(name).max(100).optional() });
