import type { Core } from "@orzo/core";
import { Pipeline, StorePublisher } from "@orzo/core/pipeline";
import { hostMappings } from "@orzo/core/polling";
import type { Settings } from "../config/schema.ts";

/** This node's one pipeline, which every source of samples and events feeds. */
export async function openPipeline(core: Core, settings: Settings): Promise<Pipeline> {
  const mappings = hostMappings(settings["polling.interval"]);
  return new Pipeline(core.flow, [new StorePublisher(core, { creator: settings["pipeline.creator"], mappings })]);
}
