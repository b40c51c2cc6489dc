import { setTimeout as sleep } from "node:timers/promises";
import { HOUR, MINUTE, type Micros, SECOND, type Stage } from "../../base/index.ts";
import type { Core } from "../../core.ts";
import {
  type Attempt,
  type Busy,
  type Claimed,
  claimDue,
  DUE_PAGE,
  type Due,
  dropFinished,
  findDue,
  recordAttempt,
} from "./rows.ts";
import { labelOf } from "./sealed.ts";
import { type Outcome, Sender, type SenderOptions } from "./sender.ts";

export interface CourierOptions extends SenderOptions {
  /** A delivery that fails after this long is not tried again. */
  giveUpAfter: Micros;
  /** How long the log keeps a finished delivery. Null: for ever. */
  timeToLive: Micros | null;
}

const POLL_MS = 500;
/** Lets the attempts that end together share a turn's two commits. */
const GATHER_MS = 10;
const LONGEST_DELAY: Micros = 5 * MINUTE;

/** Attempts under way on one node. The first two keep a slow receiver, or one project's many, from taking all. */
export const AT_ONCE = { receiver: 16, project: 128, node: 1024 };

/** Counts the attempts under way for each key. */
class Slots {
  readonly #taken = new Map<string, number>();

  constructor(private readonly most: number) {}

  has(key: string): boolean {
    return (this.#taken.get(key) ?? 0) < this.most;
  }

  add(key: string, change: number): void {
    const taken = (this.#taken.get(key) ?? 0) + change;
    if (taken === 0) this.#taken.delete(key);
    else this.#taken.set(key, taken);
  }
}

/** Sends the deliveries that are due, at least once each and in order for each alarm and URL. Any number may run. */
export class Courier {
  readonly #sender: Sender;
  readonly #stage: Stage;
  readonly #receivers = new Slots(AT_ONCE.receiver);
  readonly #projects = new Slots(AT_ONCE.project);
  readonly #underWay = new Set<Promise<void>>();
  readonly #unrecorded: Attempt[] = [];
  #timer: NodeJS.Timeout | undefined;
  #turning: Promise<void> | undefined;
  #hasNews = false;
  #hasTicked = false;
  #isFailing = false;
  #expireAt: Micros = -Infinity;

  constructor(
    private readonly core: Core,
    private readonly options: CourierOptions,
  ) {
    this.#sender = new Sender(options, core.log);
    this.#stage = core.flow.stage("deliveries");
  }

  start(): void {
    this.#timer = setInterval(() => {
      this.#hasTicked = true;
      this.#wake();
    }, POLL_MS);
  }

  /** Waits for the attempts under way, so that what arrived is not sent again. */
  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#timer = undefined;
    await this.#turning;
    await Promise.all(this.#underWay);
    await this.#record().catch((err) => this.core.log.warn({ err }, "Could not record the last deliveries"));
    this.#sender.close();
  }

  /** Instead of `start`: resolves once nothing is due or under way. */
  async drain(): Promise<void> {
    do {
      await Promise.all(this.#underWay);
      await this.#turn();
    } while (this.#underWay.size + this.#unrecorded.length > 0);
  }

  #wake(): void {
    this.#hasNews = true;
    if (this.#turning || !this.#timer) return;
    this.#hasNews = false;
    this.#turning = sleep(GATHER_MS)
      .then(() => this.#turn())
      .catch((err) => {
        if (!this.#isFailing) this.core.log.warn({ err }, "Cannot read or record deliveries");
        this.#isFailing = true;
      })
      .finally(() => {
        this.#turning = undefined;
        if (this.#hasNews) this.#wake();
      });
  }

  async #turn(): Promise<void> {
    // Looking past a busy receiver's backlog reads all of it, so only the turns of the timer do.
    const isThorough = this.#hasTicked;
    this.#hasTicked = false;
    const busy = { receivers: new Set<string>(), projects: new Set<string>() };
    do await this.#record();
    while ((await this.#launchPage(busy)) && isThorough && this.#timer);
    await this.#expire();
    this.#isFailing = false;
  }

  /** Adds those that it fills to `busy`. Says whether more may be due. */
  async #launchPage(busy: Busy): Promise<boolean> {
    const { database, clock } = this.core;
    const room = AT_ONCE.node - this.#underWay.size;
    const due = room > 0 ? await findDue(database, clock(), busy) : [];
    const chosen: Due[] = [];
    for (const one of due) {
      if (!this.#receivers.has(one.receiver)) busy.receivers.add(one.receiver);
      else if (!this.#projects.has(one.project)) busy.projects.add(one.project);
      else if (chosen.length < room) {
        chosen.push(one);
        this.#occupy(one, 1);
      }
    }
    for (const one of chosen) this.#occupy(one, -1);
    const ids = chosen.map(({ id }) => id);
    const until = clock() + 2 * this.options.timeout + SECOND;
    if (ids.length > 0) for (const delivery of await claimDue(database, ids, clock(), until)) this.#launch(delivery);
    return due.length === DUE_PAGE;
  }

  #occupy({ receiver, project }: Due, change: number): void {
    this.#receivers.add(receiver, change);
    this.#projects.add(project, change);
  }

  #launch(delivery: Claimed): void {
    this.#occupy(delivery, 1);
    const attempt = this.#sender.send(delivery).then((outcome) => {
      this.#unrecorded.push(this.#judge(delivery, outcome));
      this.#underWay.delete(attempt);
      this.#occupy(delivery, -1);
      this.#wake();
    });
    this.#underWay.add(attempt);
  }

  #judge(delivery: Claimed, outcome: Outcome): Attempt {
    const { id, alarmId, url, attempts, triedSince } = delivery;
    const now = this.core.clock();
    if (outcome.error !== null && !outcome.hopeless && now < triedSince + this.options.giveUpAfter) {
      return { delivery, ...outcome, retryAt: now + Math.min(LONGEST_DELAY, SECOND * 2 ** (attempts - 1)) };
    }
    this.#stage.received++;
    if (outcome.error === null) this.#stage.passed++;
    else {
      const reason = outcome.hopeless ? "the callback was refused" : "the receiver stayed out of reach";
      this.#stage.refuse(reason, `Alarm ${alarmId} to ${labelOf(url)}: ${outcome.error}`);
      this.core.log.warn({ delivery: id, alarm: alarmId, action: labelOf(url) }, `Not delivered: ${outcome.error}`);
    }
    return { delivery, ...outcome };
  }

  async #record(): Promise<void> {
    const attempts = [...this.#unrecorded];
    if (attempts.length === 0) return;
    await this.core.database.transaction(async (tx) => {
      for (const attempt of attempts) await recordAttempt(tx, attempt);
    });
    this.#unrecorded.splice(0, attempts.length);
  }

  /** A page in each turn, until none is left. */
  async #expire(): Promise<void> {
    const { database, clock, uptime } = this.core;
    const { timeToLive } = this.options;
    if (timeToLive === null || uptime() < this.#expireAt) return;
    if (!(await dropFinished(database, clock() - timeToLive))) this.#expireAt = uptime() + HOUR;
  }
}
