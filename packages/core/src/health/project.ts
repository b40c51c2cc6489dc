import type { Caller } from "../base/index.ts";
import type { Core } from "../core.ts";
import { countResources, listResources, type Resource } from "../indexer/index.ts";
import { displayNameOf } from "../indexer/resources/display-name.ts";

const LATEST_CHANGES = 8;

function changeOf({ id, type, originalId, attributes, revision, revisionStart, endedAt }: Resource) {
  const whileActive = revision === 1 ? "created" : "changed";
  const what = endedAt === null ? whileActive : "ended";
  return { id, type, name: displayNameOf(attributes) ?? originalId, what, at: revisionStart } as const;
}

/** What the caller's project has, and which of it changed last. */
export async function readProjectSummary(core: Core, caller: Caller) {
  // Where lists are not filtered, this still is: it counts only what the caller may open.
  const scoped = { ...caller, listsEverything: false };
  const sort = [{ key: "revisionStart", descending: true }];
  const latest = await listResources(core, scoped, { sort, limit: LATEST_CHANGES });
  return { types: await countResources(core, scoped, "type"), changes: latest.map(changeOf) };
}
