import { type Clock, Flow, type Logger, type Micros, systemClock, systemUptime } from "./base/index.ts";
import { openDatabase } from "./indexer/connect.ts";
import type { Database } from "./indexer/database.ts";
import { MeasureStore } from "./measures/store.ts";
import { openObjectStore } from "./storage/index.ts";

export interface CoreSettings {
  /** For policies that name no methods, or only changes to these. */
  defaultAggregationMethods: readonly string[];
  /** Writers are refused while metricd has this many measures yet to fold. */
  maxBacklog: number;
  /** For decoded indexes and stored bytes. */
  cacheBytes: number;
  /** The longest that a measure waits in incoming before metricd folds it. */
  metricdDelay: Micros;
}

/** What every operation works on. Operations are plain functions of a core, a caller and their input. */
export interface Core {
  database: Database;
  measures: MeasureStore;
  flow: Flow;
  settings: CoreSettings;
  clock: Clock;
  uptime: Clock;
  log: Logger;
}

export interface CoreOptions {
  indexerUrl: string;
  storageUrl: string;
  settings: CoreSettings;
  log: Logger;
  clock?: Clock;
  uptime?: Clock;
}

export async function openCore(options: CoreOptions): Promise<Core> {
  const { settings, log, clock = systemClock, uptime = systemUptime } = options;
  const flow = new Flow(clock);
  const database = await openDatabase(options.indexerUrl);
  try {
    const objects = await openObjectStore(options.storageUrl);
    const measures = await MeasureStore.open({ database, objects, settings, clock, log });
    return { database, measures, flow, settings, clock, uptime, log };
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** Waits for the writes that are under way. Stop metricd first. */
export async function closeCore(core: Core): Promise<void> {
  await core.measures.close();
  await core.database.close();
}
