import { readFile } from "node:fs/promises";
import type { Channel, ChannelModel, ConfirmChannel } from "amqplib";
import { messageOf, OrzoError } from "../base/index.ts";
import { type BrokerHost, describeHost, type Transport } from "./transport.ts";

/** Messages sent to a topic exchange with this key wait in this queue. */
export interface Binding {
  exchange: string;
  routingKey: string;
  queue: string;
}

const CONNECT_TIMEOUT_MS = 5000;
const CLOSE_TIMEOUT_MS = 2000;
const NOT_FOUND = 404;
const PRECONDITION_FAILED = 406;

const hasCode = (error: unknown, code: number) => error instanceof Error && "code" in error && error.code === code;

async function connectTo(broker: BrokerHost, transport: Transport, signal: AbortSignal): Promise<ChannelModel> {
  // In the bundle, a CommonJS package has only its default export.
  const { connect } = (await import("amqplib")).default;
  const { tls } = transport;
  const [ca, cert, key] = await Promise.all(
    [tls?.caFile, tls?.certFile, tls?.keyFile ?? tls?.certFile].map((path) => (path ? readFile(path) : undefined)),
  );
  const { host: hostname, port, username, password } = broker;
  const vhost = encodeURIComponent(transport.virtualHost);
  const socket = { ca, cert, key, signal, timeout: CONNECT_TIMEOUT_MS, noDelay: true };
  return connect(
    {
      protocol: tls ? "amqps" : "amqp",
      hostname,
      port,
      username,
      password,
      vhost,
      heartbeat: transport.heartbeatSeconds,
    },
    { ...socket, clientProperties: { connection_name: "orzo" } },
  );
}

/** One connection to one of a transport's brokers. It is not used again after any failure. */
export class Link {
  readonly #ending = new AbortController();

  private constructor(
    private readonly connection: ChannelModel,
    private readonly socket: AbortController,
    private readonly transport: Transport,
  ) {
    connection.on("error", (error) => this.fail(error));
    connection.on("close", (error) => this.fail(error ?? new Error("The connection was closed")));
  }

  /** Tries each broker once, from a random one. `signal` covers only the connecting. */
  static async open(transport: Transport, signal: AbortSignal): Promise<Link> {
    const { hosts } = transport;
    const first = Math.floor(Math.random() * hosts.length);
    const failures: string[] = [];
    for (const broker of [...hosts.slice(first), ...hosts.slice(0, first)]) {
      signal.throwIfAborted();
      const socket = new AbortController();
      const giveUp = () => socket.abort();
      signal.addEventListener("abort", giveUp);
      try {
        return new Link(await connectTo(broker, transport, socket.signal), socket, transport);
      } catch (error) {
        failures.push(`${describeHost(broker)}: ${messageOf(error) || "no connection"}`);
      } finally {
        signal.removeEventListener("abort", giveUp);
      }
    }
    throw new OrzoError("unavailable", `RabbitMQ cannot be reached (${failures.join("; ")})`);
  }

  /** Aborts, with the cause, when the link has failed or is closed. */
  get ended(): AbortSignal {
    return this.#ending.signal;
  }

  /** Drops the connection at once, which rejects whatever waits on it. */
  fail(cause: unknown): void {
    this.#ending.abort(cause);
    this.socket.abort();
  }

  /** A channel whose failure is the link's. */
  async channel(): Promise<ConfirmChannel> {
    const channel = await this.connection.createConfirmChannel();
    return channel.on("error", (error) => this.fail(error));
  }

  async declareExchange(name: string): Promise<void> {
    const { durable, autoDelete } = this.transport;
    await this.#ensure(
      (channel) => channel.checkExchange(name),
      (channel) => channel.assertExchange(name, "topic", { durable, autoDelete }),
    );
  }

  async declare({ exchange, routingKey, queue }: Binding): Promise<void> {
    const { durable, autoDelete, quorum } = this.transport;
    const properties = quorum ? { durable, arguments: { "x-queue-type": "quorum" } } : { durable, autoDelete };
    await this.declareExchange(exchange);
    await this.#ensure(
      (channel) => channel.checkQueue(queue),
      (channel) => channel.assertQueue(queue, properties),
    );
    await this.#onSpareChannel((channel) => channel.bindQueue(queue, exchange, routingKey));
  }

  /** Lets the acknowledgements that are on their way arrive first, unless the broker is silent. */
  async close(channel?: Channel): Promise<void> {
    if (this.ended.aborted) return;
    const closed = new Promise((resolve) => this.ended.addEventListener("abort", resolve));
    const timer = setTimeout(() => this.fail(new Error("The broker did not answer")), CLOSE_TIMEOUT_MS);
    Promise.resolve(channel?.close())
      .then(() => this.connection.close())
      .catch((error) => this.fail(error));
    await closed;
    clearTimeout(timer);
  }

  /** What exists is taken as it is: declaring it with other properties would be refused. */
  async #ensure(check: (channel: Channel) => Promise<unknown>, create: typeof check): Promise<void> {
    try {
      await this.#onSpareChannel(check);
    } catch (error) {
      if (!hasCode(error, NOT_FOUND)) throw error;
      await this.#onSpareChannel(create).catch((error) => {
        if (!hasCode(error, PRECONDITION_FAILED)) throw error;
        return this.#onSpareChannel(check).catch(() => Promise.reject(error));
      });
    }
  }

  /** The broker closes the channel on which it refuses something. */
  async #onSpareChannel(request: (channel: Channel) => Promise<unknown>): Promise<void> {
    const channel = await this.connection.createChannel();
    channel.on("error", () => {});
    await request(channel);
    await channel.close();
  }
}
