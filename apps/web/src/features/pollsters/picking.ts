// What a click on a field of the response means for the definition.
import { type Draft, isMapping } from "./draft.ts";

/** From the top of the response. Numbers are places in lists. */
export type Path = (string | number)[];

export interface Pick {
  label: string;
  change: Partial<Draft>;
}

const USES = {
  value_attribute: "value",
  resource_id_attribute: "resource id",
  project_id_attribute: "project id",
  user_id_attribute: "user id",
} as const;

const isPlain = (step: string | number) => typeof step === "number" || /^[^.|[\s]([^.|\n]*[^.|\s])?$/.test(step);

/** A key that a path cannot spell is reached by an operation. */
export function attributeOf(path: Path): string {
  if (path.length === 0) return ".";
  return path.every(isPlain) ? path.join(".") : `. | value${path.map((step) => `[${JSON.stringify(step)}]`).join("")}`;
}

/** Splits a path into that of the entries and that within one entry. Null if it is in no entry. */
function split(path: Path, body: unknown, key: string): { entries: Path; within: Path } | null {
  const firstList = path.findIndex((step) => typeof step === "number");
  const chosen = Array.from({ length: path.length + 1 }, (_, end) => attributeOf(path.slice(0, end))).indexOf(
    key.trim(),
  );
  const end = Array.isArray(body) ? 0 : key.trim() ? chosen : Math.max(firstList, 0);
  if (end < 0) return null;
  return { entries: path.slice(0, end), within: path.slice(typeof path[end] === "number" ? end + 1 : end) };
}

/** The uses that are open to `value`, which stands at `path` in `body`. */
export function picksFor(path: Path, value: unknown, body: unknown, draft: Draft): Pick[] {
  const picks: Pick[] = [];
  const isHolder = Array.isArray(value) || isMapping(value);
  const hasKey = !Array.isArray(body);
  if (isHolder && hasKey && typeof path.at(-1) !== "number") {
    picks.push({ label: "Use as the entries", change: { response_entries_key: attributeOf(path) } });
  }
  const place = split(path, body, draft.response_entries_key);
  const isInEntry =
    place &&
    !(isHolder && (place.within.length === 0 || (hasKey && !draft.response_entries_key && place.entries.length === 0)));
  if (isInEntry) {
    const attribute = attributeOf(place.within);
    const entries = hasKey ? { response_entries_key: attributeOf(place.entries) } : {};
    for (const [field, use] of isHolder ? [] : Object.entries(USES)) {
      picks.push({ label: `Use as ${use}`, change: { ...entries, [field]: attribute } });
    }
    const fields = draft.metadata_fields.split("\n").filter((line) => line.trim());
    const metadata_fields = [...fields, attribute].join("\n");
    if (!fields.includes(attribute)) picks.push({ label: "Add to metadata", change: { ...entries, metadata_fields } });
  }
  if (!isHolder && hasKey && path.every((step) => typeof step === "string") && !place?.entries.length) {
    picks.push({ label: "Use as the next page's link", change: { next_sample_url_attribute: attributeOf(path) } });
  }
  return picks;
}

/** What the definition uses the field at `path` for. */
export function usesOf(path: Path, body: unknown, draft: Draft): string[] {
  if (!Array.isArray(body) && attributeOf(path) === draft.response_entries_key.trim()) return ["entries"];
  if (attributeOf(path) === draft.next_sample_url_attribute.trim()) return ["next page"];
  const place = split(path, body, draft.response_entries_key);
  if (!place || (place.within.length === 0 && path.length === 0)) return [];
  const attribute = attributeOf(place.within);
  const reads = (text: string) =>
    text.trim() === attribute || (attribute !== "." && text.split("|")[0].trim() === attribute);
  const defaults = {
    value_attribute: "",
    resource_id_attribute: "id",
    project_id_attribute: "project_id",
    user_id_attribute: "user_id",
  };
  const fields = (Object.keys(USES) as (keyof typeof USES)[]).filter((field) => reads(draft[field] || defaults[field]));
  return [
    ...fields.map((field) => USES[field]),
    ...(draft.metadata_fields.split("\n").some(reads) ? ["metadata"] : []),
  ];
}
