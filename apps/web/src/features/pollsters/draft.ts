// A definition as the form holds it. What the form has no field for, or cannot show, is kept aside and comes back whole.
import { parseYaml } from "@orzo/core/files/yaml";

/** A definition as it was written, which need not be valid. */
export type Written = Record<string, unknown>;
export type Pair = { key: string; value: string };

interface Codec<Held> {
  empty: Held;
  /** Undefined for a value that the field cannot show. */
  read(value: unknown): Held | undefined;
  /** Undefined leaves the attribute out. */
  write(held: Held): unknown;
}

export const isMapping = (value: unknown): value is Written =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** As YAML would take it: `1` is a number, and `"1"` is text. */
function scalarOf(text: string): unknown {
  try {
    const value = parseYaml(text, "")[0]?.value ?? (/^(null|~)$/.test(text.trim()) ? null : text);
    return typeof value === "object" && value !== null ? text : value;
  } catch {
    return text;
  }
}

const spelt = (value: unknown): string =>
  typeof value === "string" && value !== "" && scalarOf(value) === value ? value : JSON.stringify(value);
const isScalar = (value: unknown) => typeof value !== "object" || value === null;
const isLine = (value: unknown): value is string => typeof value === "string" && !value.includes("\n");
const unlessEmpty = <List extends unknown[]>(list: List) => (list.length > 0 ? list : undefined);

const text: Codec<string> = {
  empty: "",
  read: (value) => (isLine(value) && value !== "" ? value : undefined),
  write: (held) => held || undefined,
};

const scalar: Codec<string> = {
  empty: "",
  read: (value) => (isScalar(value) ? spelt(value) : undefined),
  write: (held) => (held.trim() ? scalarOf(held) : undefined),
};

const flag: Codec<boolean> = {
  empty: false,
  read: (value) => value === true || undefined,
  write: (held) => held || undefined,
};

const lines = (item: Codec<string>): Codec<string> => ({
  empty: "",
  read(value) {
    const items = Array.isArray(value) ? value.map(item.read) : [];
    return items.length > 0 && !items.includes(undefined) ? items.join("\n") : undefined;
  },
  write: (held) => unlessEmpty(held.split("\n").flatMap((line) => (line.trim() ? [item.write(line)] : []))),
});

const words: Codec<string> = {
  empty: "",
  read: (value) =>
    (Array.isArray(value) && value.every((one) => /^[^\s,]+$/.test(one)) && value.join(", ")) || undefined,
  write: (held) => unlessEmpty(held.split(/[\s,]+/).filter(Boolean)),
};

const pairs = (item: Codec<string>): Codec<Pair[]> => ({
  empty: [],
  read(value) {
    const rows = isMapping(value) ? Object.entries(value).map(([key, held]) => ({ key, value: item.read(held) })) : [];
    return rows.every((row): row is Pair => row.value !== undefined) ? unlessEmpty(rows) : undefined;
  },
  write(rows) {
    const given = unlessEmpty(rows.filter(({ key, value }) => key || value));
    return given && Object.fromEntries(given.map(({ key, value }) => [key, item.write(value) ?? ""]));
  },
});

/** In the order in which YAML shows them. */
const CODECS = {
  name: text,
  sample_type: text,
  unit: text,
  endpoint_type: text,
  url_path: text,
  per_project: flag,
  module: text,
  authentication_object: text,
  authentication_parameters: text,
  barbican_secret_id: text,
  headers: pairs(text),
  timeout: scalar,
  response_handlers: words,
  response_entries_key: text,
  next_sample_url_attribute: text,
  value_attribute: text,
  value_mapping: pairs(scalar),
  default_value: scalar,
  skip_sample_values: lines(scalar),
  resource_id_attribute: text,
  project_id_attribute: text,
  user_id_attribute: text,
  metadata_fields: lines(text),
  metadata_mapping: pairs(text),
  namespaces: words,
};

export type Attribute = keyof typeof CODECS;

/** `rest` is JSON. */
export type Draft = { [Name in Attribute]: (typeof CODECS)[Name]["empty"] } & { rest: string };

const FIELDS = Object.entries(CODECS) as [Attribute, Codec<unknown>][];

export function draftOf(written: Written): Draft {
  const rest = { ...written };
  const fields = FIELDS.map(([name, { read, empty }]) => {
    const held = written[name] === undefined ? undefined : read(written[name]);
    if (held !== undefined) delete rest[name];
    return [name, held ?? empty];
  });
  return { ...Object.fromEntries(fields), rest: JSON.stringify(rest) };
}

export function writtenOf(draft: Draft): Written {
  const given = FIELDS.map(([name, { write }]) => [name, write(draft[name])]).filter(
    ([, value]) => value !== undefined,
  );
  const fields = Object.fromEntries(given);
  return { ...fields, ...JSON.parse(draft.rest), ...fields };
}

/** The attributes that only the YAML view shows. */
export const hiddenIn = (draft: Draft): string[] =>
  Object.keys(JSON.parse(draft.rest)).filter((name) =>
    FIELDS.every(([field, { write }]) => field !== name || write(draft[field]) === undefined),
  );
