import { untilGathered } from "../../base/index.ts";
import type { Connection } from "./connection.ts";
import type { Runner } from "./runner.ts";

/** A commit takes no further transaction once it is this old, since reads wait for it. */
const OPEN_MS = 5;

interface Waiting {
  work: () => Promise<unknown>;
  resolve: (value: unknown) => void;
  reject: (error: unknown) => void;
}

/**
 * Transactions that arrive together share one commit, and so one wait for the disk. Each is undone alone if it fails,
 * and none learns its outcome before the commit, since it may rest on what an earlier one wrote.
 */
export class SharedCommits {
  readonly #waiting: Waiting[] = [];
  #draining: Promise<void> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly runner: Runner,
    /** Runs its argument with the connection to itself. */
    private readonly inTurn: (use: () => Promise<void>) => Promise<void>,
  ) {}

  /** `work` runs in an open transaction. It is called again if another's failure takes that down. */
  submit<Value>(work: () => Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ work, resolve: resolve as Waiting["resolve"], reject });
      this.#draining ??= this.#drain();
    });
  }

  async idle(): Promise<void> {
    await this.#draining;
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      await untilGathered(this.#waiting);
      await this.inTurn(() => this.#commitSome());
    }
    this.#draining = undefined;
  }

  async #commitSome(): Promise<void> {
    const { connection, runner } = this;
    const closesAt = performance.now() + OPEN_MS;
    const done: Waiting[] = [];
    const outcomes: (() => void)[] = [];
    let next = this.#waiting.shift();
    try {
      runner.begin(true);
      while (next) {
        const tell = await this.#attempt(next, done.length === 0);
        if (!connection.inTransaction) {
          // It was the first and failed, or SQLite has rolled back all, as it may on a full disk.
          this.#waiting.unshift(...done);
          return tell();
        }
        done.push(next);
        outcomes.push(tell);
        next = performance.now() < closesAt ? this.#waiting.shift() : undefined;
      }
      await runner.commit();
      for (const tell of outcomes) tell();
    } catch (error) {
      for (const { reject } of next ? [...done, next] : done) reject(error);
      connection.rollBack();
    }
  }

  /** Returns what tells it its outcome. The first needs no savepoint, which would copy each page that it changes. */
  async #attempt({ work, resolve, reject }: Waiting, isFirst: boolean): Promise<() => void> {
    const { connection } = this;
    if (!isFirst) connection.run("SAVEPOINT own");
    try {
      const value = await work();
      if (!isFirst) connection.run("RELEASE own");
      return () => resolve(value);
    } catch (error) {
      if (isFirst) connection.rollBack();
      else if (connection.inTransaction) for (const step of ["ROLLBACK TO own", "RELEASE own"]) connection.run(step);
      return () => reject(error);
    }
  }
}
