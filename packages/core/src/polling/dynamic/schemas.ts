// The console imports this, so it needs nothing of Node's.
import { z } from "zod";

export const SAMPLE_TYPES = ["gauge", "delta", "cumulative"] as const;
export const RESPONSE_HANDLERS = ["json", "xml", "text"] as const;

const MAX_TEXT = 10_000;
const MAX_ITEMS = 1000;
const MAX_EXTRA_FIELDS = 50;
const MAX_DEPTH = 16;
const MAX_VALUES = 20_000;

const must = (be: string) => ({
  error: ({ input }: { input?: unknown }) => (input === undefined ? "is required" : `must be ${be}`),
});

const textOrEmpty = z.string(must("text")).max(MAX_TEXT, `must have at most ${MAX_TEXT} characters`);
const text = textOrEmpty.min(1, "must not be empty");
const numberAsText = z.number().transform(String);
const flag = z.boolean(must("true or false"));
const listOf = <Item extends z.ZodType>(item: Item, most = MAX_ITEMS) =>
  z.array(item, must("a list")).max(most, `must have at most ${most} items`);
const mapOf = <Item extends z.ZodType>(item: Item) => z.record(z.string(), item, must("a mapping"));
const oneOrMore = <List extends z.ZodType>(list: List) =>
  z.preprocess((value) => (Array.isArray(value) ? value : [value]), list);
const seconds = (least: number, most: number) => {
  const message = `must be a number of seconds from ${least} to ${most}`;
  const unquoted = (value: unknown) => (typeof value === "string" && /^[\d.]+$/.test(value) ? Number(value) : value);
  return z.preprocess(unquoted, z.number(message).min(least, message).max(most, message));
};
const oneOf = <const Choices extends readonly string[]>(choices: Choices, described: string) =>
  z.preprocess((value) => (typeof value === "string" ? value.toLowerCase() : value), z.enum(choices, must(described)));

/** As in Ceilometer, an attribute without a value is one that is not there. */
const withoutNulls = (value: unknown) =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).filter(([, held]) => held !== null))
    : value;

const name = text
  .max(255, "must have at most 255 characters")
  .regex(
    /^[\p{L}\p{N}_-]+(\.[\p{L}\p{N}_-]+)*(\.\{[\w-]+\})?$/u,
    "must be words joined by dots, of which the last may be a {placeholder}",
  );

const required = {
  sample_type: oneOf(SAMPLE_TYPES, "gauge, delta or cumulative"),
  unit: z.union([text, numberAsText], must("text")),
  value_attribute: text,
};

const optional = z
  .object({
    endpoint_type: text,
    url_path: text,
    host_command: text,
    module: text,
    authentication_object: text,
    authentication_parameters: z.union([textOrEmpty, numberAsText], must("text")),
    barbican_secret_id: textOrEmpty,
    headers: z.record(
      z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/),
      z.union([textOrEmpty, numberAsText, flag.transform(String)], must("text")),
      must("a mapping from the names of headers to their values"),
    ),
    timeout: seconds(0.001, 86_400),
    response_handlers: listOf(oneOf(RESPONSE_HANDLERS, "json, xml or text")).min(1, "must not be empty"),
    response_entries_key: textOrEmpty,
    next_sample_url_attribute: textOrEmpty,
    user_id_attribute: textOrEmpty,
    project_id_attribute: textOrEmpty,
    resource_id_attribute: textOrEmpty,
    skip_sample_values: listOf(z.unknown()),
    value_mapping: mapOf(z.unknown()),
    default_value: z.unknown(),
    metadata_fields: listOf(text),
    metadata_mapping: mapOf(text),
    preserve_mapped_metadata: flag,
    base_metadata: mapOf(z.unknown()),
    extra_metadata_fields_cache_seconds: seconds(0, 1e9),
    extra_metadata_fields_skip: listOf(z.unknown()),
  })
  .partial().shape;

const extraShape = { name, ...z.object(required).partial().shape, value: text.optional(), ...optional };

/** One of `extra_metadata_fields`. It takes the required attributes that it lacks from the definition that holds it. */
export type ExtraField = z.output<z.ZodObject<typeof extraShape>> & { extra_metadata_fields?: ExtraField[] };

const extraFields: z.ZodType<ExtraField[] | undefined> = z.lazy(() => {
  const field = z.object({ ...extraShape, extra_metadata_fields: extraFields }, must("a mapping"));
  return oneOrMore(listOf(z.preprocess(withoutNulls, field.superRefine(checkSource)), MAX_EXTRA_FIELDS)).optional();
});

const shape = {
  name,
  ...required,
  ...optional,
  extra_metadata_fields: extraFields.optional(),
  namespaces: oneOrMore(listOf(text)).optional(),
  per_project: flag.optional(),
};

/** Every attribute that means something. Others are ignored. */
export const ATTRIBUTES: readonly string[] = Object.keys(shape);

function checkSource(definition: ExtraField, context: z.RefinementCtx): void {
  const fault = (field: keyof ExtraField, message: string) =>
    context.addIssue({ code: "custom", path: [field], message });
  if (definition.host_command) return;
  if (!definition.url_path) fault("url_path", "is required");
  if (definition.module && !definition.authentication_object) fault("authentication_object", "is required with module");
  if (definition.authentication_object && !definition.module) fault("module", "is required with authentication_object");
}

/** YAML's aliases can make a value that holds itself, or one far larger than its text. */
function isBounded(definition: unknown): boolean {
  let values = 0;
  const fits = (value: unknown, depth: number): boolean =>
    ++values <= MAX_VALUES &&
    depth <= MAX_DEPTH &&
    (typeof value !== "object" || Object.values(value ?? {}).every((held) => fits(held, depth + 1)));
  return fits(definition, 0);
}

/** One dynamic pollster, as in Ceilometer's `pollsters.d`. No default is filled in, and its output is valid input. */
export const definitionSchema = z
  .unknown()
  .refine(isBounded, `A definition may hold ${MAX_VALUES} values, nested ${MAX_DEPTH} deep`)
  .transform(withoutNulls)
  .pipe(z.object(shape, "A definition must be a mapping of attributes").superRefine(checkSource));

export type Definition = z.output<typeof definitionSchema>;
