import { OrzoError, PolledSignal, pacer, type StopSignal } from "../base/index.ts";

const MAX_SECONDS = 60;
/** In the grids and in every step's result, which then take 800 MB at most. */
const MAX_CELLS = 100_000_000;
const MAX_POINTS = 2_000_000;

const tooLarge = (what: string) =>
  new OrzoError("too-large", `${what}; ask for less time, fewer metrics or a coarser granularity`);

/** What one query may still use. */
export class Budget {
  #cells = 0;
  #points = 0;
  /** Await it between pieces of work. */
  readonly pause: ReturnType<typeof pacer>;

  constructor(readonly signal: StopSignal) {
    this.pause = pacer(signal);
  }

  /** Call it before making them. */
  spendCells(count: number): void {
    this.#cells += count;
    if (this.#cells > MAX_CELLS) throw tooLarge(`This query computes over ${MAX_CELLS} values`);
  }

  spendPoints(count: number): void {
    this.#points += count;
    if (this.#points > MAX_POINTS) throw tooLarge(`This answer has over ${MAX_POINTS} points`);
  }
}

/** Runs a query, which stops at its next pause once it is out of time or `signal` is aborted. */
export async function withBudget<Result>(
  signal: StopSignal | undefined,
  run: (budget: Budget) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const deadline = performance.now() + MAX_SECONDS * 1000;
  const reasonToStop = () => {
    if (signal?.aborted) return signal.reason;
    return performance.now() < deadline ? undefined : tooLarge(`This query took over ${MAX_SECONDS} s`);
  };
  return run(new Budget(new PolledSignal(reasonToStop)));
}
