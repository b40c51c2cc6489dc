/** A request takes several turns of the event loop, and each turn accepts only one new connection. */
const SLICE_MS = 2;

const MAX_GATHERING_TURNS = 4;

/** What work polls to learn that it is no longer wanted. An AbortSignal is one, but making one costs a small query dear. */
export type StopSignal = Pick<AbortSignal, "aborted" | "reason" | "throwIfAborted">;

/** `reasonOf` gives an error once the work is to stop. */
export class PolledSignal implements StopSignal {
  constructor(private readonly reasonOf: () => unknown) {}

  get reason(): unknown {
    return this.reasonOf();
  }

  get aborted(): boolean {
    return this.reason !== undefined;
  }

  throwIfAborted(): void {
    if (this.aborted) throw this.reason;
  }
}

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

/** Lets the requests that have already reached the process join a queue: it waits until a turn of the event loop adds none. */
export async function untilGathered(queue: readonly unknown[]): Promise<void> {
  for (let turns = 0, length = -1; turns < MAX_GATHERING_TURNS && length < queue.length; turns++) {
    if (turns > 0) length = queue.length;
    await new Promise(setImmediate);
  }
}
