// What the URLs in a sink's `publishers` stand for.
import { resolve } from "node:path";
import { z } from "zod";
import { groupBy, OrzoError, parseInput } from "../../base/index.ts";
import { digestOf } from "../../samples/stored.ts";
import type { Publisher, PublisherFactory } from "../publisher.ts";
import { readFlag } from "../publishers/url.ts";
import { type RemoteParts, RemoteStore } from "../store/remote.ts";
import type { StoreTarget, StoreTargets } from "../store/targets.ts";
import { maskSecrets, withoutSecrets } from "./secrets.ts";

export const STORE_STAGE = "publisher store";
const ARCHIVE_STAGE = "publisher archive";

interface Common {
  /** Without credentials. */
  shownUrl: string;
  stage: string;
}

export interface OutsideDestination extends Common {
  kind: "outside";
  /** A secret. Two destinations with the same one are the same. */
  url: string;
  /** Names its rows in the outbox, which it keeps when its credentials change. */
  queue: string;
  /** Of these, `keepAccountsApart` chooses. */
  queues: { anyAccount: string; thisAccount: string };
  policy: "default" | "drop" | "queue";
  /** In batches. */
  maxQueueLength: number;
  open(): Publisher;
}

export type Destination =
  (Common & { kind: "store"; target: StoreTarget }) | (Common & { kind: "archive" }) | OutsideDestination;

export interface DestinationParts extends RemoteParts {
  publishers: readonly PublisherFactory[];
  stores: StoreTargets;
}

const ARCHIVE_SCHEMES = ["database", "direct", "panko"];

const queueOptionsSchema = z.object({
  policy: z.enum(["default", "drop", "queue"]).default("default"),
  max_queue_length: z.coerce.number().int().default(1024),
});

const QUEUE_OPTION = /^(policy|max_queue_length)=/;

const refuse = (message: string) => new OrzoError("invalid", message);

const FILE_OPTION = /^client(cert|key)$|_(ca)?file$/;

const namesFile = ([option, value]: [string, string]): boolean =>
  value !== "" && (FILE_OPTION.test(option) || (option === "verify_ssl" && readFlag(value) === undefined));

function outside(url: string, create: (url: string) => Publisher): OutsideDestination {
  const [address, query = ""] = url.split(/\?(.*)/s);
  const { policy, max_queue_length } = parseInput(queueOptionsSchema, Object.fromEntries(new URLSearchParams(query)));
  const ownOptions = query.split("&").filter((option) => option && !QUEUE_OPTION.test(option));
  const ownUrl = ownOptions.length > 0 ? `${address}?${ownOptions.join("&")}` : address;
  // Only to see that it takes the URL.
  create(ownUrl)
    .close?.()
    .catch(() => {});
  const shownUrl = maskSecrets(url);
  const anyAccount = digestOf(withoutSecrets(ownUrl));
  return {
    kind: "outside",
    url,
    shownUrl,
    stage: `publisher ${shownUrl}`,
    queue: anyAccount,
    queues: { anyAccount, thisAccount: digestOf(ownUrl) },
    policy,
    maxQueueLength: max_queue_length > 0 ? max_queue_length : Infinity,
    open: () => create(ownUrl),
  };
}

/** URLs that differ only in their credentials may lead to different tenants, so they share no queue. */
export function keepAccountsApart(destinations: readonly Destination[]): void {
  const outsiders = destinations.filter((it) => it.kind === "outside");
  for (const [anyAccount, sharing] of groupBy(outsiders, (it) => it.queues.anyAccount)) {
    const differ = new Set(sharing.map((it) => it.queues.thisAccount)).size > 1;
    for (const it of sharing) it.queue = differ ? it.queues.thisAccount : anyAccount;
  }
}

/** `folder` is that of the pipeline's file. Without one, the URL may name no file of the node's. */
export function destinationOf(given: string, folder: string | null, parts: DestinationParts): Destination {
  const url = given.includes("://") ? given.trim() : `${given.trim()}://`;
  const [, spelled, authority] = /^([a-z][\w+.-]*):\/\/([^/?]*)/i.exec(url) ?? [];
  if (!spelled) throw refuse("must be a URL, such as gnocchi://");
  const scheme = spelled.toLowerCase();
  const query = [...new URLSearchParams(url.split(/\?(.*)/s)[1])];
  const options = Object.fromEntries(query);
  const shownUrl = maskSecrets(url);
  const file = options.resources_definition_file;
  if (folder === null && (scheme === "file" || query.some(namesFile))) {
    throw refuse("Only a pipeline that is read from a file may name the files of a node");
  }

  if (scheme === "gnocchi" || (scheme === "direct" && options.dispatcher === "gnocchi")) {
    const target = parts.stores.open(options, file && resolve(folder ?? "", file));
    if (authority) return outside(url, (ownUrl) => new RemoteStore(ownUrl, target, parts));
    return { kind: "store", shownUrl, stage: STORE_STAGE, target };
  }
  if (ARCHIVE_SCHEMES.includes(scheme)) {
    if (![undefined, "database", "panko"].includes(options.dispatcher))
      throw refuse("dispatcher: must be database or gnocchi");
    return { kind: "archive", shownUrl, stage: ARCHIVE_STAGE };
  }
  const factory = parts.publishers.find(({ schemes }) => schemes.includes(scheme));
  if (factory) return outside(url, (ownUrl) => factory.create(ownUrl, { log: parts.log }));
  const known = ["gnocchi", "database", ...parts.publishers.flatMap(({ schemes }) => schemes)];
  throw refuse(`There is no publisher for ${scheme}://; there are ${known.join(", ")}`);
}
