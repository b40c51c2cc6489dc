import { type Micros, SECOND } from "../../base/index.ts";
import type { Dict, Value } from "../../expression/index.ts";
import { type Attribute, compileAttribute } from "./attribute.ts";
import type { Authenticator } from "./authenticator.ts";
import { compileCommandSource } from "./command-source.ts";
import { compiledAt, type FieldPath, faultAt } from "./faults.ts";
import { compileHttpSource, originsIn } from "./http-source.ts";
import type { Definition, ExtraField, RESPONSE_HANDLERS } from "./schemas.ts";
import type { Source } from "./source.ts";
import { compileTemplate } from "./template.ts";

/** A definition, or one of its extra fields, checked and compiled. */
export interface Plan {
  /** Unique within the definition. */
  id: string;
  name: string;
  source: Source;
  endpointType: string | undefined;
  handlers: readonly (typeof RESPONSE_HANDLERS)[number][];
  entries: Attribute | undefined;
  nextLink: Attribute | undefined;
  /** What to write into each entry, in order, before anything is read from it. */
  ids: { key: string; attribute: Attribute }[];
  /** In the entry or, with `meters`, in each item of its list. */
  value: Attribute;
  meters: { list: Attribute; nameKey: string; prefix: string } | undefined;
  skippedValues: readonly Value[];
  mapping: { values: Map<string, Value>; otherwise: Value } | undefined;
  metadata: { key: string; attribute: Attribute }[];
  /** Whether metadata may read the sample's value, which Ceilometer writes into the entry under `value`. */
  readsValue: boolean;
  extras: ExtraPlan[];
}

export interface ExtraPlan extends Plan {
  cacheTime: Micros;
  skippedSamples: readonly Value[];
}

export interface PlanOptions {
  authenticators: readonly Authenticator[];
  /** Only a definition from a file may run commands. */
  allowCommands: boolean;
}

type Complete = ExtraField & { value_attribute: string };

/** What an extra field takes from the definitions that hold it. */
interface Holder {
  endpointType: string | undefined;
  origins: readonly string[];
}

const DEFAULT_CACHE_SECONDS = 3600;
const PLACEHOLDER = /^(.*\.)\{(\w+)\}$/;
const LIST_VALUE = /^\[([^\]|]+)\]\.(.+)$/s;
const ID_ATTRIBUTES = {
  user_id: "user_id_attribute",
  project_id: "project_id_attribute",
  id: "resource_id_attribute",
} as const;

function sourceOf(definition: Complete, at: FieldPath, options: PlanOptions, holder?: Holder) {
  const { host_command, url_path = "", module, endpoint_type, base_metadata = {} } = definition;
  const origins = [...(holder?.origins ?? []), ...originsIn(url_path)];
  const template = (field: string, text: string) =>
    compiledAt([...at, field], () => compileTemplate(text, holder ? "extra" : (base_metadata as Dict)));
  if (host_command) {
    if (!options.allowCommands) throw faultAt([...at, "host_command"], "is allowed only in a file");
    return {
      source: compileCommandSource(definition, template("host_command", host_command)),
      endpointType: undefined,
      origins,
    };
  }
  const inherited = /^f?['"]?https?:/i.test(url_path) ? undefined : holder?.endpointType;
  const endpointType = module ? undefined : (endpoint_type ?? inherited);
  const address = { path: template("url_path", url_path), endpointType, origins };
  return { source: compileHttpSource(definition, at, address, options.authenticators), endpointType, origins };
}

function valueAndMetersOf({ name, value_attribute }: Complete, field: FieldPath): Pick<Plan, "value" | "meters"> {
  const [, prefix, nameKey] = PLACEHOLDER.exec(name) ?? [];
  const [, list, inner = value_attribute] = LIST_VALUE.exec(value_attribute) ?? [];
  if (prefix && !list) throw faultAt(field, `must look like [list].value, since the name ends in {${nameKey}}`);
  if (list && !prefix) throw faultAt(field, `needs a name that ends in a {placeholder}, since it reads [${list}]`);
  return compiledAt(field, () => ({
    value: compileAttribute(inner),
    meters: list ? { list: compileAttribute(list), nameKey, prefix } : undefined,
  }));
}

/** The keys are the same for every entry, so `metadata_mapping` is applied here, once. */
function metadataOf(definition: ExtraField, at: FieldPath): Plan["metadata"] {
  const { metadata_fields = [], metadata_mapping = {}, preserve_mapped_metadata = true } = definition;
  const compile = (field: string, index: number) =>
    [field, compiledAt([...at, "metadata_fields", index], () => compileAttribute(field))] as const;
  const attributes = new Map(metadata_fields.map(compile));
  for (const key of [...attributes.keys()].filter((one) => Object.hasOwn(metadata_mapping, one))) {
    attributes.set(metadata_mapping[key], attributes.get(key) as Attribute);
    if (!preserve_mapped_metadata) attributes.delete(key);
  }
  return [...attributes].map(([key, attribute]) => ({ key, attribute }));
}

function extrasOf(holder: Complete, at: FieldPath, options: PlanOptions, inherited: Holder): ExtraPlan[] {
  return (holder.extra_metadata_fields ?? []).map((field, index) => {
    const extra = {
      extra_metadata_fields_skip: holder.extra_metadata_fields_skip,
      ...field,
      value_attribute: field.value_attribute ?? field.value ?? holder.value_attribute,
    };
    const seconds = field.extra_metadata_fields_cache_seconds ?? holder.extra_metadata_fields_cache_seconds;
    return {
      ...compile(extra, [...at, "extra_metadata_fields", index], options, inherited),
      cacheTime: (seconds ?? DEFAULT_CACHE_SECONDS) * SECOND,
      skippedSamples: (extra.extra_metadata_fields_skip ?? []) as Value[],
    };
  });
}

function compile(definition: Complete, at: FieldPath, options: PlanOptions, holder?: Holder): Plan {
  const attribute = (field: keyof ExtraField & `${string}_${"key" | "attribute"}`) => {
    const text = definition[field];
    return text ? compiledAt([...at, field], () => compileAttribute(text)) : undefined;
  };
  const { source, endpointType, origins } = sourceOf(definition, at, options, holder);
  const mapped = new Map(Object.entries((definition.value_mapping ?? {}) as Dict));
  return {
    id: at.join("."),
    name: definition.name,
    source,
    endpointType,
    handlers: definition.response_handlers ?? ["json"],
    entries: attribute("response_entries_key"),
    nextLink: attribute("next_sample_url_attribute"),
    ids: Object.entries(ID_ATTRIBUTES).flatMap(([key, field]) => {
      const given = attribute(field);
      return given && given.source !== key ? { key, attribute: given } : [];
    }),
    ...valueAndMetersOf(definition, [
      ...at,
      definition.value === definition.value_attribute ? "value" : "value_attribute",
    ]),
    skippedValues: (definition.skip_sample_values ?? []) as Value[],
    mapping: mapped.size > 0 ? { values: mapped, otherwise: (definition.default_value ?? -1) as Value } : undefined,
    metadata: metadataOf(definition, at),
    readsValue: (definition.metadata_fields ?? []).some((field) => /^\s*(value|\.)\s*(\||$)/.test(field)),
    extras: extrasOf(definition, at, options, { endpointType, origins }),
  };
}

/** Throws an `invalid` error whose `field` is the attribute at fault. */
export function planOf(definition: Definition, options: PlanOptions): Plan {
  if (definition.per_project) {
    const { url_path, headers, host_command } = definition;
    if (host_command) throw faultAt(["per_project"], "does not work with host_command");
    if (!/\{project_(id|name)\}/.test(JSON.stringify([url_path, headers]))) {
      throw faultAt(["per_project"], "needs {project_id} or {project_name} in url_path or in a header");
    }
  }
  return compile(definition, [], options);
}
