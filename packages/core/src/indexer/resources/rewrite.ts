import { groupBy, type Micros, pacer, slices } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import { MAX_SQL_LIST, type Queries } from "../database.ts";
import { lockRows, sql } from "../listing/sql.ts";
import type { AttributeValue } from "./attributes.ts";
import { replaceHistories } from "./events.ts";
import { type Asserted, encodeState, inReplayOrder, type ResourceEvent } from "./replay.ts";

export interface HistoryEdit {
  removed: string[];
  /** By attribute, the value that it takes wherever it had none. */
  fills: Map<string, AttributeValue>;
}

/** One assertion for each instant. Events of one instant apply in the order of their text, which an edit would upset. */
function byInstant(events: ResourceEvent[]): Map<Micros, Asserted> {
  const merged = new Map<Micros, Asserted>();
  for (const event of inReplayOrder(events)) {
    const [earlier, later]: [Asserted | undefined, Asserted] = [merged.get(event.at), JSON.parse(event.asserted)];
    merged.set(event.at, { ...earlier, ...later, attributes: { ...earlier?.attributes, ...later.attributes } });
  }
  return merged;
}

/** The edited events, or nothing if the edit doesn't touch them. */
function editEvents(events: ResourceEvent[], { removed, fills }: HistoryEdit): ResourceEvent[] | undefined {
  let touched = false;
  const edited = Array.from(byInstant(events), ([at, state], index) => {
    const attributes = new Map(Object.entries(state.attributes));
    for (const name of removed) touched = attributes.delete(name) || touched;
    for (const [name, fill] of fills) {
      if (attributes.has(name) ? attributes.get(name) !== null : index > 0) continue;
      attributes.set(name, fill);
      touched = true;
    }
    return { at, asserted: encodeState({ ...state, attributes: Object.fromEntries(attributes) }) };
  });
  return touched ? edited : undefined;
}

/** Edits the events of a type's resources, and so their revisions. The type must be locked. */
export async function rewriteHistories(core: Core, tx: Queries, typeName: string, edit: HistoryEdit): Promise<void> {
  if (edit.removed.length === 0 && edit.fills.size === 0) return;
  const select = sql`SELECT id FROM resource WHERE type_name = ${typeName} ORDER BY id`;
  await lockRows(tx, core.database.dialect, select);
  const resources = await tx.$queryRaw<{ id: string }[]>(select);
  const pause = pacer();
  for (const some of slices(resources, MAX_SQL_LIST)) {
    const rows = await tx.resourceEvent.findMany({ where: { resourceId: { in: some.map(({ id }) => id) } } });
    const histories = new Map<string, ResourceEvent[]>();
    for (const [id, its] of groupBy(rows, (row) => row.resourceId)) {
      const events = its.map(({ happenedAt, asserted }) => ({ at: Number(happenedAt), asserted }));
      const edited = editEvents(events, edit);
      if (edited) histories.set(id, edited);
    }
    await replaceHistories(tx, histories);
    await pause();
  }
}
