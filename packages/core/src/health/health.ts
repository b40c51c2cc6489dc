import { type Caller, groupBy, OrzoError, type StageCounts, sumOf } from "../base/index.ts";
import { listNodes } from "../cluster/index.ts";
import type { Core } from "../core.ts";
import { storeStatus } from "../measures/index.ts";
import { judge } from "./verdict.ts";

/** Adds up the stages of the same name. Each reason keeps its latest example. */
function overNodes(stages: StageCounts[]): StageCounts[] {
  return Array.from(
    groupBy(stages, ({ stage }) => stage),
    ([stage, ofNodes]) => {
      const refusals = ofNodes.flatMap(({ refused }) => refused).sort((a, b) => b.at - a.at);
      return {
        stage,
        received: sumOf(ofNodes, ({ received }) => received),
        passed: sumOf(ofNodes, ({ passed }) => passed),
        refused: Array.from(groupBy(refusals, ({ reason }) => reason).values(), (alike) => ({
          ...alike[0],
          count: sumOf(alike, ({ count }) => count),
        })),
      };
    },
  );
}

/**
 * The whole site now. Counts are as of each node's last heartbeat, and run from its start.
 * For administrators, because the examples of what was refused may be any project's.
 */
export async function readHealth(core: Core, caller: Caller) {
  const nodes = await listNodes(core, caller);
  const store = await storeStatus(core, caller).catch((error) => {
    if (error instanceof OrzoError) return error.message;
    throw error;
  });
  const stages = overNodes(nodes.flatMap(({ flow }) => flow));
  const hasAlarms = (await core.database.queries.alarm.count({ where: { enabled: true }, take: 1 })) > 0;
  return {
    ...judge({ now: core.clock(), settings: core.settings, store, nodes, stages, hasAlarms }),
    /** Null if it can't be read, which is then among the findings. */
    store: typeof store === "string" ? null : store,
    stages,
    nodes: { alive: nodes.filter(({ alive }) => alive).length, all: nodes.length },
  };
}
