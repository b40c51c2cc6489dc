import type { Clock, Micros } from "../../base/index.ts";
import { ownerAmong } from "../../cluster/rendezvous.ts";

/** For each piece of divided work that an agent can do, the time from which it takes part. */
export type Shares = Record<string, Micros>;

export interface Peer {
  id: string;
  shares: Shares;
}

/** The other agents, as heartbeats show them. */
export interface Peers {
  readonly ownId: string;
  /** The time in which what a heartbeat says reaches every agent. */
  readonly noticeTime: Micros;
  readonly peers: readonly Peer[];
  /** Sends a heartbeat now. Never rejects. */
  announce(): Promise<void>;
  /** Does so if the picture is old, as after a pause. Never rejects. */
  refresh(): Promise<void>;
}

/**
 * Says which work is this agent's. A newcomer names a time a little ahead and takes part in the rounds from then on, so
 * all agents change over in the same round.
 */
export class Division {
  #shares: Shares = {};

  constructor(
    private readonly group: Peers,
    private readonly clock: Clock,
  ) {}

  get shares(): Shares {
    return this.#shares;
  }

  offer(shares: readonly string[]): void {
    const from = this.clock() + this.group.noticeTime;
    this.#shares = Object.fromEntries(shares.map((share) => [share, this.#shares[share] ?? from]));
  }

  othersOffer(share: string | null): boolean {
    return share !== null && this.group.peers.some(({ shares }) => share in shares);
  }

  /** Whether a key is this agent's in the round that began at `round`. */
  ownership(share: string | null, round: Micros): (key: string) => boolean {
    if (share === null || !this.othersOffer(share)) return () => true;
    const { ownId, peers } = this.group;
    const offers = [{ id: ownId, shares: this.#shares }, ...peers]
      .filter(({ shares }) => share in shares)
      .map(({ id, shares }) => ({ id, from: shares[share] }))
      .sort((a, b) => a.from - b.from || (a.id < b.id ? -1 : 1));
    // While all are new, the first of them does it all.
    const agents = offers.filter(({ from }, index) => index === 0 || from <= round).map(({ id }) => id);
    return (key) => ownerAmong(agents, key) === ownId;
  }
}
