import type { OrzoError } from "../base/index.ts";
import { bytesInRange, exchange, md5Of, type Reply, rangeOf, textOf } from "./http.ts";
import { misconfigured, ObjectNotFound, type ObjectStore, outage, outOfSpace } from "./object-store.ts";
import type { StoreUrl } from "./store-url.ts";
import { type SignIn, type SwiftSession, signInFor } from "./swift-auth.ts";

const PAGE_SIZE = 1000;

interface Call {
  headers?: Record<string, string>;
  body?: Uint8Array;
  /** Statuses of failure that the caller handles. */
  expected?: number[];
}

function explain(status: number): OrzoError {
  if (status === 413 || status === 507) return outOfSpace("The Swift container is full, or over its quota");
  if (status === 401 || status === 403) return misconfigured("The Swift user may not use this container");
  return outage(`Swift answered ${status}`);
}

class SwiftStore implements ObjectStore {
  #session: Promise<SwiftSession> | undefined;

  constructor(
    private readonly url: StoreUrl,
    private readonly signIn: SignIn,
  ) {}

  /** Creates the container if there is none. */
  async prepare(): Promise<void> {
    if ((await this.#call("HEAD", "", { expected: [404] })).status === 404) await this.#call("PUT", "");
  }

  async put(name: string, body: Uint8Array): Promise<void> {
    await this.#call("PUT", this.#pathOf(name), {
      body,
      headers: { etag: md5Of(body, "hex") },
    });
  }

  async read(name: string, offset: number, length: number): Promise<Uint8Array> {
    const get = (headers = {}) =>
      this.#call("GET", this.#pathOf(name), {
        headers: { ...rangeOf(offset, length), ...headers },
        expected: [404, 416],
      });
    let reply = await get();
    // One replica may lag behind, so the object is not called missing before all have been asked.
    if (reply.status === 404) reply = await get({ "x-newest": "true" });
    if (reply.status === 404) throw new ObjectNotFound(name);
    return bytesInRange(reply, offset, length);
  }

  async delete(name: string): Promise<void> {
    await this.#call("DELETE", this.#pathOf(name), { expected: [404] });
  }

  async *list(prefix: string): AsyncIterable<string> {
    for (let marker = ""; ; ) {
      const query = new URLSearchParams({
        format: "json",
        limit: `${PAGE_SIZE}`,
        prefix: this.url.prefix + prefix,
        marker,
      });
      const page: { name: string }[] = JSON.parse(textOf(await this.#call("GET", `?${query}`)) || "[]");
      if (page.length === 0) return;
      for (const { name } of page)
        if (!name.includes("/", this.url.prefix.length)) yield name.slice(this.url.prefix.length);
      marker = page[page.length - 1].name;
    }
  }

  async close(): Promise<void> {}

  #pathOf(name: string): string {
    return `/${this.url.prefix}${name}`;
  }

  async #call(method: string, path: string, call: Call = {}): Promise<Reply> {
    const first = await this.#send(method, path, call);
    // The token has expired, and has been forgotten.
    const reply = first.status === 401 ? await this.#send(method, path, call) : first;
    if (reply.status < 300 || call.expected?.includes(reply.status)) return reply;
    throw explain(reply.status);
  }

  async #send(method: string, path: string, { headers, body }: Call): Promise<Reply> {
    this.#session ??= this.signIn();
    const session = this.#session;
    const forget = () => {
      if (this.#session === session) this.#session = undefined;
    };
    session.catch(forget);
    const { token, storageUrl } = await session;
    const request = { method, body, headers: { ...headers, "x-auth-token": token } };
    const reply = await exchange("Swift", `${storageUrl}/${this.url.name}${path}`, request, this.url.timeoutSeconds);
    if (reply.status === 401) forget();
    return reply;
  }
}

export async function openSwiftStore(url: StoreUrl): Promise<ObjectStore> {
  const store = new SwiftStore(url, signInFor(url));
  await store.prepare();
  return store;
}
