import { messageOf, OrzoError, type Stage } from "../../base/index.ts";
import { type Dict, getOwn, isDict } from "../../expression/index.ts";
import type { Event } from "../event.ts";
import type { Batch } from "../intake.ts";
import type { Sample } from "../sample.ts";
import { eventFromMessage } from "./events.ts";
import { POLLING_EVENT_TYPE, RPC_METHOD } from "./names.ts";
import { sampleFromMessage } from "./samples.ts";
import { hasValidSignature, type Message } from "./signature.ts";

function describe(message: unknown): string {
  const names = ["counter_name", "resource_id", "event_type"].map((field) => getOwn(message, field));
  return names.filter((name) => typeof name === "string").join(" of ") || "a message";
}

/** Reads what Ceilometer's agents send. A malformed or wrongly signed item is counted and left out. */
export class MessageReader {
  constructor(
    private readonly stage: Stage,
    private readonly secret: string,
  ) {}

  /** A topic can have any name, so the message itself says what it holds. Throws if that is neither samples nor events. */
  batch(message: Dict): Batch {
    const ofSamples = (samples: Sample[]) => ({ samples, events: [] });
    if (message.method === RPC_METHOD) return ofSamples(this.samples(getOwn(message.args, "data")));
    const { event_type: type, payload } = message;
    if (type === POLLING_EVENT_TYPE) return ofSamples(this.polledSamples(payload));
    // Ceilometer's event_type is its metering_topic or event_topic, which the operator may have renamed.
    const first = Array.isArray(payload) ? payload[0] : payload;
    if (type === "event" || getOwn(first, "traits") !== undefined) return { samples: [], events: this.events(payload) };
    if (type === "metering" || getOwn(first, "counter_name") !== undefined) return ofSamples(this.samples(payload));
    throw new OrzoError("invalid", "it holds neither samples nor events");
  }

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
