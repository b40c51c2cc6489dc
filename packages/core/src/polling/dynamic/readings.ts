import {
  type Dict,
  getOwn,
  isDict,
  isNumber,
  pythonEquals,
  pythonStr,
  setOwn,
  typeName,
  type Value,
} from "../../expression/index.ts";
import { Missing, read } from "./attribute.ts";
import type { Plan } from "./plan.ts";
import type { Observer } from "./run.ts";

/** What an entry gives: a sample in the making, or some metadata if it is an extra field's. */
export interface Reading {
  name: string;
  value: Value;
  metadata: Dict;
  entry: Value;
  /** Has `user_id`, `project_id` and `id`. It is the entry itself, if that is a dict. */
  ids: Dict;
}

/** A mapping's keys are text, whatever they were in YAML. As in Python, 1 and 0 equal true and false. */
function keysFor(value: Value): string[] {
  if (typeof value === "string") return [value];
  if (value === null) return ["null", ""];
  if (typeof value === "boolean") return [String(value), value ? "1" : "0"];
  if (!isNumber(value)) return [];
  const number = Number(value);
  return number === 0 || number === 1 ? [String(number), String(number === 1)] : [String(number)];
}

function mapped({ mapping }: Plan, value: Value): Value {
  if (!mapping) return value;
  const key = keysFor(value).find((one) => mapping.values.has(one));
  return key === undefined ? mapping.otherwise : (mapping.values.get(key) as Value);
}

function isSkipped({ skippedValues }: Plan, value: Value): boolean {
  for (const skipped of skippedValues) if (pythonEquals(value, skipped)) return true;
  return false;
}

const canBeId = (value: Value): boolean => typeof value !== "object" || value === null || isNumber(value);

/** Turns entries into readings, and reports those that give none. It changes the entries, as Ceilometer does. */
export class EntryReader {
  readonly #lacking = new Set<string>();

  constructor(
    private readonly plan: Plan,
    private readonly skip: Observer["skip"],
  ) {}

  /** Gives nothing in the place of an entry or item that is skipped, so that the caller can pause after each. */
  *read(entries: readonly Value[]): Generator<Reading | undefined> {
    const { plan } = this;
    for (const entry of entries) {
      const ids = this.#writeIds(entry);
      if (!ids) yield;
      else if (plan.meters) yield* this.#readMeters(entry, ids, plan.meters);
      else {
        const value = this.#valueIn(entry, entry);
        yield value === undefined ? undefined : this.#reading(plan.name, mapped(plan, value), entry, ids);
      }
    }
  }

  #writeIds(entry: Value): Dict | undefined {
    const ids = isDict(entry) ? entry : {};
    for (const { key, attribute } of this.plan.ids) {
      const id = read(attribute, entry);
      if (id instanceof Missing || !canBeId(id)) {
        const cause = id instanceof Missing ? id.cause : `${attribute.source} gives ${typeName(id)}, not text`;
        this.skip("an id is missing", cause, entry);
        return undefined;
      }
      ids[key] = id;
    }
    return ids;
  }

  /** Ceilometer applies no `value_mapping` to these. */
  *#readMeters(entry: Value, ids: Dict, { list, nameKey, prefix }: NonNullable<Plan["meters"]>) {
    const found = read(list, entry);
    // XML has no list of one.
    const items = isDict(found) ? [found] : found;
    if (!Array.isArray(items)) {
      this.skip("the value is missing", found instanceof Missing ? found.cause : `${list.source} is not a list`, entry);
    }
    yield;
    for (const item of Array.isArray(items) ? items : []) {
      const name = getOwn(item, nameKey);
      let value: Value | undefined;
      if (typeof name !== "string" && !isNumber(name)) {
        this.skip("the meter's name is missing", `an item of ${list.source} has no ${nameKey}`, entry);
      } else if (isSkipped(this.plan, name)) {
        this.skip("listed in skip_sample_values", pythonStr(name), entry);
      } else {
        value = this.#valueIn(item, entry);
      }
      yield value === undefined ? undefined : this.#reading(prefix + pythonStr(name), value, entry, ids);
    }
  }

  #valueIn(holder: Value, entry: Value): Value | undefined {
    const value = read(this.plan.value, holder);
    if (value instanceof Missing) this.skip("the value is missing", value.cause, entry);
    else if (isSkipped(this.plan, value)) this.skip("listed in skip_sample_values", pythonStr(value), entry);
    else return value;
    return undefined;
  }

  /** A field that is missing costs no sample, and is reported for the first entry that lacks it. */
  #reading(name: string, value: Value, entry: Value, ids: Dict): Reading {
    if (this.plan.readsValue && isDict(entry)) entry.value = value;
    const metadata: Dict = {};
    for (const { key, attribute } of this.plan.metadata) {
      const field = read(attribute, entry);
      if (!(field instanceof Missing)) setOwn(metadata, key, field);
      else if (!this.#lacking.has(attribute.source)) {
        this.#lacking.add(attribute.source);
        this.skip("a metadata field is missing", field.cause, entry);
      }
    }
    return { name, value, metadata, entry, ids };
  }
}
