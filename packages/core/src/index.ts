export * from "./base/index.ts";
export * from "./core.ts";
export { openDatabase } from "./indexer/connect.ts";
