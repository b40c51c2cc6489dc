/** What work polls to learn that it is no longer wanted. An AbortSignal is one, but is costly to make for each query. */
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
