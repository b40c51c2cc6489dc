import type { ConfirmChannel } from "amqplib";
import { messageOf, OrzoError } from "../base/index.ts";
import { Link } from "./link.ts";
import type { Transport } from "./transport.ts";

export interface OutgoingMessage {
  exchange: string;
  routingKey: string;
  body: Buffer;
  /** For whoever has bound a queue, if anyone has: none is made for it. */
  optional?: boolean;
}

interface Session {
  link: Link;
  channel: ConfirmChannel;
  declared: Set<string>;
}

const PROPERTIES = { contentType: "application/json", contentEncoding: "utf-8", persistent: true };

/** Sends to RabbitMQ with confirms. It connects at first use, and again after a failure. */
export class Producer {
  #session: Session | undefined;

  constructor(private readonly transport: Transport) {}

  /**
   * Resolves once the broker has every message in a queue; if it rejects, some may have arrived. As with oslo.messaging's
   * notifications, a queue named after the routing key is made, to keep them until a consumer comes. One call at a time.
   */
  async send(messages: readonly OutgoingMessage[], signal: AbortSignal): Promise<void> {
    const known = this.#session?.link.ended.aborted ? undefined : this.#session;
    const link = known?.link ?? (await Link.open(this.transport, signal));
    const giveUp = () => link.fail(signal.reason);
    signal.addEventListener("abort", giveUp);
    try {
      signal.throwIfAborted();
      this.#session = known ?? (await this.#begin(link));
      await this.#publish(this.#session, messages);
    } catch (error) {
      link.fail(error);
      throw new OrzoError("unavailable", `${this.transport.label}: ${messageOf(link.ended.reason)}`);
    } finally {
      signal.removeEventListener("abort", giveUp);
    }
  }

  async close(): Promise<void> {
    await this.#session?.link.close();
  }

  async #begin(link: Link): Promise<Session> {
    const channel = await link.channel();
    // Comes before the message's confirm. The next link declares the queue again.
    channel.on("return", ({ fields }) => link.fail(new Error(`No queue takes ${fields.routingKey}`)));
    return { link, channel, declared: new Set() };
  }

  async #publish({ link, channel, declared }: Session, messages: readonly OutgoingMessage[]): Promise<void> {
    for (const { exchange, routingKey, optional } of messages) {
      const route = optional ? exchange : `${exchange}\n${routingKey}`;
      if (declared.has(route)) continue;
      await (optional ? link.declareExchange(exchange) : link.declare({ exchange, routingKey, queue: routingKey }));
      declared.add(route);
    }
    for (const { exchange, routingKey, body, optional } of messages) {
      channel.publish(exchange, routingKey, body, { ...PROPERTIES, mandatory: !optional });
    }
    await channel.waitForConfirms();
    link.ended.throwIfAborted();
  }
}
