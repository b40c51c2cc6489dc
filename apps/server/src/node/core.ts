import { setTimeout as sleep } from "node:timers/promises";
import { type Core, type CoreOptions, type Logger, OrzoError, openCore, SECOND, systemUptime } from "@orzo/core";
import type { ExpiryRules } from "@orzo/core/maintenance";
import type { TimesToLive } from "@orzo/core/samples";
import type { Settings } from "../config/schema.ts";
import { indexerUrlOf, storageUrlOf } from "./data-folder.ts";

export const coreOptionsOf = (settings: Settings, log: Logger): CoreOptions => ({
  indexerUrl: indexerUrlOf(settings),
  storageUrl: storageUrlOf(settings),
  incomingUrl: settings["incoming.url"],
  rosterUrl: settings["cluster.url"],
  settings: {
    defaultAggregationMethods: settings["archive.default_aggregation_methods"],
    maxBacklog: settings["incoming.max_backlog"],
    cacheBytes: settings["storage.cache_size"],
    metricdDelay: settings["metricd.delay"],
    nodeTimeout: settings["cluster.timeout"],
    carryForward: settings["usage.carry_forward"],
  },
  log,
});

export const expiryRulesOf = (settings: Settings): ExpiryRules => ({
  endedResources: settings["expiry.ended_resources"],
  revisions: settings["expiry.revisions"],
});

export const timesToLiveOf = (settings: Settings): TimesToLive => ({
  samples: settings["expiry.samples"] ?? undefined,
  events: settings["expiry.events"] ?? undefined,
});

/** Waits a while for services that are not up yet, so that they and the nodes can start in any order. */
export async function openCoreWhenReady(settings: Settings, log: Logger): Promise<Core> {
  const deadline = systemUptime() + settings["cluster.start_wait"];
  for (let reported = ""; ; await sleep(1000)) {
    try {
      return await openCore(coreOptionsOf(settings, log));
    } catch (error) {
      const mayPass = error instanceof OrzoError && error.kind === "unavailable" && error.retryAfterSeconds;
      if (!mayPass || systemUptime() >= deadline) throw error;
      const waiting = `Trying again for ${Math.ceil((deadline - systemUptime()) / SECOND)} s`;
      if (error.message !== reported) log.warn({}, `${error.message}. ${waiting}`);
      reported = error.message;
    }
  }
}
