import { Consumer, type Delivery, readEnvelope, type Transport } from "../amqp/index.ts";
import { type Logger, messageOf, type Stage } from "../base/index.ts";
import { COLLECTED, type Unreadable } from "../notifications/dead-letters.ts";
import type { Batch, Intake } from "../pipeline/index.ts";
import { EXCHANGE, MessageReader } from "../pipeline/wire/index.ts";

export interface BusCollectorOptions {
  transport: Transport;
  /** Each is also its routing key: `TOPIC.sample` for notifications, and `TOPIC` for RPC. */
  queues: readonly string[];
  secret: string;
  intake: Intake;
  /** Keeps them as dead letters. */
  bury(messages: Unreadable[]): Promise<unknown>;
  stage: Stage;
  log: Logger;
}

type Content = Batch & { unreadable?: Unreadable };

/** What a `Consumer` does with the collector's messages. */
export function collecting({ secret, intake, bury, stage }: Omit<BusCollectorOptions, "transport" | "queues" | "log">) {
  const reader = new MessageReader(stage, secret);
  return {
    read({ routingKey, body }: Delivery): Content {
      try {
        return reader.batch(readEnvelope(body));
      } catch (error) {
        const reason = messageOf(error);
        stage.received++;
        stage.refuse("unreadable message", `${routingKey}: ${reason}`);
        return { samples: [], events: [], unreadable: { origin: COLLECTED + routingKey, reason, body } };
      }
    },
    async handle(all: Content[]): Promise<void> {
      await bury(all.flatMap((it) => it.unreadable ?? []));
      await intake.accept({ samples: all.flatMap((it) => it.samples), events: all.flatMap((it) => it.events) });
    },
  };
}

/** Takes the samples and events that Ceilometer's agents send through RabbitMQ, until the consumer is stopped. */
export function collectFromBus(options: BusCollectorOptions): Consumer {
  const { transport, queues, log } = options;
  const bindings = queues.map((queue) => ({ exchange: EXCHANGE, routingKey: queue, queue }));
  return new Consumer(transport, { bindings, ...collecting(options), batchSize: 100, log });
}
