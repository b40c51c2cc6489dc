// What the stages of an import share.
import type { Caller } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { OnProgress } from "../maintenance/progress.ts";
import type { Gnocchi } from "./source/gnocchi.ts";

const MAX_EXAMPLES = 20;

/** Counts every finding, and keeps the first few. */
export class Findings {
  count = 0;
  readonly examples: string[] = [];

  add(finding: string): void {
    if (this.count++ < MAX_EXAMPLES) this.examples.push(finding);
  }
}

export type Tally = Record<"policies" | "rules" | "types" | "resources" | "revisions" | "metrics" | "values", number>;

export const emptyTally = (): Tally => ({
  policies: 0,
  rules: 0,
  types: 0,
  resources: 0,
  revisions: 0,
  metrics: 0,
  values: 0,
});

export interface CopyReport {
  /** What was new or had changed. */
  copied: Tally;
  /** Changes to what Orzo had before, which an operator should know of. */
  notes: Findings;
  /** What could not be copied, and why. */
  failures: Findings;
  /** By creator, how many resources have an id that was hashed with that creator. */
  hashedIds: Map<string, number>;
}

export interface Comparison {
  /** All that Gnocchi has. */
  theirs: Tally;
  /** Of that, what Orzo has too. */
  matching: Tally;
  /** Values of buckets that also hold measures which Orzo received itself. They count as matching. */
  shared: number;
  /** What another run would copy. */
  newer: Findings;
  differences: Findings;
}

export interface ImportOptions {
  /** How many requests Gnocchi gets at once. */
  concurrency: number;
  /** Reads each metric's whole history, and not only what can have changed since it was last copied. */
  full?: boolean;
  /** Both sides receive the same measures, so Gnocchi's must not be added to Orzo's own. */
  mirrored?: boolean;
  onProgress: OnProgress;
}

export interface Job<Report> extends ImportOptions {
  core: Core;
  caller: Caller;
  gnocchi: Gnocchi;
  report: Report;
}
