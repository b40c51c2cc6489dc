import type { Core } from "@orzo/core";
import { Metricd } from "@orzo/core/measures";
import { Piscina } from "piscina";

/** An idle thread gives its memory back after this long. */
const IDLE_MS = 120_000;

/** Runs metricd with its heavy work on other threads. Returns what stops it. */
export function startMetricd(core: Core, nodeId: string, workers: number): () => Promise<void> {
  const pool = new Piscina({
    filename: new URL("metricd-worker.js", import.meta.url).href,
    minThreads: 0,
    maxThreads: workers,
    idleTimeout: IDLE_MS,
  });
  const metricd = new Metricd(core, { nodeId, workers, runJob: (job) => pool.run(job) });
  metricd.start();
  return async () => {
    try {
      await metricd.stop();
    } finally {
      await pool.destroy();
    }
  };
}
