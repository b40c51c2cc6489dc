import { floorTo, MINUTE } from "@orzo/core";
import type { AlarmSite } from "@orzo/core/alarms";
import { postNotifications, type Receiver } from "@orzo/core/notifications";
import { createDemoAlarms } from "./alarms.ts";
import { createDemoDashboards } from "./dashboards.ts";
import { readProgress, saveProgress } from "./folder.ts";
import { notificationsDuring } from "./notifications.ts";
import { HISTORY, Simulator, simulatorCaller } from "./simulator.ts";

/** How often it looks whether another minute has begun. */
const CHECK_MS = 2000;

/** Resolves once the simulated cloud is stored up to now, and keeps it so. Returns what stops it. */
export async function startDemo(site: AlarmSite, receiver: Receiver, folder: string): Promise<() => Promise<void>> {
  const { core } = site;
  const opening = floorTo(core.clock(), MINUTE) - HISTORY;
  const progress = readProgress(folder) ?? { origin: opening, reportedUntil: opening };
  // Before anything is stored, so that a start that is cut short is followed by the same cloud.
  saveProgress(folder, progress);
  const simulator = new Simulator(core, progress.origin);

  async function catchUp(): Promise<void> {
    const stop = floorTo(core.clock(), MINUTE) + 1;
    if (stop <= progress.reportedUntil) return;
    const range = { start: progress.reportedUntil, stop };
    await simulator.report(range);
    await postNotifications(receiver, simulatorCaller, { text: JSON.stringify(notificationsDuring(range)) });
    progress.reportedUntil = stop;
    saveProgress(folder, progress);
  }

  core.log.info({}, "Simulating a cloud");
  if (progress.reportedUntil === progress.origin) await createDemoDashboards(core);
  await catchUp();
  await createDemoAlarms(site);

  let running: Promise<void> | undefined;
  const timer = setInterval(() => {
    running ??= catchUp()
      .catch((err) => core.log.warn({ err }, "The simulated cloud could not be stored"))
      .finally(() => {
        running = undefined;
      });
  }, CHECK_MS);
  return async () => {
    clearInterval(timer);
    await running;
  };
}
