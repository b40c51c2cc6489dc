// Keeps an import's commits from filling the backlog, which would turn away the measures that are arriving live.
import { setTimeout as sleep } from "node:timers/promises";
import type { Caller } from "../base/index.ts";
import { listNodes } from "../cluster/index.ts";
import type { Core } from "../core.ts";
import { Outdated } from "../indexer/catalog/commit.ts";
import { LeaseLost } from "../indexer/leases.ts";
import { runJob } from "../measures/jobs/index.ts";
import { fold } from "../measures/metricd/fold.ts";
import { deleteReplaced } from "../measures/metricd/garbage.ts";
import { Session } from "../measures/metricd/session.ts";

/** Enough to make blocks of a good size. */
const ROWS_WORTH_A_FOLD = 4_000_000;

/** Folds in this process, unless a node's metricd is there to. Leases keep that safe if one starts meanwhile. */
async function foldUnlessServed(core: Core, caller: Caller): Promise<boolean> {
  const nodes = await listNodes(core, caller);
  if (nodes.some(({ alive, roles }) => alive && roles.includes("metricd"))) return false;
  const session = new Session(core, { holder: "import", workers: 1, runJob: async (job) => runJob(job) });
  try {
    const { head } = (await core.measures.catalog.current()).marks;
    while (await fold(session, () => true, head));
    await deleteReplaced(session, 0);
  } catch (error) {
    if (!(error instanceof LeaseLost || error instanceof Outdated)) throw error;
  }
  return true;
}

/** Resolves once there is room for another commit. */
export async function makeRoom(core: Core, caller: Caller, onWait: (backlog: number) => void): Promise<void> {
  const limit = core.settings.maxBacklog / 2;
  for (;;) {
    const { backlog } = await core.measures.catalog.current();
    if (backlog < Math.min(limit, ROWS_WORTH_A_FOLD)) return;
    if (await foldUnlessServed(core, caller)) continue;
    if (backlog < limit) return;
    onWait(backlog);
    await sleep(500);
  }
}

export async function finishBacklog(core: Core, caller: Caller): Promise<void> {
  await foldUnlessServed(core, caller);
}
