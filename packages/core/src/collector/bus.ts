import { Consumer, type Delivery, readEnvelope, type Transport } from "../amqp/index.ts";
import { type Logger, messageOf, OrzoError, pacer, type Stage } from "../base/index.ts";
import { getOwn } from "../expression/index.ts";
import type { Batch, Intake } from "../pipeline/index.ts";
import { EXCHANGE, MessageReader, POLLING_EVENT_TYPE, RPC_METHOD } from "../pipeline/wire/index.ts";

export interface BusCollectorOptions {
  transport: Transport;
  /** Each is also its routing key: `TOPIC.sample` for notifications, and `TOPIC` for RPC. */
  queues: readonly string[];
  secret: string;
  intake: Intake;
  stage: Stage;
  log: Logger;
}

/** A topic can have any name, so the message itself says what it holds. */
function contentOf(body: Buffer, reader: MessageReader): Partial<Batch> {
  const message = readEnvelope(body);
  if (message.method === RPC_METHOD) return { samples: reader.samples(getOwn(message.args, "data")) };
  const { event_type: type, payload } = message;
  if (type === POLLING_EVENT_TYPE) return { samples: reader.polledSamples(payload) };
  // Ceilometer's event_type is its metering_topic or event_topic, which the operator may have renamed.
  const first = Array.isArray(payload) ? payload[0] : payload;
  if (type === "event" || getOwn(first, "traits") !== undefined) return { events: reader.events(payload) };
  if (type === "metering" || getOwn(first, "counter_name") !== undefined) return { samples: reader.samples(payload) };
  throw new OrzoError("invalid", "it holds neither samples nor events");
}

/** Takes the samples and events that Ceilometer's agents send through RabbitMQ, until the consumer is stopped. */
export function collectFromBus(options: BusCollectorOptions): Consumer {
  const { transport, queues, secret, intake, stage, log } = options;
  const reader = new MessageReader(stage, secret);
  // Messages that are offered again are not counted again.
  const alreadyRead = new WeakMap<Delivery[], Batch>();

  async function read(deliveries: Delivery[]): Promise<Batch> {
    const parts: Partial<Batch>[] = [];
    const pace = pacer();
    for (const { routingKey, body } of deliveries) {
      try {
        parts.push(contentOf(body, reader));
      } catch (error) {
        stage.received++;
        stage.refuse("unreadable message", `${routingKey}: ${messageOf(error)}`);
      }
      await pace();
    }
    return { samples: parts.flatMap((part) => part.samples ?? []), events: parts.flatMap((part) => part.events ?? []) };
  }

  async function handle(deliveries: Delivery[]): Promise<void> {
    const batch = alreadyRead.get(deliveries) ?? (await read(deliveries));
    alreadyRead.set(deliveries, batch);
    await intake.accept(batch);
  }

  const bindings = queues.map((queue) => ({ exchange: EXCHANGE, routingKey: queue, queue }));
  return new Consumer(transport, { bindings, handle, batchSize: 100, log });
}
