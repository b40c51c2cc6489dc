import type { Clock, Micros } from "./time.ts";

export interface Refusals {
  reason: string;
  count: number;
  /** The latest one. */
  example: string;
  at: Micros;
  /** Set where it is as the operator wishes, and so no sign of trouble. */
  intended?: true;
}

export interface StageCounts {
  stage: string;
  received: number;
  passed: number;
  refused: Refusals[];
}

const MAX_EXAMPLE_LENGTH = 500;

/** Counts what one stage took in, passed on and refused since the process started. */
export class Stage {
  received = 0;
  passed = 0;
  readonly refusals = new Map<string, Refusals>();

  constructor(private readonly clock: Clock) {}

  /** `reason` is one of a few fixed phrases; whatever varies belongs in `example`. */
  refuse(reason: string, example: string, count = 1): void {
    this.refusals.set(reason, {
      reason,
      count: count + (this.refusals.get(reason)?.count ?? 0),
      example: example.slice(0, MAX_EXAMPLE_LENGTH),
      at: this.clock(),
    });
  }

  /** As `refuse`, for what is left out on purpose. */
  skip(reason: string, example: string, count = 1): void {
    this.refuse(reason, example, count);
    (this.refusals.get(reason) as Refusals).intended = true;
  }
}

/** The counts of every stage of this node, so that nothing vanishes in silence. */
export class Flow {
  readonly #stages = new Map<string, Stage>();

  constructor(private readonly clock: Clock) {}

  stage(name: string): Stage {
    const stage = this.#stages.get(name) ?? new Stage(this.clock);
    this.#stages.set(name, stage);
    return stage;
  }

  /** For work that is counted apart until it is known to stand. */
  add(other: Flow): void {
    for (const { stage: name, received, passed, refused } of other.counts()) {
      const stage = this.stage(name);
      stage.received += received;
      stage.passed += passed;
      for (const { reason, example, count, intended } of refused)
        stage[intended ? "skip" : "refuse"](reason, example, count);
    }
  }

  counts(): StageCounts[] {
    return Array.from(this.#stages, ([stage, { received, passed, refusals }]) => ({
      stage,
      received,
      passed,
      refused: [...refusals.values()],
    }));
  }
}
