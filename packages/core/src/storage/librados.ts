// The part of librados's C interface that the Ceph driver calls. Results below zero are negated errno values.
import { promisify } from "node:util";
import koffi from "koffi";
import { misconfigured } from "./object-store.ts";

export type Pointer = unknown;

/** Receives a value that C returns through a pointer. */
type Out<Value> = [Value | null];

export interface Librados {
  create(cluster: Out<Pointer>, user: string): number;
  readConf(cluster: Pointer, file: string): number;
  setConf(cluster: Pointer, option: string, value: string): number;
  connect(cluster: Pointer): Promise<number>;
  shutdown(cluster: Pointer): Promise<void>;
  openPool(cluster: Pointer, name: string, pool: Out<Pointer>): Promise<number>;
  setNamespace(pool: Pointer, namespace: string): void;
  /** On a full pool, writes then fail rather than wait, and deletes still work. */
  tryWhenFull(pool: Pointer): void;
  closePool(pool: Pointer): void;

  createCompletion(argument: null, callback: null, completion: Out<Pointer>): number;
  isComplete(completion: Pointer): number;
  resultOf(completion: Pointer): number;
  release(completion: Pointer): void;
  /** Copies the bytes before it returns. */
  startWrite(pool: Pointer, name: string, completion: Pointer, bytes: Uint8Array, length: number): number;
  startRead(pool: Pointer, name: string, completion: Pointer, into: Pointer, length: number, offset: number): number;
  startRemove(pool: Pointer, name: string, completion: Pointer): number;

  openList(pool: Pointer, list: Out<Pointer>): number;
  nextInList(list: Pointer, name: Out<string>, key: null, namespace: null): Promise<number>;
  closeList(list: Pointer): void;
}

export function loadLibrados(file: string): Librados {
  let library: ReturnType<typeof koffi.load>;
  try {
    library = koffi.load(file);
  } catch (error) {
    throw misconfigured(`Cannot load Ceph's library ${file}; install the package librados2`, error);
  }
  const quick = (prototype: string) => library.func(prototype);
  // These wait for the cluster, so they run on a thread of Node's pool.
  const blocking = (prototype: string) => promisify(library.func(prototype).async) as () => Promise<never>;
  return {
    create: quick("int rados_create(_Out_ void **, const char *)"),
    readConf: quick("int rados_conf_read_file(void *, const char *)"),
    setConf: quick("int rados_conf_set(void *, const char *, const char *)"),
    connect: blocking("int rados_connect(void *)"),
    shutdown: blocking("void rados_shutdown(void *)"),
    openPool: blocking("int rados_ioctx_create(void *, const char *, _Out_ void **)"),
    setNamespace: quick("void rados_ioctx_set_namespace(void *, const char *)"),
    tryWhenFull: quick("void rados_set_pool_full_try(void *)"),
    closePool: quick("void rados_ioctx_destroy(void *)"),
    createCompletion: quick("int rados_aio_create_completion2(void *, void *, _Out_ void **)"),
    isComplete: quick("int rados_aio_is_complete(void *)"),
    resultOf: quick("int rados_aio_get_return_value(void *)"),
    release: quick("void rados_aio_release(void *)"),
    startWrite: quick("int rados_aio_write_full(void *, const char *, void *, const void *, size_t)"),
    startRead: quick("int rados_aio_read(void *, const char *, void *, void *, size_t, uint64_t)"),
    startRemove: quick("int rados_aio_remove(void *, const char *, void *)"),
    openList: quick("int rados_nobjects_list_open(void *, _Out_ void **)"),
    nextInList: blocking("int rados_nobjects_list_next(void *, _Out_ const char **, void *, void *)"),
    closeList: quick("void rados_nobjects_list_close(void *)"),
  };
}

/** Lends memory that stays in place while librados's threads fill it, and returns a copy of as much as `fill` says. */
export async function withStableBuffer(
  length: number,
  fill: (buffer: Pointer) => Promise<number>,
): Promise<Uint8Array> {
  const buffer = koffi.alloc("uint8_t", Math.max(length, 1));
  try {
    const filled = await fill(buffer);
    return filled === 0 ? new Uint8Array(0) : koffi.decode(buffer, "uint8_t", filled);
  } finally {
    koffi.free(buffer);
  }
}
