import { V1_SPELLING } from "../../../apps/server/src/node/alarms.ts";
import { callerOf } from "../src/index.ts";
import { emptySite } from "./fixtures.ts";

export const alice = callerOf("alice", "a", ["member"]);
export const rita = callerOf("rita", "a", ["reader"]);
export const bob = callerOf("bob", "b", ["member"]);
export const root = callerOf("root", "operations", ["admin"]);

export const alarmSiteOn = (core) => ({
  core,
  actions: { allowedAddresses: [] },
  spelling: V1_SPELLING,
  quotas: { project: -1, user: -1 },
  ingestionLag: 0,
});

export async function openAlarms(dialect) {
  const world = emptySite(dialect);
  const core = await world.open();
  return { world, core, site: alarmSiteOn(core) };
}
