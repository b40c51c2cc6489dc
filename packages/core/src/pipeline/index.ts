export type { EventHook } from "./commit.ts";
export type { Event, Trait } from "./event.ts";
export { compileFilter } from "./filter.ts";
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
export { Pipeline } from "./pipeline.ts";
export type { Sample } from "./sample.ts";
export type { ResourceMapping } from "./store/definitions.ts";
export type { TransformStep } from "./transformer.ts";
