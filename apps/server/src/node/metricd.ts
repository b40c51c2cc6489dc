import { type Core, callerOf, HOUR } from "@orzo/core";
import type { Membership } from "@orzo/core/cluster";
import { expire } from "@orzo/core/maintenance";
import { Metricd } from "@orzo/core/measures";
import { expireArchive } from "@orzo/core/samples";
import { Piscina } from "piscina";
import type { Settings } from "../config/schema.ts";
import { expiryRulesOf, timesToLiveOf } from "./core.ts";

/** An idle thread gives its memory back after this long. */
const IDLE_MS = 120_000;

const EXPIRER = callerOf("metricd", null, ["admin"]);

function choresOf(core: Core, settings: Settings) {
  const rules = expiryRulesOf(settings);
  const expireResources = async (stopping: AbortSignal) => {
    const deleted = await expire(core, EXPIRER, rules, () => stopping.throwIfAborted());
    if (deleted.resources + deleted.revisions > 0) core.log.info(deleted, "Deleted expired resources and revisions");
  };
  const expireSamples = async (stopping: AbortSignal) => {
    const deleted = await expireArchive(core, EXPIRER, timesToLiveOf(settings), () => stopping.throwIfAborted());
    if (deleted.samples + deleted.events > 0) core.log.info(deleted, "Deleted expired samples and events");
  };
  return {
    ...((rules.endedResources || rules.revisions) && { "expire resources": { every: HOUR, run: expireResources } }),
    "expire samples and events": { every: HOUR, run: expireSamples },
  };
}

/** Runs metricd with its heavy work on other threads. Returns what stops it. */
export function startMetricd(core: Core, membership: Membership, settings: Settings): () => Promise<void> {
  const workers = settings["metricd.workers"];
  const pool = new Piscina({
    filename: new URL("metricd-worker.js", import.meta.url).href,
    minThreads: 0,
    maxThreads: workers,
    idleTimeout: IDLE_MS,
  });
  const metricd = new Metricd(core, {
    membership,
    workers,
    operationsPerSecond: settings["metricd.max_operations"],
    runJob: (job) => pool.run(job),
    chores: choresOf(core, settings),
  });
  metricd.start();
  return async () => {
    try {
      await metricd.stop();
    } finally {
      await pool.destroy();
    }
  };
}
