import type { Clock } from "../base/index.ts";
import type { Sample } from "../pipeline/index.ts";

export interface Poll {
  clock: Clock;
  /** Aborts at the poll's deadline, or at shutdown. */
  signal: AbortSignal;
  /** Counts something that gave no sample. `reason` is a fixed phrase; whatever varies belongs in `example`. */
  skip(reason: string, example: string): void;
}

export interface Pollster {
  name: string;
  /** Is not called again until it has settled. */
  poll(poll: Poll): Promise<Sample[]>;
}
