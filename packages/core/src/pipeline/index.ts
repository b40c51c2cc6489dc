export { Pipeline } from "./pipeline.ts";
export type { ResourceMapping } from "./resource-registry.ts";
export type { Sample } from "./sample.ts";
export { StorePublisher } from "./store-publisher.ts";
