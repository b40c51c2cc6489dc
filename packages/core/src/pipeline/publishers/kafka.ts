import type { Producer } from "kafkajs";
import { groupBy, type Micros, messageOf, OrzoError } from "../../base/index.ts";
import { toJson } from "../../expression/index.ts";
import type { Publisher } from "../publisher.ts";
import { type KafkaSecurity, takeSecurity } from "./kafka-security.ts";
import { type Carrier, type Parcel, publisherOver, signedMessage } from "./sending.ts";
import type { PublisherSettings } from "./settings.ts";
import type { PublisherUrl } from "./url.ts";

/** By default a broker refuses a batch of records that is over 1 MiB. */
const MAX_RECORD_BYTES = 1_000_000;
const RECORD_OVERHEAD_BYTES = 32;

const sizeOf = (value: Buffer) => value.length + RECORD_OVERHEAD_BYTES;

function* batchesOf(values: Buffer[]): Generator<Buffer[]> {
  let [from, bytes] = [0, 0];
  for (const [at, value] of values.entries()) {
    if (at > from && bytes + sizeOf(value) > MAX_RECORD_BYTES) {
      yield values.slice(from, at);
      [from, bytes] = [at, 0];
    }
    bytes += sizeOf(value);
  }
  yield values.slice(from);
}

/** kafkajs is held at 2.2.3, since 2.2.4 runs a timer every millisecond for each idle connection. */
async function createProducer(brokers: string[], security: KafkaSecurity, timeoutMs: number): Promise<Producer> {
  const { Kafka, Partitioners, logLevel } = (await import("kafkajs")).default;
  const timeouts = { connectionTimeout: Math.min(timeoutMs, 5000), requestTimeout: timeoutMs };
  // A topic that is made at first use has no leader for a moment. Longer failures are the pipeline's to retry.
  const retry = { retries: 3, initialRetryTime: 100 };
  const kafka = new Kafka({ clientId: "orzo", brokers, logLevel: logLevel.NOTHING, retry, ...security, ...timeouts });
  return kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner, retry });
}

/** Records count as sent once all replicas that are in sync have them. */
export function kafkaCarrier(url: PublisherUrl, timeout: Micros): Carrier {
  const brokers = url.addresses(9092).map(({ host, port }) => `${host}:${port}`);
  if (brokers.some((broker) => /:.*:/.test(broker))) throw url.invalid("takes host names and IPv4 addresses");
  const security = takeSecurity(url);
  let connected: Producer | undefined;

  async function send(parcels: Parcel[], signal: AbortSignal): Promise<void> {
    const producer = connected ?? (await createProducer(brokers, await security(), timeout / 1000));
    connected = undefined;
    try {
      await producer.connect();
      for (const [topic, ofTopic] of groupBy(parcels, (parcel) => parcel.topic)) {
        for (const batch of batchesOf(ofTopic.map(({ body }) => body))) {
          signal.throwIfAborted();
          await producer.send({ topic, acks: -1, messages: batch.map((value) => ({ value })) });
        }
      }
      signal.throwIfAborted();
      connected = producer;
    } catch (error) {
      await producer.disconnect().catch(() => {});
      throw new OrzoError("unavailable", `Kafka at ${brokers}: ${messageOf(error)}`);
    }
  }

  return {
    maxBytes: MAX_RECORD_BYTES,
    takesTopic: (topic) => /^[\w.-]{1,249}$/.test(topic),
    send,
    close: async () => connected?.disconnect(),
  };
}

/** One record of JSON for each sample or event. */
export function kafkaPublisher(url: PublisherUrl, { secret }: PublisherSettings): Publisher {
  const [topic, timeout] = [url.take("topic") ?? "ceilometer", url.takeTimeout()];
  const carrier = kafkaCarrier(url, timeout);
  if (!carrier.takesTopic(topic)) throw url.invalid("needs a topic of letters, digits, dots, dashes and underscores");
  return publisherOver(carrier, timeout, ({ samples, events }) =>
    [...samples, ...events].map((item) => ({
      topic,
      items: [item],
      body: Buffer.from(toJson(signedMessage(item, secret))),
    })),
  );
}
