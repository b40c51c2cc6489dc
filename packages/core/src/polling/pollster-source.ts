import type { Micros } from "../base/index.ts";
import type { Pollster } from "./pollster.ts";

/** The `origin` of a pollster that was made in the console. */
export const STORED_ORIGIN = "console";

export interface LoadError {
  /** The file or definition at fault. */
  origin: string;
  message: string;
}

export interface PollsterSet {
  /** Of two with one name, the first counts. Give the same object for as long as its definition stays the same. */
  pollsters: readonly { pollster: Pollster; origin: string }[];
  errors: readonly LoadError[];
  /** Names of pollsters, from this source or any other. */
  paused?: readonly string[];
  /** When each pollster, from any source, was last asked to run now. It runs once whenever its time changes. */
  runRequests?: ReadonlyMap<string, Micros>;
}

/** Pollsters that come and go while the agent runs, such as those of a folder of definitions. */
export interface PollsterSource {
  current(): PollsterSet;
  /** The agent calls this once, at its start, and `close` at its end. */
  watch(onChange: () => void): void;
  close(): void;
}
