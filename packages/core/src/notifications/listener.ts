import { type Binding, Consumer, type Transport } from "../amqp/index.ts";
import type { Definitions } from "./definitions.ts";
import type { Receiver } from "./receiver.ts";

export interface ListenerOptions {
  /** Separate brokers, each of which is listened to. */
  transports: readonly Transport[];
  exchanges: readonly string[];
  topics: readonly string[];
  priorities: readonly string[];
  /** As in oslo.messaging: a queue of this name gets a copy of each message, and the topics' own are left to others. */
  pool: string | undefined;
  /** Queues that this node reads for another purpose. */
  except: readonly string[];
  batchSize: number;
}

/** What a node says of its notifications with each heartbeat. */
export interface NotificationsReport {
  /** `problem` is why nothing is being taken from it, if so. */
  brokers: { label: string; problem: string | null }[];
  files: Definitions["files"];
}

export interface Listener {
  brokers(): NotificationsReport["brokers"];
  /** Finishes the batches in progress. The brokers keep the rest. */
  stop(): Promise<void>;
}

function bindingsOf({ exchanges, topics, priorities, pool, except }: ListenerOptions): Binding[] {
  const routingKeys = topics
    .flatMap((topic) => priorities.map((priority) => `${topic}.${priority}`))
    .filter((key) => !except.includes(key));
  return exchanges.flatMap((exchange) =>
    routingKeys.map((routingKey) => ({ exchange, routingKey, queue: pool ?? routingKey })),
  );
}

/** Consumes notifications from now on, and reconnects by itself. Nodes that listen to one broker share its messages. */
export function listenForNotifications({ core, read, handle }: Receiver, options: ListenerOptions): Listener {
  const common = { bindings: bindingsOf(options), read, handle, batchSize: options.batchSize, log: core.log };
  const brokers = options.transports.map((transport) => ({
    label: transport.label,
    consumer: new Consumer(transport, common),
  }));
  return {
    brokers: () => brokers.map(({ label, consumer }) => ({ label, problem: consumer.problem })),
    async stop() {
      await Promise.all(brokers.map(({ consumer }) => consumer.stop()));
    },
  };
}
