export * from "./methods.ts";
export type { Series } from "./table.ts";
