import { type Micros, OrzoError, SECOND } from "../../base/index.ts";
import type { Batch } from "../intake.ts";
import type { Publisher } from "../publisher.ts";
import { isSignable } from "../wire/index.ts";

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
  async publish({ samples, events }, signal) {
    if (samples.length > 0) await publish({ samples, events: [] }, signal);
    if (events.length > 0) throw new OrzoError("invalid", `${scheme}:// takes samples, not events`);
  },
  close,
});

/** For the signed formats, so that what can't be signed costs only itself. */
export const signableOnly = ({ publish, close }: Publisher): Publisher => ({
  async publish(batch, signal) {
    const samples = batch.samples.filter(({ resource_metadata }) => isSignable({ resource_metadata }));
    const events = batch.events.filter(({ raw }) => isSignable({ raw }));
    const leftOut = batch.samples.length + batch.events.length - samples.length - events.length;
    if (samples.length + events.length > 0) await publish({ samples, events }, signal);
    if (leftOut > 0)
      throw new OrzoError("invalid", `${leftOut} had too long a field's path to sign; any others were sent`);
  },
  close,
});

/** A message on its way. `topic` is a routing key to RabbitMQ. */
export interface Parcel {
  topic: string;
  body: Buffer;
  /** For whoever listens, if anyone does. */
  optional?: boolean;
}

/** Sends the messages that fit, so that a huge one costs only itself, and then throws `invalid` if any did not. */
export async function sendWhatFits<Item extends { body: Buffer }>(
  messages: readonly Item[],
  maxBytes: number,
  send: (fitting: Item[]) => Promise<void>,
): Promise<void> {
  const fitting = messages.filter(({ body }) => body.length <= maxBytes);
  if (fitting.length > 0) await send(fitting);
  if (fitting.length === messages.length) return;
  const count = `${messages.length - fitting.length} of ${messages.length} messages`;
  throw new OrzoError("invalid", `${count} had over ${maxBytes} bytes; any others were sent`);
}

/** A message broker's client. */
export interface Carrier {
  maxBytes: number;
  takesTopic(topic: string): boolean;
  send(parcels: Parcel[], signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

export function publisherOver(carrier: Carrier, timeout: Micros, parcelsOf: (batch: Batch) => Parcel[]): Publisher {
  return {
    publish: async (batch, signal) =>
      sendWhatFits(parcelsOf(batch), carrier.maxBytes, (parcels) =>
        withDeadline(timeout, signal, (attempt) => carrier.send(parcels, attempt)),
      ),
    close: () => carrier.close(),
  };
}
