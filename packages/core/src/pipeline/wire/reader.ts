import { messageOf, type Stage } from "../../base/index.ts";
import { getOwn, isDict } from "../../expression/index.ts";
import type { Event } from "../event.ts";
import type { Sample } from "../sample.ts";
import { eventFromMessage } from "./events.ts";
import { sampleFromMessage } from "./samples.ts";
import { hasValidSignature, type Message } from "./signature.ts";

function describe(message: unknown): string {
  const names = ["counter_name", "resource_id", "event_type"].map((field) => getOwn(message, field));
  return names.filter((name) => typeof name === "string").join(" of ") || "a message";
}

/** Reads what Ceilometer's agents send. It never throws: a malformed or wrongly signed item is counted and left out. */
export class MessageReader {
  constructor(
    private readonly stage: Stage,
    private readonly secret: string,
  ) {}

  /** Of one message or a list of them. */
  samples(payload: unknown): Sample[] {
    return this.#read(payload, sampleFromMessage);
  }

  /** Of the payload of a `telemetry.polling` notification. */
  polledSamples(payload: unknown): Sample[] {
    return this.samples(getOwn(payload, "samples"));
  }

  events(payload: unknown): Event[] {
    return this.#read(payload, eventFromMessage);
  }

  #read<Item>(payload: unknown, convert: (message: Message) => Item): Item[] {
    const items: Item[] = [];
    for (const message of Array.isArray(payload) ? payload : [payload]) {
      this.stage.received++;
      try {
        if (!isDict(message)) this.stage.refuse("malformed", "a sample or an event is not an object");
        else if (hasValidSignature(message, this.secret)) items.push(convert(message));
        else this.stage.refuse("bad signature", describe(message));
      } catch (error) {
        this.stage.refuse("malformed", `${describe(message)}: ${messageOf(error)}`);
      }
    }
    this.stage.passed += items.length;
    return items;
  }
}
