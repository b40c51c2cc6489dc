import { DAY, entryOf, type Micros } from "../base/index.ts";
import type { Core } from "../core.ts";
import { ownerAmong } from "./rendezvous.ts";
import type { NodeReport } from "./roster.ts";

/** A node counts as dead after missing this many heartbeats. */
const BEATS_PER_TIMEOUT = 4;

/** A dead node stays on the list this long, for operators to see. */
const FORGET_AFTER = DAY;

export interface NodeIdentity {
  /** The same across restarts of a node, and different on every other. */
  id: string;
  roles: readonly string[];
  version: string;
}

/** This node's heartbeat, and its picture of which nodes are alive and so which work is its own. */
export class Membership {
  readonly #startedAt: Micros;
  /** By this node's uptime, so that nodes need not agree on the time. */
  readonly #heard = new Map<string, { heartbeatAt: Micros; at: Micros }>();
  #live: Pick<NodeReport, "id" | "roles" | "startedAt">[];
  #owners = new Map<string, string | undefined>();
  #beatAt = -Infinity;
  #beating: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    readonly self: NodeIdentity,
  ) {
    this.#startedAt = core.clock();
    this.#live = [{ ...self, startedAt: this.#startedAt }];
  }

  /** Changes whenever a node joins, dies or restarts. */
  get signature(): string {
    return this.#live.map(({ id, startedAt }) => `${id}@${startedAt}`).join();
  }

  /** Whether a piece of work for the role falls to this node. Nodes can disagree for a heartbeat, so guard it with a lease. */
  owns(role: string, key: string): boolean {
    const candidates = () => this.#live.filter(({ roles }) => roles.includes(role)).map(({ id }) => id);
    return entryOf(this.#owners, `${role} ${key}`, () => ownerAmong(candidates(), key)) === this.self.id;
  }

  /** Resolves after the first heartbeat. */
  async join(): Promise<void> {
    this.#timer = setInterval(() => this.#beat(), this.#interval / 1000);
    await this.#beat();
  }

  /** The others take over at their next heartbeat, rather than after the timeout. */
  async leave(): Promise<void> {
    clearInterval(this.#timer);
    await this.#beating;
    await this.core.roster
      .remove(this.self.id)
      .catch((err) => this.core.log.warn({ err }, "Could not leave the list of nodes"));
  }

  /** Call this before dividing work: after a pause, the picture may be old and the timer yet to fire. */
  async refresh(): Promise<void> {
    if (this.core.uptime() - this.#beatAt >= 2 * this.#interval) await this.#beat();
  }

  get #interval(): Micros {
    return this.core.settings.nodeTimeout / BEATS_PER_TIMEOUT;
  }

  /** If it fails, the picture stays as it was: a silent roster says nothing about the other nodes. */
  #beat(): Promise<void> {
    this.#beating ??= this.#exchange()
      .catch((err) => this.core.log.warn({ err }, "A heartbeat failed"))
      .finally(() => {
        this.#beatAt = this.core.uptime();
        this.#beating = undefined;
      });
    return this.#beating;
  }

  async #exchange(): Promise<void> {
    const { roster, measures, flow, clock, log } = this.core;
    const own = {
      ...this.self,
      startedAt: this.#startedAt,
      heartbeatAt: clock(),
      timeout: this.core.settings.nodeTimeout,
      storage: measures.storage.usage,
      flow: flow.counts(),
    };
    await roster.announce(own);
    const others = (await roster.list()).filter(({ id }) => id !== own.id);

    const before = this.signature;
    const alive = others.filter((other) => this.#silenceOf(other) < other.timeout);
    this.#live = [own, ...alive].sort((a, b) => (a.id < b.id ? -1 : 1));
    if (this.signature !== before) {
      this.#owners = new Map();
      log.info({ nodes: this.#live.map(({ id }) => id) }, "The live nodes have changed");
    }
    for (const other of others) if (this.#silenceOf(other) >= FORGET_AFTER) await roster.remove(other.id);
  }

  #silenceOf({ id, heartbeatAt }: NodeReport): Micros {
    const now = this.core.uptime();
    // Only the first time is there nothing better to go by than the two clocks.
    const heard = entryOf(this.#heard, id, () => ({
      heartbeatAt,
      at: now - Math.max(this.core.clock() - heartbeatAt, 0),
    }));
    if (heard.heartbeatAt !== heartbeatAt) Object.assign(heard, { heartbeatAt, at: now });
    return now - heard.at;
  }
}
