import type { StopSignal } from "./stop-signal.ts";

/** A request takes several turns of the event loop, and each turn accepts only one new connection. */
const SLICE_MS = 2;

export interface Pause {
  (): Promise<void> | undefined;
  /** For loops whose steps are so short that an `await` in each would show. */
  isDue(): boolean;
}

/**
 * For long work on the thread that serves requests. Await the function between pieces: every few milliseconds it lets
 * other requests in, and throws the signal's reason if the work is no longer wanted.
 */
export function pacer(signal?: StopSignal): Pause {
  // The wall clock is the cheapest to read. If it is set, either way, that costs one pause.
  let resumedAt = Date.now();
  const isDue = () => Math.abs(Date.now() - resumedAt) >= SLICE_MS;
  const rest = async () => {
    await new Promise(setImmediate);
    signal?.throwIfAborted();
    resumedAt = Date.now();
  };
  const pause = () => (isDue() ? rest() : undefined);
  pause.isDue = isDue;
  return pause;
}
