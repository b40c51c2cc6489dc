import { readFile } from "node:fs/promises";
import { OrzoError } from "../../base/index.ts";
import { getOwn, isTruthy, toJson } from "../../expression/index.ts";
import { describeReply, HttpClient, parseHttpUrl } from "../../net/index.ts";
import type { Batch } from "../intake.ts";
import type { Publisher } from "../publisher.ts";
import type { Sample } from "../sample.ts";
import { eventRecord, sampleRecord } from "../wire/index.ts";
import { samplesOnly } from "./sending.ts";
import { type PublisherUrl, readFlag } from "./url.ts";

/** These blame the body. Any other failure, such as a wrong password or path, may be mended at the other end. */
const FINAL_STATUSES = [400, 413, 415, 422];

const readPem = async (path: string | undefined) => (path === undefined ? undefined : readFile(path, "utf8"));

/** Posts each of a batch's bodies in turn, to the URL less the options that are ours. */
function postingPublisher(url: PublisherUrl, contentType: string, bodiesOf: (batch: Batch) => string[]): Publisher {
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

  return {
    async publish(batch, signal) {
      client ??= await openClient();
      const request = { url: target, method: "POST", headers: { "content-type": contentType }, timeout, signal };
      let refusal: OrzoError | undefined;
      for (const body of bodiesOf(batch)) {
        const reply = await client.request({ ...request, body });
        if (FINAL_STATUSES.includes(reply.status)) refusal = new OrzoError("invalid", describeReply(reply));
        else if (reply.status >= 300) throw new OrzoError("unavailable", describeReply(reply));
      }
      if (refusal) throw refusal;
    },
    close: async () => client?.close(),
  };
}

/** JSON: a list of samples or of events or, with `batch=false`, a request for each. */
export function httpPublisher(url: PublisherUrl): Publisher {
  const [batched, rawOnly] = [url.takeFlag("batch", true), url.takeFlag("raw_only")];
  return postingPublisher(url, "application/json", ({ samples, events }) => {
    const ofEvents = rawOnly
      ? events.map(({ raw }) => getOwn(raw, "payload")).filter(isTruthy)
      : events.map(eventRecord);
    const lists = [samples.map(sampleRecord), ofEvents].filter((list) => list.length > 0);
    return (batched ? lists : lists.flat()).map(toJson);
  });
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
    postingPublisher(url, contentType, ({ samples }) => [format(samples)]),
  );
}
