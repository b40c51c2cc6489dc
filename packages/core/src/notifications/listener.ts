import { type Binding, Consumer, type Transport } from "../amqp/index.ts";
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

function bindingsOf({ exchanges, topics, priorities, pool, except }: ListenerOptions): Binding[] {
  const routingKeys = topics.flatMap((topic) => priorities.map((priority) => `${topic}.${priority}`)).filter((key) => !except.includes(key));
  return exchanges.flatMap((exchange) =>
    routingKeys.map((routingKey) => ({ exchange, routingKey, queue: pool ?? routingKey })),
  );
}

/** Consumes notifications from now on, and reconnects by itself. Nodes that listen to one broker share its messages. */
export function listenForNotifications({ core, handle }: Receiver, options: ListenerOptions): Consumer[] {
  const common = { bindings: bindingsOf(options), handle, batchSize: options.batchSize, log: core.log };
  return options.transports.map((transport) => new Consumer(transport, common));
}
