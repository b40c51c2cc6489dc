import { DAY, entryOf, type Micros } from "../base/index.ts";
import type { Core } from "../core.ts";
import type { Peer, Peers } from "../polling/agent/division.ts";
import { BEATS_PER_TIMEOUT, Pulse } from "./pulse.ts";
import { ownerAmong } from "./rendezvous.ts";
import type { NodeDetails, NodeReport } from "./roster.ts";

/** A dead node stays on the list this long, for operators to see. */
const FORGET_AFTER = DAY;

export interface NodeIdentity {
  /** The same across restarts of a node, and different on every other. */
  id: string;
  roles: readonly string[];
  version: string;
}

/** This node's heartbeat, and its picture of which nodes are alive and so which work is its own. */
export class Membership implements Peers {
  /** The other live nodes and remote agents that poll. */
  peers: readonly Peer[] = [];
  readonly #startedAt: Micros;
  /** By this node's uptime, so that nodes need not agree on the time. */
  readonly #heard = new Map<string, { heartbeatAt: Micros; at: Micros }>();
  #live: Pick<NodeReport, "id" | "roles" | "startedAt">[];
  #owners = new Map<string, string | undefined>();
  readonly #pulse: Pulse;
  #details: () => NodeDetails = () => ({});

  constructor(
    private readonly core: Core,
    readonly self: NodeIdentity,
  ) {
    this.#startedAt = core.clock();
    this.#live = [{ ...self, startedAt: this.#startedAt }];
    // If one fails, the picture stays as it was: a silent roster says nothing about the other nodes.
    const exchange = () => this.#exchange().catch((err) => core.log.warn({ err }, "A heartbeat failed"));
    this.#pulse = new Pulse(core.uptime, core.settings.nodeTimeout / BEATS_PER_TIMEOUT, exchange);
  }

  get ownId(): string {
    return this.self.id;
  }

  get noticeTime(): Micros {
    return this.#pulse.noticeTime;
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
  join(): Promise<void> {
    return this.#pulse.start();
  }

  /** Sets what the heartbeats say besides the counters. */
  describeWith(details: () => NodeDetails): void {
    this.#details = details;
  }

  /** The others take over at their next heartbeat, rather than after the timeout. */
  async leave(): Promise<void> {
    await this.#pulse.stop();
    await this.core.roster
      .remove(this.self.id)
      .catch((err) => this.core.log.warn({ err }, "Could not leave the list of nodes"));
  }

  /** Call this before dividing work: after a pause, the picture may be old and the timer yet to fire. */
  refresh(): Promise<void> {
    return this.#pulse.refresh();
  }

  announce(): Promise<void> {
    return this.#pulse.beatAnew();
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
      ...this.#details(),
    };
    await roster.announce(own);
    const others = (await roster.list()).filter(({ id }) => id !== own.id);

    const before = this.signature;
    const alive = others.filter((other) => this.#silenceOf(other) < other.timeout);
    this.peers = alive.flatMap(({ id, polling }) => (polling ? [{ id, shares: polling.shares }] : []));
    this.#live = [own, ...alive.filter(({ remote }) => !remote)].sort((a, b) => (a.id < b.id ? -1 : 1));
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
