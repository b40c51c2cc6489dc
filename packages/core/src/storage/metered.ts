import { ObjectNotFound, type ObjectStore } from "./object-store.ts";

export const OPERATIONS = ["put", "read", "delete", "list"] as const;
export type Operation = (typeof OPERATIONS)[number];

/** Since the process started. A whole listing counts as one operation. */
export type OperationCounts = Record<Operation, { count: number; failures: number; bytes: number; seconds: number }>;

/** Counts what is asked of a store. */
export class MeteredStore implements ObjectStore {
  readonly counts = Object.fromEntries(
    OPERATIONS.map((operation) => [operation, { count: 0, failures: 0, bytes: 0, seconds: 0 }]),
  ) as OperationCounts;

  constructor(private readonly store: ObjectStore) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    await this.#measure("put", () => this.store.put(name, bytes));
    this.counts.put.bytes += bytes.length;
  }

  async read(name: string, offset: number, length: number): Promise<Uint8Array> {
    const bytes = await this.#measure("read", () => this.store.read(name, offset, length));
    this.counts.read.bytes += bytes.length;
    return bytes;
  }

  delete(name: string): Promise<void> {
    return this.#measure("delete", () => this.store.delete(name));
  }

  list(prefix: string): AsyncIterable<string> {
    this.counts.list.count++;
    return this.store.list(prefix);
  }

  close(): Promise<void> {
    return this.store.close();
  }

  async #measure<Result>(operation: Operation, work: () => Promise<Result>): Promise<Result> {
    const counts = this.counts[operation];
    const started = performance.now();
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof ObjectNotFound)) counts.failures++;
      throw error;
    } finally {
      counts.count++;
      counts.seconds += (performance.now() - started) / 1000;
    }
  }
}
