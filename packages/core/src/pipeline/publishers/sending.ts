import { type Micros, OrzoError, SECOND } from "../../base/index.ts";
import type { Batch } from "../intake.ts";
import { eventMessage, type Message, sampleMessage } from "../wire/index.ts";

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

export function refuseEvents({ events }: Batch, scheme: string): void {
  if (events.length > 0) throw new OrzoError("invalid", `${scheme}:// takes samples, not events`);
}

export const signedMessages = ({ samples, events }: Batch, secret: string): Message[] => [
  ...samples.map((sample) => sampleMessage(sample, secret)),
  ...events.map((event) => eventMessage(event, secret)),
];

/** Sends the bodies that fit, so that a huge one costs only itself, and then throws `invalid` if any did not. */
export async function sendWhatFits<Body>(
  bodies: readonly Body[],
  { limit, sizeOf }: { limit: number; sizeOf(body: Body): number },
  send: (fitting: Body[]) => Promise<void>,
): Promise<void> {
  const fitting = bodies.filter((body) => sizeOf(body) <= limit);
  if (fitting.length > 0) await send(fitting);
  if (fitting.length === bodies.length) return;
  const count = `${bodies.length - fitting.length} of ${bodies.length} messages`;
  throw new OrzoError("invalid", `${count} had over ${limit} bytes; any others were sent`);
}
