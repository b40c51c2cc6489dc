import { messageOf, OrzoError } from "@orzo/core";

export type Stop = () => void | Promise<void>;

/** Stops the parts from last to first. One that fails doesn't keep the others running. */
export async function stopAll(stops: Stop[]): Promise<void> {
  const failures: unknown[] = [];
  for (const stop of stops.toReversed()) {
    try {
      await stop();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length === 0) return;
  throw new OrzoError("unavailable", `Stopped, but not cleanly: ${messageOf(failures[0])}`, { cause: failures[0] });
}
