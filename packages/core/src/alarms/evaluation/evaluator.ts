import { groupBy, HOUR, type Micros, pacer, slices } from "../../base/index.ts";
import type { Membership } from "../../cluster/index.ts";
import { sql } from "../../indexer/listing/sql.ts";
import { hasIdAmong, readVersions, type StoredAlarm, selectAlarms } from "../alarm.ts";
import { expireHistory } from "../history.ts";
import type { AlarmSite } from "../site.ts";
import { Round } from "./round.ts";

const ROLE = "alarms";
const AT_ONCE = 500;

/** Event alarms move in the pipeline. Only their resets and what a silence held back are left to do here. */
const HAS_WORK = sql`enabled AND (type <> 'event' OR state = 'alarm' OR held_from IS NOT NULL)`;

export interface EvaluatorOptions {
  membership: Pick<Membership, "owns" | "refresh">;
  interval: Micros;
  /** Null to keep it for ever. */
  historyTimeToLive: Micros | null;
}

/** Evaluates this node's share of the alarms. */
export class Evaluator {
  readonly #known = new Map<string, StoredAlarm>();
  /** An alarm that is slow misses the next round, rather than delaying it. */
  readonly #underWay = new Set<string>();
  readonly #rounds = new Set<Promise<void>>();
  readonly #stopping = new AbortController();
  #timer: NodeJS.Timeout | undefined;
  #expiryDueAt = 0;

  constructor(
    private readonly site: AlarmSite,
    private readonly options: EvaluatorOptions,
  ) {
    // Each read that is under way listens.
  }

  start(): void {
    const begin = () => {
      const round = this.round()
        .catch((err) => this.#stopping.signal.aborted || this.site.core.log.warn({ err }, "Could not evaluate alarms"))
        .then(() => void this.#rounds.delete(round));
      this.#rounds.add(round);
    };
    this.#timer = setInterval(begin, this.options.interval / 1000);
    begin();
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#stopping.abort();
    await Promise.all(this.#rounds);
  }

  /** Evaluates each of this node's alarms once. */
  async round(): Promise<void> {
    const { signal } = this.#stopping;
    const alarms = await this.#loadOwn();
    const round = new Round(this.site, this.site.core.clock(), signal);
    const evaluations: Promise<void>[] = [];
    // Alarms that start together fill the same batches.
    for (const some of slices([...groupBy(alarms, ({ type }) => type).values()].flat(), AT_ONCE)) {
      for (const alarm of some) if (!this.#underWay.has(alarm.id)) evaluations.push(this.#evaluate(round, alarm));
      await new Promise(setImmediate);
    }
    await Promise.all(evaluations);
    await this.#expire();
  }

  async #evaluate(round: Round, alarm: StoredAlarm): Promise<void> {
    this.#underWay.add(alarm.id);
    const stored = await round.evaluate(alarm);
    if (stored) this.#known.set(alarm.id, stored);
    this.#underWay.delete(alarm.id);
  }

  /** Reads whole only those that someone else has changed. */
  async #loadOwn(): Promise<StoredAlarm[]> {
    const { membership } = this.options;
    const { database } = this.site.core;
    await membership.refresh();
    const versions = await readVersions(database.queries, HAS_WORK);
    // By the start of the id, since the membership remembers each key.
    const own = new Set([...versions.keys()].filter((id) => membership.owns(ROLE, id.slice(0, 3))));
    for (const [id, { version }] of this.#known)
      if (!own.has(id) || versions.get(id) !== version) this.#known.delete(id);
    const pause = pacer(this.#stopping.signal);
    for (const ids of slices(
      [...own].filter((id) => !this.#known.has(id)),
      AT_ONCE,
    )) {
      const found = await selectAlarms(database.queries, sql`${hasIdAmong(database, ids)} AND ${HAS_WORK}`);
      for (const alarm of found) this.#known.set(alarm.id, alarm);
      await pause();
    }
    return [...this.#known.values()];
  }

  async #expire(): Promise<void> {
    const { membership, historyTimeToLive } = this.options;
    const { core } = this.site;
    if (historyTimeToLive === null || core.uptime() < this.#expiryDueAt || !membership.owns(ROLE, "expiry")) return;
    this.#expiryDueAt = core.uptime() + HOUR;
    await expireHistory(core, historyTimeToLive, this.#stopping.signal);
  }
}
