// Resources that end with another, as an instance's disks do, whichever of the two is heard of first.
import { type Caller, groupBy, type Micros, maxOf } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import type { Queries } from "../../indexer/database.ts";
import { canonicalUuid, resourceIdFor } from "../../indexer/index.ts";
import { attributeOf, isAmong } from "../../indexer/listing/sql.ts";
import { extendHistories } from "../../indexer/resources/histories.ts";
import { IS_CURRENT, lockResources, REVISIONS } from "../../indexer/resources/rows.ts";
import { endingAt } from "./assertions.ts";
import type { Link } from "./definitions.ts";
import type { Claim } from "./placement.ts";

type Ends = [id: string, at: Micros][];

const linksOf = (claims: readonly Claim[]): Link[] =>
  [...new Set(claims.map((it) => it.definitions))].flatMap((it) => it.links);

export const BAD_ID = "the resource's id is too long or not text";

/** The id of the resource that a text names, or null if no resource could have it. */
export function idOrNull(originalId: unknown, creator: string): string | null {
  try {
    return typeof originalId === "string" ? resourceIdFor(originalId, creator) : null;
  } catch {
    return null;
  }
}

async function childrenOfEnded({ database: { dialect } }: Core, tx: Queries, deletions: Claim[]): Promise<Ends> {
  const ends: Ends[] = [];
  for (const { parent, child, attribute } of linksOf(deletions)) {
    const ended = groupBy(
      deletions.filter(({ type }) => type === parent),
      ({ originalId }) => canonicalUuid(originalId) ?? originalId,
    );
    if (ended.size === 0) continue;
    const value = attributeOf(dialect, attribute, "text");
    const rows = await tx.$queryRaw<{ id: string; parent: string }[]>`
      SELECT r.id, ${value} AS parent FROM ${REVISIONS}
      WHERE r.type_name = ${child} AND ${IS_CURRENT} AND ${isAmong(dialect, value, [...ended.keys()])}`;
    ends.push(rows.map(({ id, parent }) => [id, maxOf(ended.get(parent) ?? [], ({ at }) => at)]));
  }
  return ends.flat();
}

async function newWithEndedParents(
  core: Core,
  tx: Queries,
  caller: Caller,
  fresh: Map<string, Claim[]>,
): Promise<Ends> {
  const parentIds = new Map<string, string>();
  for (const [id, claims] of fresh) {
    for (const { type, attributes, definitions } of claims) {
      const link = definitions.links.find(({ child }) => child === type);
      const parentId = link && idOrNull(attributes[link.attribute], caller.creator);
      if (parentId) parentIds.set(id, parentId);
    }
  }
  // The lock makes a node that is ending the parent either come first, or see the new resource.
  const parents = await lockResources(core, tx, caller, [...new Set(parentIds.values())]);
  return [...parentIds].flatMap(([id, parentId]): Ends => {
    const endedAt = parents.get(parentId)?.endedAt ?? null;
    return endedAt === null ? [] : [[id, endedAt]];
  });
}

/** Call once the claims are recorded. `fresh` are those of the resources that have just got their types. */
export async function endLinked(
  core: Core,
  tx: Queries,
  caller: Caller,
  deletions: Claim[],
  fresh: Map<string, Claim[]>,
) {
  const ends = new Map([
    ...(await childrenOfEnded(core, tx, deletions)),
    ...(await newWithEndedParents(core, tx, caller, fresh)),
  ]);
  const resources = await lockResources(core, tx, caller, [...ends.keys()]);
  const additions = [...ends].flatMap(([id, at]) => {
    const current = resources.get(id);
    return current ? { id, current, events: [endingAt(at)], keepsRepeats: true } : [];
  });
  await extendHistories(tx, additions, core.clock());
}
