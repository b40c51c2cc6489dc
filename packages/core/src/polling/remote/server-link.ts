import type { z } from "zod";
import { messageOf, OrzoError, SECOND, slices } from "../../base/index.ts";
import { describeReply, describeUrl, type HttpReply, type HttpRequest } from "../../net/index.ts";
import { describeSample, type Sample } from "../../pipeline/sample.ts";
import type { Peer } from "../agent/division.ts";
import type { Orders } from "../stored/orders.ts";
import { AGENT_PATHS, type Heartbeat, heartbeatReplySchema, samplesReplySchema } from "./protocol.ts";

/** Sends a request with the agent's credentials. */
export type Send = (request: HttpRequest) => Promise<HttpReply>;

const SAMPLES_TIMEOUT = 120 * SECOND;
const LEAVE_TIMEOUT = 2 * SECOND;

function jsonOf(reply: HttpReply): unknown {
  try {
    return JSON.parse(reply.body.toString());
  } catch {
    return undefined;
  }
}

/** Anything but Orzo's own acknowledgement may pass, since a proxy can answer what it likes. */
function bodyOf<Schema extends z.ZodType>(reply: HttpReply, schema: Schema): z.output<Schema> {
  const body = jsonOf(reply) as { description?: unknown } | undefined;
  if (reply.status !== 200) {
    const cause = typeof body?.description === "string" ? `: ${body.description}` : "";
    throw new OrzoError("unavailable", describeReply(reply) + cause);
  }
  const { data } = schema.safeParse(body);
  if (data === undefined) throw new OrzoError("unavailable", `${describeUrl(reply.url)} did not answer as Orzo does`);
  return data;
}

/** A remote agent's calls to the server's API. */
export class ServerLink {
  /** Is given the orders that come with the replies to heartbeats. */
  follower: { tag: string; apply(orders: Orders): void } | undefined;

  constructor(
    private readonly url: string,
    private readonly send: Send,
  ) {}

  async heartbeat(heartbeat: Heartbeat): Promise<Peer[]> {
    const body = { ...heartbeat, ordersTag: this.follower?.tag };
    const { peers, orders } = bodyOf(await this.#post(AGENT_PATHS.heartbeat, body, body.timeout), heartbeatReplySchema);
    if (orders) this.follower?.apply(orders);
    return peers;
  }

  async leave(id: string): Promise<void> {
    await this.#post(AGENT_PATHS.leave, { id }, LEAVE_TIMEOUT);
  }

  /** What a proxy finds too large goes in halves. A sample that is too large by itself would hold up all the rest. */
  async postSamples(samples: readonly Sample[], refuse: (cause: string) => void): Promise<void> {
    const reply = await this.#post(AGENT_PATHS.samples, { samples }, SAMPLES_TIMEOUT);
    if (reply.status !== 413) bodyOf(reply, samplesReplySchema);
    else if (samples.length === 1) refuse(`${describeSample(samples[0])}: ${describeReply(reply)}`);
    else for (const half of slices(samples, Math.ceil(samples.length / 2))) await this.postSamples(half, refuse);
  }

  async #post(path: string, body: unknown, timeout: number): Promise<HttpReply> {
    const url = this.url.replace(/\/+$/, "") + path;
    const headers = { "content-type": "application/json", accept: "application/json" };
    try {
      return await this.send({ url, method: "POST", headers, body: JSON.stringify(body), timeout, maxRedirects: 0 });
    } catch (cause) {
      throw new OrzoError("unavailable", messageOf(cause), { cause });
    }
  }
}
