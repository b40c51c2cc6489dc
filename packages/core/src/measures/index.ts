export type { Damage } from "../indexer/catalog/stored-object.ts";
export { addMeasures } from "./add.ts";
export { eraseMeasures, importRollups, type RollupImport } from "./edit.ts";
export type { Job, JobResult } from "./jobs/index.ts";
export { Metricd } from "./metricd/metricd.ts";
export { newestTimes, readMeasures } from "./read.ts";
export { rawRetentionOf } from "./retention.ts";
export { storeStatus } from "./status.ts";
export * from "./types.ts";
