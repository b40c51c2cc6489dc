import { constants } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { getSystemErrorName } from "node:util";
import pLimit from "p-limit";
import type { OrzoError } from "../base/index.ts";
import { type Librados, loadLibrados, type Pointer, withStableBuffer } from "./librados.ts";
import { misconfigured, ObjectNotFound, type ObjectStore, outage, outOfSpace } from "./object-store.ts";
import type { StoreUrl } from "./store-url.ts";

const { EACCES, EDQUOT, ENOENT, ENOSPC, EPERM, ETIMEDOUT } = constants.errno;

const MAX_OPERATIONS_IN_FLIGHT = 64;
const CONNECT_TIMEOUT_SECONDS = 5;

function explain(result: number): OrzoError {
  if (result === -ENOSPC || result === -EDQUOT) return outOfSpace("The Ceph pool is full");
  if (result === -ETIMEDOUT) return outage("Ceph did not answer in time");
  if (result === -EPERM || result === -EACCES)
    return misconfigured("The Ceph user may not use this pool; it needs the OSD capability rw");
  return outage(`Ceph failed with ${getSystemErrorName(result)}`);
}

function succeeded(result: number): number {
  if (result < 0) throw explain(result);
  return result;
}

/** One RADOS object for each object, and one RADOS operation for each put, read or delete. */
class CephStore implements ObjectStore {
  readonly #limit = pLimit(MAX_OPERATIONS_IN_FLIGHT);
  #users = 0;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly rados: Librados,
    private readonly cluster: Pointer,
    private readonly pool: Pointer,
  ) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    succeeded(
      await this.#limit(() => this.#run((done) => this.rados.startWrite(this.pool, name, done, bytes, bytes.length))),
    );
  }

  read(name: string, offset: number, length: number): Promise<Uint8Array> {
    const fill = async (buffer: Pointer) => {
      // To RADOS a length of 0 means the whole object.
      const result = await this.#run((done) =>
        this.rados.startRead(this.pool, name, done, buffer, length || 1, offset),
      );
      if (result === -ENOENT) throw new ObjectNotFound(name);
      return Math.min(succeeded(result), length);
    };
    return this.#limit(() => withStableBuffer(length, fill));
  }

  async delete(name: string): Promise<void> {
    const result = await this.#limit(() => this.#run((done) => this.rados.startRemove(this.pool, name, done)));
    if (result !== -ENOENT) succeeded(result);
  }

  async *list(prefix: string): AsyncIterable<string> {
    const list: [Pointer] = [null];
    this.#enter();
    try {
      succeeded(this.rados.openList(this.pool, list));
      for (const name: [string | null] = [null]; ; name[0] = null) {
        const result = await this.rados.nextInList(list[0], name, null, null);
        if (result === -ENOENT) return;
        succeeded(result);
        if (name[0]?.startsWith(prefix)) yield name[0];
      }
    } finally {
      if (list[0]) this.rados.closeList(list[0]);
      this.#users--;
    }
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      while (this.#users > 0) await sleep(5);
      this.rados.closePool(this.pool);
      await this.rados.shutdown(this.cluster);
    })();
    return this.#closing;
  }

  /** A call on a closed pool would crash the process rather than fail. */
  #enter(): void {
    if (this.#closing) throw outage("The connection to Ceph is closed");
    this.#users++;
  }

  /**
   * Starts an asynchronous operation and polls for its end. Waiting for it would take one of Node's four pool threads,
   * so a stalled OSD would stop file access and password checks too.
   */
  async #run(start: (completion: Pointer) => number): Promise<number> {
    const completion: [Pointer] = [null];
    this.#enter();
    try {
      succeeded(this.rados.createCompletion(null, null, completion));
      succeeded(start(completion[0]));
      for (let polls = 0; !this.rados.isComplete(completion[0]); polls++) await sleep(Math.min(1 + polls / 10, 20));
      return this.rados.resultOf(completion[0]);
    } finally {
      if (completion[0]) this.rados.release(completion[0]);
      this.#users--;
    }
  }
}

function explainConnect(result: number, user: string): OrzoError {
  if (result === -ETIMEDOUT)
    return outage(`No Ceph monitor answered within ${CONNECT_TIMEOUT_SECONDS} s; check mon_host`);
  if (result === -EACCES || result === -EPERM) return misconfigured(`Ceph refused the key of client.${user}`);
  if (result === -ENOENT)
    return misconfigured(`There is no keyring for client.${user}; give the option keyring or key`);
  return misconfigured(
    `Cannot connect to Ceph as client.${user}: ${getSystemErrorName(result)}; check its key and mon_host`,
  );
}

export async function openCephStore(url: StoreUrl): Promise<ObjectStore> {
  const options = url.options("conf", "user", "keyring", "key", "namespace", "mon_host", "library");
  const { user = "admin", namespace = "", library = "librados.so.2", keyring, key, mon_host } = options;
  const conf = options.conf ?? (mon_host ? undefined : "/etc/ceph/ceph.conf");
  if (url.prefix) throw url.invalid("has no path; use the option namespace");
  const settings = {
    keyring,
    key,
    mon_host,
    client_mount_timeout: CONNECT_TIMEOUT_SECONDS,
    rados_mon_op_timeout: Math.ceil(url.timeoutSeconds),
    rados_osd_op_timeout: Math.ceil(url.timeoutSeconds),
    // librados looks for an OSD that has moved only once an operation is this late, so that must come before the timeout.
    objecter_timeout: Math.min(url.timeoutSeconds / 4, 5),
    objecter_tick_interval: Math.min(url.timeoutSeconds / 4, 5),
    // Past these limits librados makes its caller wait, which here is the event loop. The driver has its own.
    objecter_inflight_ops: 1 << 20,
    objecter_inflight_op_bytes: 2 ** 40,
    log_to_stderr: false,
    err_to_stderr: false,
  };

  const rados = loadLibrados(library);
  const cluster: [Pointer] = [null];
  succeeded(rados.create(cluster, user.replace(/^client\./, "")));
  try {
    if (conf && rados.readConf(cluster[0], conf) < 0)
      throw misconfigured(`Cannot read Ceph's configuration file ${conf}`);
    for (const [option, value] of Object.entries(settings)) {
      if (value !== undefined && rados.setConf(cluster[0], option, String(value)) < 0) {
        throw misconfigured(`Ceph does not accept the value of ${option}`);
      }
    }
    const connected = await rados.connect(cluster[0]);
    if (connected < 0) throw explainConnect(connected, user);

    const pool: [Pointer] = [null];
    const opened = await rados.openPool(cluster[0], url.name, pool);
    if (opened === -ENOENT) throw misconfigured(`The Ceph pool ${url.name} does not exist`);
    succeeded(opened);
    rados.setNamespace(pool[0], namespace);
    rados.tryWhenFull(pool[0]);
    return new CephStore(rados, cluster[0], pool[0]);
  } catch (error) {
    await rados.shutdown(cluster[0]);
    throw error;
  }
}
