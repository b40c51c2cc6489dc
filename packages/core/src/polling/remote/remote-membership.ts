import type { Micros } from "../../base/index.ts";
import { BEATS_PER_TIMEOUT, Pulse } from "../../cluster/pulse.ts";
import type { NodeDetails } from "../../cluster/roster.ts";
import type { Surroundings } from "../agent/agent.ts";
import type { Peer, Peers } from "../agent/division.ts";
import { shownError } from "../agent/report.ts";
import type { Heartbeat } from "./protocol.ts";
import type { ServerLink } from "./server-link.ts";

/** A remote agent's heartbeat, which goes through the API. While the server is away, its picture stays as it was. */
export class RemoteMembership implements Peers {
  peers: readonly Peer[] = [];
  readonly #pulse: Pulse;
  readonly #startedAt: Micros;
  #details: () => NodeDetails = () => ({});
  #error: string | null = null;
  #backAt = -Infinity;

  constructor(
    private readonly core: Surroundings,
    private readonly link: Pick<ServerLink, "heartbeat" | "leave">,
    private readonly self: Pick<Heartbeat, "id" | "version" | "timeout">,
  ) {
    this.#startedAt = core.clock();
    this.#pulse = new Pulse(core.uptime, self.timeout / BEATS_PER_TIMEOUT, () => this.#exchange());
  }

  get ownId(): string {
    return this.self.id;
  }

  get noticeTime(): Micros {
    return this.#pulse.noticeTime;
  }

  describeWith(details: () => NodeDetails): void {
    this.#details = details;
  }

  /** Does not wait for the server. */
  join(): void {
    void this.#pulse.start();
  }

  async leave(): Promise<void> {
    await this.#pulse.stop();
    await this.link.leave(this.self.id).catch(() => {});
  }

  announce = (): Promise<void> => this.#pulse.beatAnew();
  refresh = (): Promise<void> => this.#pulse.refresh();

  async #exchange(): Promise<void> {
    const { flow, uptime, log } = this.core;
    try {
      const own = { ...this.self, startedAt: this.#startedAt, flow: flow.counts(), ...this.#details() };
      const peers = await this.link.heartbeat(own);
      if (this.#error) {
        log.info({}, "The server answers again");
        this.#backAt = uptime();
      }
      this.#error = null;
      // A server that was away has heard from nobody, so the others get the time to call before they count as dead.
      const unheard = this.peers.filter(({ id }) => !peers.some((peer) => peer.id === id));
      this.peers = uptime() - this.#backAt < this.self.timeout ? [...peers, ...unheard] : peers;
    } catch (error) {
      const reason = shownError(error);
      if (reason !== this.#error) log.warn({ reason }, "A heartbeat failed");
      this.#error = reason;
    }
  }
}
