import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { LRUCache } from "lru-cache";
import { messageOf, OrzoError, slices } from "../../base/index.ts";
import { getOwn, isTruthy, toJson } from "../../expression/index.ts";
import { describeReply, HttpClient, parseHttpUrl } from "../../net/index.ts";
import type { Event } from "../event.ts";
import type { Batch } from "../intake.ts";
import type { Publisher } from "../publisher.ts";
import type { Sample } from "../sample.ts";
import { eventRecord, sampleRecord } from "../wire/index.ts";
import { type Item, samplesOnly } from "./sending.ts";
import { type PublisherUrl, readFlag } from "./url.ts";

/** These blame the body. Any other failure, such as a wrong password or path, may be mended at the other end. */
const FINAL_STATUSES = [400, 413, 415, 422];

const TOO_LARGE = 413;

interface Post {
  body: string;
  items: readonly Item[];
  /** The same in two requests. */
  halves?(): Post[];
}

interface Progress {
  answered: number;
  /** By the post's place in the batch, and the item's in the post. */
  refused: [post: number, item: number, cause: string][];
}

/**
 * How far each batch that failed had come. One that began anew each time would never get through an endpoint that is
 * slow or limits its rate. It is not a publisher's own, since the pipeline replaces one that runs out of time.
 */
const unfinished = new LRUCache<string, Progress>({ max: 1000 });

const digestOf = (texts: string[]): string =>
  texts.reduce((hash, text) => hash.update(text), createHash("sha256")).digest("base64");

function divisible<One extends Item>(items: readonly One[], format: (items: readonly One[]) => string): Post {
  const halves = () => Array.from(slices(items, Math.ceil(items.length / 2)), (half) => divisible(half, format));
  return { items, body: format(items), halves: items.length > 1 ? halves : undefined };
}

const readPem = async (path: string | undefined) => (path === undefined ? undefined : readFile(path, "utf8"));

/** Posts each of a batch's requests in turn, to the URL less the options that are ours. */
function postingPublisher(url: PublisherUrl, contentType: string, postsOf: (batch: Batch) => Post[]): Publisher {
  const timeout = url.takeTimeout(5);
  const verify = url.take("verify_ssl") ?? "true";
  const [certFile, keyFile] = [url.take("clientcert"), url.take("clientkey")];
  const secure = url.scheme === "https" || (url.scheme !== "http" && url.takeFlag("ssl"));
  if (url.authority === "") throw url.invalid("needs a host");
  const target = parseHttpUrl(url.rest(secure ? "https" : "http"));
  let client: HttpClient | undefined;

  async function openClient(): Promise<HttpClient> {
    const caFile = readFlag(verify) === undefined ? verify : undefined;
    const [ca, cert, key] = await Promise.all([caFile, certFile, keyFile ?? certFile].map(readPem));
    return new HttpClient({
      ca,
      cert,
      key,
      insecure: readFlag(verify) === false,
      addresses: { refuse: ["link-local"] },
    });
  }

  /** Gives the items that the endpoint refused for good, each with the cause. */
  async function send({ body, items, halves }: Post, signal: AbortSignal): Promise<[Item, string][]> {
    client ??= await openClient();
    const headers = { "content-type": contentType };
    const reply = await client
      .request({ url: target, method: "POST", headers, body, timeout, signal })
      .catch((cause) => {
        // A loop of redirects or a refused address is no fault of the samples, so they wait.
        throw new OrzoError("unavailable", messageOf(cause), { cause });
      });
    if (reply.status === TOO_LARGE && halves) {
      const [first, second] = halves();
      return [...(await send(first, signal)), ...(await send(second, signal))];
    }
    if (FINAL_STATUSES.includes(reply.status)) return items.map((item) => [item, describeReply(reply)]);
    if (reply.status >= 300) throw new OrzoError("unavailable", describeReply(reply));
    return [];
  }

  return {
    async publish(batch, signal, refuse) {
      const posts = postsOf(batch);
      const key = digestOf([target.href, ...posts.map(({ body }) => body)]);
      const progress = unfinished.get(key) ?? { answered: 0, refused: [] };
      unfinished.set(key, progress);
      for (let at = progress.answered; at < posts.length; progress.answered = ++at) {
        const { items } = posts[at];
        for (const [item, cause] of await send(posts[at], signal))
          progress.refused.push([at, items.indexOf(item), cause]);
      }
      unfinished.delete(key);
      for (const [post, item, cause] of progress.refused) refuse(posts[post].items[item], cause);
    },
    close: async () => client?.close(),
  };
}

/** JSON: a list of samples or of events or, with `batch=false`, a request for each. */
export function httpPublisher(url: PublisherUrl): Publisher {
  const [batched, rawOnly] = [url.takeFlag("batch", true), url.takeFlag("raw_only")];
  const payloadOf = ({ raw }: Event) => getOwn(raw, "payload");
  function postsOf<One extends Item>(items: readonly One[], recordOf: (item: One) => unknown): Post[] {
    if (!batched) return items.map((item) => ({ items: [item], body: toJson(recordOf(item)) }));
    return items.length > 0 ? [divisible(items, (some) => toJson(some.map(recordOf)))] : [];
  }
  return postingPublisher(url, "application/json", ({ samples, events }) => [
    ...postsOf(samples, sampleRecord),
    ...(rawOnly
      ? postsOf(
          events.filter((event) => isTruthy(payloadOf(event))),
          payloadOf,
        )
      : postsOf(events, eventRecord)),
  ]);
}

/** For the formats that have only samples, and take a batch in one request. */
export function metricsPublisher(
  url: PublisherUrl,
  contentType: string,
  format: (samples: readonly Sample[]) => string,
): Publisher {
  for (const unused of ["batch", "raw_only"]) url.take(unused);
  return samplesOnly(
    url.scheme,
    postingPublisher(url, contentType, ({ samples }) => [divisible(samples, format)]),
  );
}
