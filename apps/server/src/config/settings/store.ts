import { isAggregationMethod } from "@orzo/core/series";
import { STORAGE_SCHEMES } from "@orzo/core/storage";
import { duration, flag, listOf, notEmpty, size, textAs, timeToLive, urlOf, wholeNumber } from "../values.ts";

const method = textAs("a list of aggregation methods, such as mean, 95pct or rate:mean", (name) =>
  isAggregationMethod(name) ? name : undefined,
);

export const storeSettings = {
  "indexer.url": urlOf("sqlite", "postgresql", "postgres", "mysql", "mariadb", "mysql+pymysql", "mariadb+pymysql")
    .optional()
    .describe(
      "`sqlite://PATH`, `postgresql://USER:PASSWORD@HOST/DATABASE`, or the same with `mysql://` for MariaDB and MySQL. Unset: `indexer.db` in the data folder.",
    ),
  "storage.url": urlOf(...STORAGE_SCHEMES)
    .optional()
    .describe(
      "Where measures are kept: files, Ceph, S3, Swift or Redis ([storage.md](storage.md)). Unset: `objects` in the data folder.",
    ),
  "storage.cache_size": size("1MiB", "1024GiB").prefault("256MiB").describe("Memory for caching stored objects."),

  "archive.default_policies": flag
    .prefault("true")
    .describe("Give a new indexer the policies `low`, `medium`, `high` and `bool`, and a default rule."),
  "archive.default_aggregation_methods": listOf(method)
    .refine(...notEmpty)
    .prefault("mean,min,max,sum,std,count")
    .describe("The methods of a new policy that names none."),

  "incoming.url": urlOf(...STORAGE_SCHEMES)
    .optional()
    .describe("Another store for the measures that metricd has yet to fold. Unset: `storage.url`."),
  "incoming.max_backlog": wholeNumber(1, 1e12)
    .prefault("50000000")
    .describe("Writers get 503 while metricd has this many measures yet to fold."),
  "metricd.delay": duration("10ms", "1d")
    .prefault("30s")
    .describe("The longest that a measure waits to be folded into blocks. It is readable meanwhile."),
  "metricd.workers": wholeNumber(1, 256).prefault("1").describe("Threads for folding, merging and rolling up."),
  "metricd.max_operations": wholeNumber(1, 1_000_000)
    .optional()
    .describe("The most operations a second that this node's metricd asks of the storage. Unset: no limit."),

  "cluster.url": urlOf("redis", "rediss").optional().describe("A Redis for the nodes' heartbeats. Unset: the indexer."),
  "cluster.timeout": duration("1s", "1h")
    .prefault("20s")
    .describe("A node whose heartbeat has stopped for this long counts as dead, and its work moves."),
  "cluster.start_wait": duration("0s", "1d")
    .prefault("15s")
    .describe("How long a starting node waits for an indexer or storage that is not answering yet."),

  "expiry.ended_resources": duration("1h", "36500d")
    .optional()
    .describe("Delete a resource, with its metrics and measures, this long after it ended. Unset: never."),
  "expiry.revisions": duration("1h", "36500d")
    .optional()
    .describe("Delete a resource's revision this long after it was replaced. Unset: never."),
  "expiry.samples": timeToLive
    .prefault("30d")
    .describe("Delete an archived sample this long after its time, or `never`."),
  "expiry.events": timeToLive
    .prefault("30d")
    .describe("Delete an archived event this long after its time, or `never`."),
};
