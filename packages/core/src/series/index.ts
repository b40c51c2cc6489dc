export { columnPool } from "./column-pool.ts";
export * from "./methods.ts";
export { UNIVERSAL_METHODS } from "./rollup.ts";
export type { Series } from "./table.ts";
