import { formatNaiveTime } from "../../base/index.ts";
import { floatValue, intValue, pythonStr } from "../../expression/index.ts";
import type { Event, Trait } from "../event.ts";
import { optionalDict, refuseField, requiredNumber, requiredText, requiredTime } from "./fields.ts";
import { type Message, signatureOf } from "./signature.ts";

/** By Ceilometer's number for each. Its 0, "none", is text too. */
const TRAIT_TYPES = ["text", "text", "int", "float", "datetime"] as const;

function traitValue(trait: Trait): unknown {
  if (trait.type === "text") return trait.value;
  if (trait.type === "datetime") return formatNaiveTime(trait.value);
  return trait.type === "float" ? floatValue(trait.value) : intValue(BigInt(Math.trunc(trait.value)));
}

/** Ceilometer's event, unsigned. Each trait is `[name, type's number, value]`. */
export const eventRecord = (event: Event) => ({
  message_id: event.message_id,
  event_type: event.event_type,
  generated: formatNaiveTime(event.generated),
  traits: event.traits.map((trait) => [trait.name, TRAIT_TYPES.lastIndexOf(trait.type), traitValue(trait)]),
  raw: event.raw,
});

export function eventMessage(event: Event, secret: string): Message {
  const record = eventRecord(event);
  return { ...record, message_signature: signatureOf(record, secret) };
}

function readTrait(entry: unknown, index: number): Trait {
  const field = `traits.${index}`;
  const [given, number, value] = Array.isArray(entry) && entry.length === 3 ? entry : [];
  const type = typeof number === "number" ? TRAIT_TYPES[number] : undefined;
  if (type === undefined) refuseField(field, "a name, a type from 0 to 4 and a value");
  const name = requiredText(field, given);
  if (type === "text") return { name, type, value: pythonStr(value) };
  if (type === "datetime") return { name, type, value: requiredTime(field, value) };
  const amount = requiredNumber(field, value);
  return { name, type, value: type === "int" ? Math.trunc(amount) : amount };
}

/** Doesn't check the signature. Throws `invalid`, naming the field. */
export function eventFromMessage(message: Message): Event {
  const traits = message.traits ?? [];
  return {
    message_id: requiredText("message_id", message.message_id),
    event_type: requiredText("event_type", message.event_type),
    generated: requiredTime("generated", message.generated),
    traits: Array.isArray(traits) ? traits.map(readTrait) : refuseField("traits", "a list"),
    raw: optionalDict("raw", message.raw),
  };
}
