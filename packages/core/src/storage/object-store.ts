import { OrzoError } from "../base/index.ts";

/**
 * Where measures are kept. Objects are written once and never changed, so a driver needs no append, lock or
 * compare-and-swap. Names are up to 100 lower-case letters, digits and hyphens.
 *
 * A failure of the store is an OrzoError of the kind `unavailable` or `storage-full`.
 */
export interface ObjectStore {
  /** Durable once it resolves. Whatever happens, the object is there whole or not at all. */
  put(name: string, bytes: Uint8Array): Promise<void>;

  /** Gives fewer than `length` bytes only if the object ends before that. Throws ObjectNotFound or ObjectUnreadable. */
  read(name: string, offset: number, length: number): Promise<Uint8Array>;

  /** Succeeds also if there is no such object. */
  delete(name: string): Promise<void>;

  /** In no order. It may be slow, so it serves only to check the store and to find orphans. */
  list(prefix: string): AsyncIterable<string>;

  close(): Promise<void>;
}

export class ObjectNotFound extends Error {
  override readonly name = "ObjectNotFound";
  readonly reason = "it is missing from the storage";

  constructor(objectName: string) {
    super(`There is no object ${objectName}`);
  }
}

/** The store works, but the medium under this one object has failed. */
export class ObjectUnreadable extends Error {
  override readonly name = "ObjectUnreadable";
  readonly reason = "its disk cannot read it";

  constructor(objectName: string, cause: unknown) {
    super(`The object ${objectName} cannot be read`, { cause });
  }
}

/** The store may answer again later. `cause` goes to the log, but not to the caller. */
export const outage = (message: string, cause?: unknown): OrzoError =>
  new OrzoError("unavailable", message, { cause, retryAfterSeconds: 5 });

export const outOfSpace = (message: string, cause?: unknown): OrzoError =>
  new OrzoError("storage-full", message, { cause, retryAfterSeconds: 60 });

/** Trying again won't help until someone changes a setting. */
export const misconfigured = (message: string, cause?: unknown): OrzoError =>
  new OrzoError("unavailable", message, { cause });
