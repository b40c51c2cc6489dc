import { hostname } from "node:os";
import type { Core } from "@orzo/core";
import { Pipeline, StorePublisher } from "@orzo/core/pipeline";
import { hostMappings, hostPollsters, Scheduler } from "@orzo/core/polling";
import type { Settings } from "../config/schema.ts";

/** Polls this host into the store. Returns what stops it. */
export function startPolling(core: Core, settings: Settings): () => Promise<void> {
  const interval = settings["polling.interval"];
  const store = new StorePublisher(core, { creator: settings["pipeline.creator"], mappings: hostMappings(interval) });
  const pipeline = new Pipeline(core.flow, [store]);
  const scheduler = new Scheduler(core, {
    pollsters: hostPollsters({ name: hostname(), proc: "/proc" }),
    interval,
    deliver: (samples) => pipeline.accept(samples),
  });
  scheduler.start();
  return () => scheduler.stop();
}
