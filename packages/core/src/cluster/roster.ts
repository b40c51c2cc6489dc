import type { Micros, StageCounts } from "../base/index.ts";
import { type Database, explainDatabaseError } from "../indexer/database.ts";
import type { NotificationsReport } from "../notifications/listener.ts";
import type { PluginStatus } from "../polling/agent/plugin-status.ts";
import type { PollingReport } from "../polling/agent/report.ts";
import type { StoreUsage } from "../storage/index.ts";

export interface NodeDetails {
  polling?: PollingReport;
  notifications?: NotificationsReport;
  plugins?: PluginStatus[];
}

/** What a node says of itself with each heartbeat. Its counters run from `startedAt`. */
export interface NodeReport extends NodeDetails {
  id: string;
  roles: readonly string[];
  /** An agent that has neither the indexer nor the storage, and works through the API. */
  remote?: boolean;
  version: string;
  startedAt: Micros;
  heartbeatAt: Micros;
  /** The silence after which it is to count as dead. */
  timeout: Micros;
  storage: StoreUsage[];
  flow: StageCounts[];
}

/** Where the nodes keep their latest heartbeats. No data depends on it being right: leases see to that. */
export interface Roster {
  announce(report: NodeReport): Promise<void>;
  /** Dead nodes too. */
  list(): Promise<NodeReport[]>;
  remove(id: string): Promise<void>;
  close(): void;
}

function indexerRoster(database: Database): Roster {
  const fail = (error: unknown): never => {
    throw explainDatabaseError(error);
  };
  return {
    async announce(report) {
      const row = { id: report.id, heartbeatAt: report.heartbeatAt, report: JSON.stringify(report) };
      await database.queries.node
        .upsert({ where: { id: row.id }, create: row, update: row, select: { id: true } })
        .catch(fail);
    },
    list: async () => (await database.queries.node.findMany().catch(fail)).map((row) => JSON.parse(row.report)),
    async remove(id) {
      await database.queries.node.deleteMany({ where: { id } }).catch(fail);
    },
    close() {},
  };
}

async function redisRoster(url: string): Promise<Roster> {
  const { connectRedis, explainRedis } = await import("../storage/redis-client.ts");
  const { redis, prefix } = await connectRedis(url);
  const key = `${prefix}nodes`;
  const fail = (error: unknown): never => {
    throw explainRedis(error);
  };
  return {
    async announce(report) {
      await redis.hset(key, report.id, JSON.stringify(report)).catch(fail);
    },
    list: async () => (await redis.hvals(key).catch(fail)).map((report) => JSON.parse(report)),
    async remove(id) {
      await redis.hdel(key, id).catch(fail);
    },
    close: () => redis.disconnect(),
  };
}

/** In the Redis at `url`, or else in the indexer. */
export const openRoster = async (database: Database, url?: string): Promise<Roster> =>
  url ? redisRoster(url) : indexerRoster(database);
