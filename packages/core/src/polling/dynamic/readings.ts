import {
  type Dict,
  getOwn,
  isDict,
  isNumber,
  pythonEquals,
  pythonStr,
  setOwn,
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
  /** With its ids under `user_id`, `project_id` and `id`. */
  entry: Value;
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

/** Turns entries into readings, and reports those that give none. It changes the entries, as Ceilometer does. */
export class EntryReader {
  readonly #lacking = new Set<string>();

  constructor(
    private readonly plan: Plan,
    private readonly skip: Observer["skip"],
  ) {}

  readInto(readings: Reading[], entry: Value): void {
    const { plan } = this;
    if (!this.#writeIds(entry)) return;
    if (plan.meters) {
      this.#readMeters(readings, entry, plan.meters);
    } else {
      const value = this.#valueIn(entry, entry);
      if (value !== undefined) readings.push(this.#reading(plan.name, mapped(plan, value), entry));
    }
  }

  #writeIds(entry: Value): boolean {
    for (const { key, attribute } of this.plan.ids) {
      const id = read(attribute, entry);
      if (id instanceof Missing) {
        this.skip("an id is missing", id.cause, entry);
        return false;
      }
      if (isDict(entry)) entry[key] = id;
    }
    return true;
  }

  /** Ceilometer applies no `value_mapping` to these. */
  #readMeters(readings: Reading[], entry: Value, { list, nameKey, prefix }: NonNullable<Plan["meters"]>): void {
    const found = read(list, entry);
    // XML has no list of one.
    const items = isDict(found) ? [found] : found;
    if (!Array.isArray(items)) {
      this.skip("the value is missing", found instanceof Missing ? found.cause : `${list.source} is not a list`, entry);
      return;
    }
    for (const item of items) {
      const name = getOwn(item, nameKey);
      if (typeof name !== "string" && !isNumber(name)) {
        this.skip("the meter's name is missing", `an item of ${list.source} has no ${nameKey}`, entry);
      } else if (isSkipped(this.plan, name)) {
        this.skip("listed in skip_sample_values", pythonStr(name), entry);
      } else {
        const value = this.#valueIn(item, entry);
        if (value !== undefined) readings.push(this.#reading(prefix + pythonStr(name), value, entry));
      }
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
  #reading(name: string, value: Value, entry: Value): Reading {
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
    return { name, value, metadata, entry };
  }
}
