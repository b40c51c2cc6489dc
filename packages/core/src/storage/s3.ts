import { AwsV4Signer } from "aws4fetch";
import { XMLParser } from "fast-xml-parser";
import type { OrzoError } from "../base/index.ts";
import { bytesInRange, exchange, md5Of, type Reply, rangeOf, textOf } from "./http.ts";
import { misconfigured, ObjectNotFound, type ObjectStore, outage, outOfSpace } from "./object-store.ts";
import type { StoreUrl } from "./store-url.ts";

/** The one region in which a bucket is created without naming it. */
const DEFAULT_REGION = "us-east-1";

const xml = new XMLParser({ parseTagValue: false, isArray: (tag) => tag === "Contents" });

interface Listing {
  Contents?: { Key: string }[];
  NextContinuationToken?: string;
}

interface Call {
  headers?: Record<string, string>;
  body?: Uint8Array | string;
  /** Error codes that the caller handles. */
  expected?: string[];
}

const errorCodeOf = (reply: Reply): string => /<Code>(\w+)</.exec(textOf(reply))?.[1] ?? `status ${reply.status}`;

function explain(reply: Reply): OrzoError {
  const code = errorCodeOf(reply);
  if (code === "QuotaExceeded") return outOfSpace("The S3 bucket is over its quota");
  if (reply.status === 401 || reply.status === 403) return misconfigured(`S3 refused the credentials: ${code}`);
  return (reply.status >= 500 || reply.status === 429 ? outage : misconfigured)(`S3 failed with ${code}`);
}

class S3Store implements ObjectStore {
  readonly #signingKeys = new Map<string, ArrayBuffer>();

  constructor(
    private readonly url: StoreUrl,
    private readonly endpoint: string,
    private readonly account: { accessKeyId: string; secretAccessKey: string; region: string },
  ) {}

  /** Creates the bucket if there is none. */
  async prepare(): Promise<void> {
    const query = new URLSearchParams({ "list-type": "2", "max-keys": "1", prefix: this.url.prefix });
    if ((await this.#call("GET", `?${query}`, { expected: ["NoSuchBucket"] })).status !== 404) return;
    const { region } = this.account;
    const location = `<CreateBucketConfiguration><LocationConstraint>${region}</LocationConstraint></CreateBucketConfiguration>`;
    await this.#call("PUT", "", {
      body: region === DEFAULT_REGION ? "" : location,
      expected: ["BucketAlreadyOwnedByYou"],
    });
  }

  async put(name: string, body: Uint8Array): Promise<void> {
    await this.#call("PUT", `/${this.url.prefix}${name}`, { body, headers: { "content-md5": md5Of(body, "base64") } });
  }

  async read(name: string, offset: number, length: number): Promise<Uint8Array> {
    const call = { headers: rangeOf(offset, length), expected: ["NoSuchKey", "InvalidRange"] };
    const reply = await this.#call("GET", `/${this.url.prefix}${name}`, call);
    if (reply.status === 404) throw new ObjectNotFound(name);
    return bytesInRange(reply, offset, length);
  }

  async delete(name: string): Promise<void> {
    await this.#call("DELETE", `/${this.url.prefix}${name}`, { expected: ["NoSuchKey"] });
  }

  async *list(prefix: string): AsyncIterable<string> {
    const query = new URLSearchParams({ "list-type": "2", prefix: this.url.prefix + prefix, delimiter: "/" });
    for (;;) {
      const page: Listing = xml.parse(textOf(await this.#call("GET", `?${query}`))).ListBucketResult;
      for (const { Key } of page.Contents ?? []) yield Key.slice(this.url.prefix.length);
      if (!page.NextContinuationToken) return;
      query.set("continuation-token", page.NextContinuationToken);
    }
  }

  async close(): Promise<void> {}

  async #call(method: string, path: string, { headers, body, expected = [] }: Call = {}): Promise<Reply> {
    const request = { method, headers, url: `${this.endpoint}/${this.url.name}${path}` };
    const signed = await new AwsV4Signer({
      ...request,
      ...this.account,
      service: "s3",
      cache: this.#signingKeys,
    }).sign();
    const reply = await exchange("S3", signed.url, { method, body, headers: signed.headers }, this.url.timeoutSeconds);
    if (reply.status < 300 || expected.includes(errorCodeOf(reply))) return reply;
    throw explain(reply);
  }
}

export async function openS3Store(url: StoreUrl): Promise<ObjectStore> {
  const options = url.options("endpoint", "region", "access_key", "secret_key");
  const { access_key: accessKeyId, secret_key: secretAccessKey, region = DEFAULT_REGION } = options;
  if (!accessKeyId || !secretAccessKey) throw url.invalid("needs the options access_key and secret_key");
  if (!/^[\w-]+$/.test(region)) throw url.invalid("takes a region of letters, digits and hyphens");
  const store = new S3Store(url, url.endpoint("endpoint", options.endpoint), { accessKeyId, secretAccessKey, region });
  await store.prepare();
  return store;
}
