import { type Micros, OrzoError, SECOND } from "../../base/index.ts";
import { describeEvent, type Event } from "../event.ts";
import type { Batch } from "../intake.ts";
import type { Publisher, Refuse } from "../publisher.ts";
import { describeSample, type Sample } from "../sample.ts";
import { eventMessage, isSignable, type Message, sampleMessage } from "../wire/index.ts";

export type Item = Sample | Event;

const isEvent = (item: Item): item is Event => !("volume" in item);
const describeItem = (item: Item): string => (isEvent(item) ? describeEvent(item) : describeSample(item));
const batchOf = (item: Item): Batch =>
  isEvent(item) ? { samples: [], events: [item] } : { samples: [item], events: [] };

export const signedMessage = (item: Item, secret: string): Message =>
  isEvent(item) ? eventMessage(item, secret) : sampleMessage(item, secret);

/** Settles with `send`, or as soon as its time is up or `signal` aborts; `send` is told to let go of what it holds. */
export async function withDeadline(
  timeout: Micros,
  signal: AbortSignal,
  send: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  signal.throwIfAborted();
  const attempt = new AbortController();
  const abort = () => attempt.abort(signal.reason);
  const expire = () => attempt.abort(new OrzoError("unavailable", `Not sent within ${timeout / SECOND} s`));
  const timer = setTimeout(expire, timeout / 1000);
  signal.addEventListener("abort", abort);
  try {
    await new Promise((resolve, reject) => {
      attempt.signal.addEventListener("abort", () => reject(attempt.signal.reason));
      send(attempt.signal).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}

/** For the formats that have no events. */
export const samplesOnly = (scheme: string, { publish, close }: Publisher): Publisher => ({
  async publish({ samples, events }, signal, refuse) {
    for (const event of events) refuse(event, `${scheme}:// takes samples, not events`);
    if (samples.length > 0) await publish({ samples, events: [] }, signal, refuse);
  },
  close,
});

/** For the signed formats, so that what can't be signed costs only itself. */
export const signableOnly = ({ publish, close }: Publisher): Publisher => ({
  async publish(batch, signal, refuse) {
    const keeps = (item: Item, fields: Message) => {
      const signable = isSignable(fields);
      if (!signable) refuse(item, `${describeItem(item)}: a field's path is too long to sign`);
      return signable;
    };
    const samples = batch.samples.filter((sample) => keeps(sample, { resource_metadata: sample.resource_metadata }));
    const events = batch.events.filter((event) => keeps(event, { raw: event.raw }));
    if (samples.length + events.length > 0) await publish({ samples, events }, signal, refuse);
  },
  close,
});

/** The bytes of a message, and the samples or events in it. */
export interface Packed {
  body: Buffer;
  items: readonly Item[];
}

/** A message on its way. `topic` is a routing key to RabbitMQ. */
export interface Parcel extends Packed {
  topic: string;
  /** For whoever listens, if anyone does. */
  optional?: boolean;
}

/** Refuses the items of the others, so that a huge one costs only itself. */
export function thoseThatFit<One extends Packed>(messages: readonly One[], maxBytes: number, refuse: Refuse): One[] {
  return messages.filter(({ body, items }) => {
    if (body.length <= maxBytes) return true;
    for (const item of items) refuse(item, `${describeItem(item)}: its message is over ${maxBytes} bytes`);
    return false;
  });
}

/** A message broker's client. */
export interface Carrier {
  maxBytes: number;
  takesTopic(topic: string): boolean;
  send(parcels: Parcel[], signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

export function publisherOver(carrier: Carrier, timeout: Micros, parcelsOf: (batch: Batch) => Parcel[]): Publisher {
  /** An item that can't be spelled, being too deep for its message, costs only itself. */
  function spell(batch: Batch, refuse: Refuse): Parcel[] {
    try {
      return parcelsOf(batch);
    } catch (error) {
      if (!(error instanceof OrzoError && error.kind === "invalid")) throw error;
      const items = [...batch.samples, ...batch.events];
      if (items.length > 1) return items.flatMap((item) => spell(batchOf(item), refuse));
      refuse(items[0], `${describeItem(items[0])}: ${error.message}`);
      return [];
    }
  }

  return {
    async publish(batch, signal, refuse) {
      const parcels = thoseThatFit(spell(batch, refuse), carrier.maxBytes, refuse);
      if (parcels.length > 0) await withDeadline(timeout, signal, (attempt) => carrier.send(parcels, attempt));
    },
    close: () => carrier.close(),
  };
}
