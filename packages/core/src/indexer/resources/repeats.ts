// Most samples repeat what is known of their resource. They are kept apart from its events, and only for a while.
import { randomBytes } from "node:crypto";
import { DAY, type Micros } from "../../base/index.ts";
import { type Database, MAX_SQL_LIST, type Queries } from "../database.ts";
import { insertRows } from "../insert.ts";
import { isAmong, raw, sql } from "../listing/sql.ts";
import type { eventRow } from "./events.ts";

/** After this, of a day's equal repeats only the last is kept. */
const KEPT_WHOLE: Micros = 2 * DAY;

const idsFrom = (arrival: Micros): string => String(Math.max(0, arrival)).padStart(16, "0");

export async function insertRepeats(tx: Queries, rows: ReturnType<typeof eventRow>[], now: Micros): Promise<void> {
  const prefix = idsFrom(now) + randomBytes(8).toString("hex");
  const numbered = rows.map((row, at) => ({ id: prefix + at.toString(16).padStart(8, "0"), ...row }));
  await insertRows(tx, "resource_repeat", numbered);
}

/** Deletes old repeats that a later one of their day repeats again. Several may work at once. */
export class RepeatThinner {
  #doneThrough = "";

  constructor(private readonly database: Database) {}

  /** Does one page, and returns whether there may be more. */
  async step(now: Micros): Promise<boolean> {
    // Those that stay are not looked at again and again.
    this.#doneThrough ||= idsFrom(now - KEPT_WHOLE - 30 * DAY);
    const day = raw(String(DAY));
    const rows = await this.database.queries.$queryRaw<{ id: string; later: string | null }[]>`
      SELECT r.id, (
        SELECT n.id FROM resource_repeat n
        WHERE n.resource_id = r.resource_id AND n.happened_at > r.happened_at AND n.asserted = r.asserted
          AND n.happened_at < r.happened_at - r.happened_at % ${day} + ${day} LIMIT 1
      ) AS later
      FROM resource_repeat r WHERE r.id > ${this.#doneThrough} AND r.id < ${idsFrom(now - KEPT_WHOLE)}
      ORDER BY r.id LIMIT ${raw(String(MAX_SQL_LIST))}`;
    if (rows.length === 0) return false;
    const ids = rows.filter((row) => row.later !== null).map((row) => row.id);
    await this.database.transaction(
      (tx) => tx.$executeRaw`DELETE FROM resource_repeat WHERE ${isAmong(this.database.dialect, sql`id`, ids)}`,
    );
    this.#doneThrough = rows[rows.length - 1].id;
    return rows.length === MAX_SQL_LIST;
  }
}
