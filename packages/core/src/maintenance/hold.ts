import { randomUUID } from "node:crypto";
import { MINUTE } from "../base/index.ts";
import type { Core } from "../core.ts";

/** After a crash, the objects are held no longer than this. */
const HOLD_TIME = 30 * MINUTE;

/** Runs `work`, and meanwhile keeps metricd from deleting any object that `work` finds in the catalog. */
export async function holdingObjects<Result>(
  { database, measures, clock, log }: Core,
  work: () => Promise<Result>,
): Promise<Result> {
  const { objectHold } = database.queries;
  const id = randomUUID();
  const since = (await measures.catalog.current()).marks.head;
  await objectHold.create({ data: { id, since, expiresAt: clock() + HOLD_TIME } });
  const renew = () =>
    objectHold
      .updateMany({ where: { id }, data: { expiresAt: clock() + HOLD_TIME } })
      .catch((err) => log.warn({ err }, "Could not renew the hold on the stored objects"));
  const timer = setInterval(renew, HOLD_TIME / 6000);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    await objectHold.deleteMany({ where: { OR: [{ id }, { expiresAt: { lt: clock() } }] } });
  }
}
