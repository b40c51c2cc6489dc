// The fields of samples, as simple and complex queries name them.
import { type Caller, formatNaiveTime, MINUTE, type Micros, parseIsoTime } from "@orzo/core";
import type { Filter } from "@orzo/core/samples";
import { type Arguments, boundOf, clampTime, wholeNumberOf } from "./arguments.ts";
import type { Vocabulary } from "./complex-query.ts";
import { invalidInput, refuseOtherProjects, shown, unknownArgument } from "./faults.ts";
import { COMPARISONS, readingsOf, readTerms, type Term, typedValue } from "./simple-query.ts";

const SPELLINGS = {
  name: ["meter", "counter_name"],
  type: ["type", "counter_type"],
  unit: ["unit", "counter_unit"],
  volume: ["volume", "counter_volume"],
  resource_id: ["resource", "resource_id"],
  user_id: ["user", "user_id"],
  project_id: ["project", "project_id"],
  source: ["source"],
  message_id: ["message_id"],
  message_signature: ["message_signature"],
  timestamp: ["timestamp"],
  recorded_at: ["recorded_at"],
};

const FIELDS = new Map(Object.entries(SPELLINGS).flatMap(([field, names]) => names.map((name) => [name, field])));

export const SAMPLE_VOCABULARY: Vocabulary = {
  fieldOf: (name) => FIELDS.get(name) ?? /^(?:resource_)?(metadata\..+)$/s.exec(name)?.[1],
  timeFields: ["timestamp", "recorded_at"],
};

const SIMPLE_KEYS = ["message_id", "meter", "project", "resource", "search_offset", "source", "timestamp", "user"];

const unimplemented = ({ op, field }: Term) => invalidInput("op", op, `unimplemented operator for ${shown(field)}`);

function metadataFilter(field: string, term: Term): Filter {
  if (!term.type) return { op: "in", field, values: readingsOf(term.value) };
  const value = typedValue(term);
  if (term.type !== "datetime") return { op: "=", field, value };
  // Metadata holds times as text.
  const spelled = formatNaiveTime(Math.max(Number(value), 0));
  return { op: "in", field, values: [term.value, spelled, spelled.replace("T", " "), `${spelled}Z`] };
}

function equalityFilter(term: Term): Filter {
  const field = SAMPLE_VOCABULARY.fieldOf(term.field) ?? "";
  const isMetadata = field.startsWith("metadata.");
  if (!isMetadata && !SIMPLE_KEYS.some((key) => FIELDS.get(key) === field)) {
    throw unknownArgument(term.field, `unrecognized field in query, valid keys: ${shown(SIMPLE_KEYS)}`);
  }
  if (term.op !== "eq") throw unimplemented(term);
  return isMetadata ? metadataFilter(field, term) : { op: "=", field, value: term.value };
}

export interface SampleSelection {
  filter: Filter;
  /** The bounds of time as they were given, before `search_offset` widened them. */
  start: Micros;
  end: Micros;
  /** The widened start, which unlike the filter's may lie centuries back. */
  from: number;
}

export function readSampleQuery(args: Arguments, caller: Caller): SampleSelection {
  const terms = readTerms(args);
  const [times, offsets] = ["timestamp", "search_offset"].map((name) => terms.filter(({ field }) => field === name));
  if (offsets.length > 0 && times.length === 0) {
    throw invalidInput("field", "search_offset", "search_offset cannot be used without timestamp");
  }
  for (const term of offsets) if (term.op !== "eq") throw unimplemented(term);
  const offset = wholeNumberOf("search_offset", offsets.at(-1)?.value ?? 0) * MINUTE;

  const filters = terms.filter((term) => !times.includes(term) && !offsets.includes(term)).map(equalityFilter);
  let [start, end, from] = [-Infinity, Infinity, -Infinity];
  for (const term of times) {
    if (term.op === "eq" || term.op === "ne") throw unimplemented(term);
    const time = boundOf(term.value);
    if (time === undefined) throw invalidInput("timestamp", term.value, "invalid timestamp format");
    const isStart = term.op.startsWith("g");
    if (isStart) [start, from] = [Math.max(start, time), Math.max(from, parseIsoTime(term.value) - offset)];
    else end = Math.min(end, time);
    filters.push({
      op: COMPARISONS[term.op],
      field: "timestamp",
      value: clampTime(isStart ? time - offset : time + offset),
    });
  }
  const filter: Filter = { op: "and", filters };
  refuseOtherProjects(caller, filter);
  return { filter, start, end, from };
}
