import { type Clock, Flow, type Logger, type Micros, systemClock, systemUptime } from "./base/index.ts";
import { openRoster, type Roster } from "./cluster/roster.ts";
import { openDatabase } from "./indexer/connect.ts";
import type { Database } from "./indexer/database.ts";
import { MeasureStore } from "./measures/store.ts";
import { claimStorage } from "./measures/store-marker.ts";
import { Storage, type StorageUrls } from "./storage/index.ts";

export interface CoreSettings {
  /** For policies that name no methods, or only changes to these. */
  defaultAggregationMethods: readonly string[];
  /** Writers are refused while metricd has this many measures yet to fold. */
  maxBacklog: number;
  /** For decoded indexes and stored bytes. */
  cacheBytes: number;
  /** The longest that a measure waits in incoming before metricd folds it. */
  metricdDelay: Micros;
  /** A node whose heartbeat has stopped for this long counts as dead. */
  nodeTimeout: Micros;
  /** How long a reading stands in usage reports when no other follows it. */
  carryForward: Micros;
}

/** What every operation works on. Operations are plain functions of a core, a caller and their input. */
export interface Core {
  database: Database;
  measures: MeasureStore;
  roster: Roster;
  flow: Flow;
  settings: CoreSettings;
  clock: Clock;
  uptime: Clock;
  log: Logger;
}

export interface CoreOptions extends StorageUrls {
  indexerUrl: string;
  /** A Redis for the nodes' heartbeats, which are otherwise in the indexer. */
  rosterUrl?: string;
  /** Opens the storage even if it lacks its marks, to check and repair it. */
  unchecked?: boolean;
  settings: CoreSettings;
  log: Logger;
  clock?: Clock;
  uptime?: Clock;
}

export async function openCore(options: CoreOptions): Promise<Core> {
  const { settings, log, clock = systemClock, uptime = systemUptime } = options;
  const flow = new Flow(clock);
  const database = await openDatabase(options.indexerUrl);
  let storage: Storage | undefined;
  try {
    storage = await Storage.open(options, log);
    const measures = await MeasureStore.open({ database, storage, settings, clock, log });
    if (!options.unchecked) await claimStorage(database, storage, measures.catalog.storeId);
    const roster = await openRoster(database, options.rosterUrl);
    return { database, measures, roster, flow, settings, clock, uptime, log };
  } catch (error) {
    await Promise.allSettled([storage?.close(), database.close()]);
    throw error;
  }
}

/** Waits for the writes that are under way. Stop metricd first. */
export async function closeCore(core: Core): Promise<void> {
  await core.measures.close();
  core.roster.close();
  await core.database.close();
}
