export * from "./caller.ts";
export * from "./collections.ts";
export * from "./errors.ts";
export * from "./flow.ts";
export * from "./iso-time.ts";
export * from "./log.ts";
export * from "./pacer.ts";
export * from "./time.ts";
