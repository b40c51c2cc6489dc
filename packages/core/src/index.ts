export * from "./base/index.ts";
export * from "./core.ts";
