export type { Event, Trait } from "./event.ts";
export { compileFilter, filterSchema, type NameFilter } from "./filter.ts";
export type { Batch, Intake } from "./intake.ts";
export { Pipeline } from "./pipeline.ts";
export type { Publisher, PublisherFactory } from "./publisher.ts";
export type { ResourceMapping } from "./resource-registry.ts";
export type { Sample } from "./sample.ts";
export { StorePublisher } from "./store-publisher.ts";
export type { Transformer, TransformerFactory, TransformStep } from "./transformer.ts";
