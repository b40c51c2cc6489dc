// What the console's lists of samples and events are narrowed by, as the archive's filters.
import { type Micros, OrzoError } from "@orzo/core";
import type { FilterValue } from "@orzo/core/indexer";
import { chartRequestSchema, parseFilterText, type SearchTree } from "@orzo/core/query";
import type { Filter } from "@orzo/core/samples";
import { z } from "zod";
import { OPERATORS } from "../gnocchi/wire/filter.ts";

export const narrowingSchema = z.object({
  range: chartRequestSchema.shape.range.optional(),
  /** A meter's name, or an event's type. */
  name: z.string().optional(),
  /** A part of a sample's resource id, or of an event's type. */
  search: z.string().max(200).default(""),
  /** A filter string, as for resources. A name that is no field is a key of the metadata, or a trait. */
  filter: z.string().max(1000).default(""),
});

interface Subject {
  time: string;
  name: string;
  searched: string;
  /** The fields that a name in a filter string may stand for, if it is compared with such a value. */
  fieldsOf(name: string, value: FilterValue): string[];
}

const SAMPLE_FIELDS = [
  "name",
  "type",
  "unit",
  "volume",
  "resource_id",
  "user_id",
  "project_id",
  "source",
  "message_id",
];

export const SAMPLES: Subject = {
  time: "timestamp",
  name: "name",
  searched: "resource_id",
  fieldsOf: (name) => [SAMPLE_FIELDS.includes(name) || name.startsWith("metadata.") ? name : `metadata.${name}`],
};

export const EVENTS: Subject = {
  time: "generated",
  name: "event_type",
  searched: "event_type",
  fieldsOf(name, value) {
    if (name === "event_type" || name === "message_id") return [name];
    return (typeof value === "number" ? ["int", "float"] : ["text"]).map((type) => `traits.${type}:${name}`);
  },
};

function translate(tree: SearchTree, subject: Subject): Filter {
  const [[spelling, operand]] = Object.entries(tree);
  const op = OPERATORS.get(spelling) as Filter["op"];
  if (op === "not") return { op, filter: translate(operand as SearchTree, subject) };
  if (op === "and" || op === "or")
    return { op, filters: (operand as SearchTree[]).map((part) => translate(part, subject)) };
  const [[name, given]] = Object.entries(operand as Record<string, FilterValue | FilterValue[]>);
  const values = [given].flat();
  if (op !== "in" && Array.isArray(given))
    throw new OrzoError("invalid", `A list goes with in, not with ${spelling}`, { field: ["filter"] });
  const filters = subject
    .fieldsOf(name, values[0])
    .map((field): Filter => (op === "in" ? { op, field, values } : { op, field, value: values[0] }));
  return filters.length === 1 ? filters[0] : { op: "or", filters };
}

/** A range that ends now is left open, so that it also shows what a fast clock has dated ahead. */
export function filterOf(narrowing: z.output<typeof narrowingSchema>, subject: Subject, now: Micros): Filter {
  const { range, name, search, filter } = narrowing;
  const filters: Filter[] = [];
  if (range) filters.push({ op: ">=", field: subject.time, value: "last" in range ? now - range.last : range.start });
  if (range && "stop" in range) filters.push({ op: "<", field: subject.time, value: range.stop });
  if (name !== undefined) filters.push({ op: "=", field: subject.name, value: name });
  if (search) filters.push({ op: "like", field: subject.searched, value: `%${search.replace(/[%_\\]/g, "\\$&")}%` });
  if (filter.trim()) filters.push(translate(parseFilterText(filter), subject));
  return { op: "and", filters };
}
