export * from "./base/index.ts";
export * from "./core.ts";
export { openDatabase } from "./indexer/connect.ts";
export { explainDatabaseError } from "./indexer/database.ts";
