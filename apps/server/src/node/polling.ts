import type { Core } from "@orzo/core";
import type { Intake } from "@orzo/core/pipeline";
import type { Plugins } from "@orzo/core/plugins";
import { Scheduler } from "@orzo/core/polling";
import type { Settings } from "../config/schema.ts";

/** Polls this host into the store. Returns what stops it. */
export function startPolling(core: Core, settings: Settings, plugins: Plugins, intake: Intake): () => Promise<void> {
  const interval = settings["polling.interval"];
  const scheduler = new Scheduler(core, {
    pollsters: plugins.all("pollsters").filter((pollster) => pollster.namespaces?.includes("host")),
    interval,
    deliver: (samples) =>
      intake.accept({ samples, events: [] }).catch((err) => core.log.warn({ err }, "Polled samples were not stored")),
  });
  scheduler.start();
  return () => scheduler.stop();
}
