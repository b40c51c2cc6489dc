import { Consumer, type Delivery, readEnvelope, type Transport } from "../amqp/index.ts";
import { type Logger, messageOf, OrzoError, pacer, type Stage } from "../base/index.ts";
import { getOwn } from "../expression/index.ts";
import type { Event, Intake, Sample } from "../pipeline/index.ts";
import { EXCHANGE, MessageReader, POLLING_EVENT_TYPE, RPC_METHOD } from "../pipeline/wire/index.ts";

export interface BusCollectorOptions {
  transport: Transport;
  /** Each is also its routing key: `TOPIC.sample` for notifications, and `TOPIC` for RPC. */
  queues: readonly string[];
  secret: string;
  /** For what a pipeline has already transformed and published. */
  published: Intake;
  /** For ceilometer-polling's samples, which have been through none. */
  polled: Intake;
  stage: Stage;
  log: Logger;
}

interface Collected {
  samples: Sample[];
  events: Event[];
  polled: Sample[];
}

/** A topic can have any name, so the message itself says what it holds. */
function contentOf(body: Buffer, reader: MessageReader): Partial<Collected> {
  const message = readEnvelope(body);
  if (message.method === RPC_METHOD) return { samples: reader.samples(getOwn(message.args, "data")) };
  const { event_type: type, payload } = message;
  if (type === POLLING_EVENT_TYPE) return { polled: reader.polledSamples(payload) };
  if (type === "event") return { events: reader.events(payload) };
  if (typeof type === "string" && type.split(".")[0] === "metering") return { samples: reader.samples(payload) };
  throw new OrzoError("invalid", `its event_type is not metering, event or ${POLLING_EVENT_TYPE}`);
}

/** Takes the samples and events that Ceilometer's agents send through RabbitMQ, until the consumer is stopped. */
export function collectFromBus(options: BusCollectorOptions): Consumer {
  const { transport, queues, secret, published, polled, stage, log } = options;
  const reader = new MessageReader(stage, secret);
  // Messages that are offered again are not counted again.
  const alreadyRead = new WeakMap<Delivery[], Collected>();

  async function read(deliveries: Delivery[]): Promise<Collected> {
    const parts: Partial<Collected>[] = [];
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
    return {
      samples: parts.flatMap((part) => part.samples ?? []),
      events: parts.flatMap((part) => part.events ?? []),
      polled: parts.flatMap((part) => part.polled ?? []),
    };
  }

  async function handle(deliveries: Delivery[]): Promise<void> {
    const collected = alreadyRead.get(deliveries) ?? (await read(deliveries));
    alreadyRead.set(deliveries, collected);
    const { samples, events } = collected;
    if (collected.polled.length > 0) await polled.accept({ samples: collected.polled, events: [] });
    collected.polled = [];
    if (samples.length + events.length > 0) await published.accept({ samples, events });
  }

  const bindings = queues.map((queue) => ({ exchange: EXCHANGE, routingKey: queue, queue }));
  return new Consumer(transport, { bindings, handle, batchSize: 100, log });
}
