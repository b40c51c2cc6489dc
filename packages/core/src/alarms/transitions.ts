import { groupBy, type Micros, slices } from "../base/index.ts";
import { dialectOf, type Queries } from "../indexer/database.ts";
import { insertRows } from "../indexer/insert.ts";
import { isAmong, join, lockRows, type Sql, sql } from "../indexer/listing/sql.ts";
import { madeStorable } from "../indexer/text.ts";
import { storedJson } from "../samples/stored.ts";
import { type Notice, queueDeliveries } from "./actions/index.ts";
import { ACTIONS_OF_STATE, type ReasonData, type StoredAlarm } from "./alarm.ts";
import { changeRow } from "./history.ts";
import type { AlarmState } from "./schemas.ts";
import { silencesAt } from "./silences.ts";

export interface Verdict {
  state: AlarmState;
  reason: string;
  reasonData: ReasonData;
}

/** The database tries each row against every case of a statement. */
const CASES_AT_ONCE = 100;

const among = (tx: Queries, ids: string[]) => isAmong(dialectOf(tx), sql`id`, ids);

/** Always in one order, or two transactions could each wait for the other. Gives the condition that finds them. */
export async function lockAlarms(tx: Queries, ids: string[]): Promise<Sql> {
  await lockRows(tx, dialectOf(tx), sql`SELECT id FROM alarm WHERE ${among(tx, ids)} ORDER BY id`);
  return among(tx, ids);
}

/** One transaction's changes to the states of alarms that it has locked, with their history and their deliveries. */
export class Transitions {
  /** As they will be stored. */
  readonly changed = new Map<string, StoredAlarm>();
  readonly #history: ReturnType<typeof changeRow>[] = [];
  readonly #notices: Notice[] = [];

  private constructor(
    private readonly tx: Queries,
    private readonly now: Micros,
    private readonly silenceOf: Awaited<ReturnType<typeof silencesAt>>,
  ) {}

  static async begin(tx: Queries, now: Micros): Promise<Transitions> {
    return new Transitions(tx, now, await silencesAt(tx, now));
  }

  /**
   * Without a verdict, it only tells what a silence that has ended held back. `isNews` records a state that stays as if
   * it were entered again.
   */
  apply(before: StoredAlarm, verdict: Verdict | null, { isNews = false } = {}): void {
    const { state, reason, reasonData } = verdict ?? {
      state: before.state,
      reason: before.stateReason,
      reasonData: before.stateReasonData,
    };
    const isSilenced = this.silenceOf(before) !== null;
    const told = before.heldFrom ?? before.state;
    const alarm = { ...before, heldFrom: isSilenced && state !== told ? told : null };
    const moves = state !== before.state || isNews;
    // What is missing may change while the state stays.
    const rewords = state === "insufficient data" && madeStorable(reason) !== before.stateReason;
    if (moves || rewords)
      Object.assign(alarm, { state, stateReason: madeStorable(reason), stateReasonData: reasonData });

    let eventId: string | null = null;
    if (moves) {
      alarm.stateChangedAt = this.now;
      const detail = { state, transition_reason: reason, ...(isSilenced && { silenced: true }) };
      const row = changeRow(alarm, "state transition", detail, this.now);
      this.#history.push(row);
      eventId = row.id;
    }

    const urls = alarm[ACTIONS_OF_STATE[state]];
    const tells = !isSilenced && urls.length > 0 && (state !== told || (verdict !== null && alarm.repeatActions));
    if (tells) {
      const { id: alarmId, name: alarmName, severity } = alarm;
      // Only administrators see a delivery that is nobody's.
      const { projectId = null, userId = null } = alarm.readsAllProjects ? {} : alarm;
      const news = { previous: told, current: state, reason, reasonData, time: this.now };
      this.#notices.push({ eventId, alarmId, alarmName, projectId, userId, severity, urls, ...news });
    }
    if (moves || rewords || tells || alarm.heldFrom !== before.heldFrom) this.keep(alarm);
  }

  /** Makes whatever others have worked out from this alarm's last version void. */
  keep(alarm: StoredAlarm): void {
    this.changed.set(alarm.id, { ...alarm, version: this.changed.get(alarm.id)?.version ?? alarm.version + 1 });
  }

  /** `evaluated` are the alarms whose time of evaluation is now. */
  async save(evaluated: string[]): Promise<void> {
    const { tx, now } = this;
    const keyOf = ({ state, heldFrom, stateChangedAt }: StoredAlarm) =>
      `${state} ${heldFrom} ${stateChangedAt === now}`;
    for (const alike of groupBy(this.changed.values(), keyOf).values()) {
      for (const alarms of slices(alike, CASES_AT_ONCE)) await this.#update(alarms);
    }
    if (evaluated.length > 0) {
      await tx.$executeRaw`UPDATE alarm SET evaluated_at = ${BigInt(now)} WHERE ${among(tx, evaluated)}`;
    }
    await insertRows(tx, "alarm_change", this.#history);
    await queueDeliveries(tx, this.#notices);
  }

  async #update(alarms: StoredAlarm[]): Promise<void> {
    const [{ state, heldFrom, stateChangedAt }] = alarms;
    const each = (text: (alarm: StoredAlarm) => string) =>
      join(
        alarms.map((alarm) => sql`WHEN ${alarm.id} THEN ${text(alarm)}`),
        " ",
        "CASE id ",
        " END",
      );
    await this.tx.$executeRaw`
      UPDATE alarm SET state = ${state}, held_from = ${heldFrom}, version = version + 1,
        state_changed_at = ${stateChangedAt === this.now ? BigInt(this.now) : sql`state_changed_at`},
        state_reason = ${each(({ stateReason }) => stateReason)},
        state_reason_data = ${each(({ stateReasonData }) => storedJson(stateReasonData))}
      WHERE ${among(
        this.tx,
        alarms.map(({ id }) => id),
      )}`;
  }
}
