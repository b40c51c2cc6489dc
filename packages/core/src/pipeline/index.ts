export type { EventHook } from "./commit.ts";
export type { Event, Trait } from "./event.ts";
export { compileFilter, filterSchema, type NameFilter } from "./filter.ts";
export type { Batch, Intake } from "./intake.ts";
export {
  getPipelines,
  pipelineChangeSchema,
  pipelineKindSchema,
  pipelineTextSchema,
  savePipelines,
  tracePipelines,
  validatePipelines,
} from "./operations.ts";
export { Pipeline, type PipelineOptions } from "./pipeline.ts";
export type { Publisher, PublisherFactory } from "./publisher.ts";
export type { Sample } from "./sample.ts";
export type { ResourceMapping } from "./store/definitions.ts";
export type { Transformer, TransformerFactory, TransformStep } from "./transformer.ts";
