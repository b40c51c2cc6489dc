import { MAX_MESSAGE_BYTES, Producer, parseTransportUrl, writeEnvelope, writeNotification } from "../../amqp/index.ts";
import { groupBy, type Micros, slices, systemClock } from "../../base/index.ts";
import type { Publisher } from "../publisher.ts";
import { EVENT_TOPIC, EXCHANGE, METERING_TOPIC, type Message, RPC_METHOD } from "../wire/index.ts";
import { kafkaCarrier } from "./kafka.ts";
import { type Carrier, type Item, type Packed, type Parcel, publisherOver, signedMessage } from "./sending.ts";
import type { PublisherSettings } from "./settings.ts";
import type { PublisherUrl } from "./url.ts";

/** How oslo.messaging addresses and wraps a list of items, in one of its styles and over one of its drivers. */
interface Style {
  carrier: Carrier;
  timeout: Micros;
  address(topic: string): string;
  /** `kind` is `metering`, `event` or `metering.METER`. */
  body(kind: string, items: Message[]): Buffer;
}

const ITEMS_PER_MESSAGE = 100;
const MAX_ROUTING_KEY_BYTES = 255;

function rabbitCarrier(url: PublisherUrl, settings: PublisherSettings): Carrier {
  const transportUrl = url.authority ? url.rest("rabbit") : settings.transportUrl;
  if (!transportUrl) throw url.invalid("names no broker, and messaging.transport_url is not set");
  const producer = new Producer(parseTransportUrl(transportUrl));
  const addressed = ({ topic, body, optional }: Parcel) => ({ exchange: EXCHANGE, routingKey: topic, body, optional });
  return {
    maxBytes: MAX_MESSAGE_BYTES,
    takesTopic: (topic) => Buffer.byteLength(topic) <= MAX_ROUTING_KEY_BYTES,
    send: (parcels, signal) => producer.send(parcels.map(addressed), signal),
    close: () => producer.close(),
  };
}

function pack(style: Style, kind: string, items: readonly Item[], secret: string): Packed[] {
  const packed = (items: Item[]) => ({
    items,
    body: style.body(
      kind,
      items.map((item) => signedMessage(item, secret)),
    ),
  });
  return [...slices(items, ITEMS_PER_MESSAGE)].flatMap((some) => {
    const together = packed(some);
    return together.body.length <= style.carrier.maxBytes ? together : some.map((item) => packed([item]));
  });
}

function messagingPublisher(url: PublisherUrl, secret: string, style: Style): Publisher {
  const { carrier, timeout, address } = style;
  const named = url.takeAll("topic").filter(Boolean);
  const perMeter = url.takeFlag("per_meter_topic");
  if (![METERING_TOPIC, ...named].map(address).every(carrier.takesTopic)) {
    throw url.invalid("has a topic that the broker would refuse");
  }

  /** A meter whose name makes no topic has none of its own. */
  function parcelsOf(kind: string, items: readonly Item[], meter?: string): Parcel[] {
    const suffix = meter === undefined ? "" : `.${meter}`;
    const topics = (named.length > 0 ? named : [kind])
      .map((topic) => address(topic + suffix))
      .filter(carrier.takesTopic);
    const messages = pack(style, kind + suffix, items, secret);
    return messages.flatMap((message) => topics.map((topic) => ({ ...message, topic, optional: suffix !== "" })));
  }

  return publisherOver(carrier, timeout, ({ samples, events }) => {
    const byMeter = perMeter ? [...groupBy(samples, ({ name }) => name)] : [];
    return [
      ...parcelsOf(METERING_TOPIC, samples),
      ...parcelsOf(EVENT_TOPIC, events),
      ...byMeter.flatMap(([meter, ofMeter]) => parcelsOf(METERING_TOPIC, ofMeter, meter)),
    ];
  });
}

export function notifierPublisher(url: PublisherUrl, settings: PublisherSettings): Publisher {
  const [driver, timeout] = [url.take("driver") ?? "rabbit", url.takeTimeout()];
  if (driver !== "rabbit" && driver !== "kafka") throw url.invalid("needs rabbit or kafka for driver");
  const overKafka = driver === "kafka";
  // Kafka has no virtual hosts, so one ends the topic's name. Its listeners also insist on a context.
  const ending = overKafka && url.path.length > 1 ? `.sample.${url.path.slice(1)}` : ".sample";
  const common = {
    publisher_id: `telemetry.publisher.${settings.hostName}`,
    priority: "sample",
    _context: overKafka ? {} : undefined,
  };
  return messagingPublisher(url, settings.secret, {
    carrier: overKafka ? kafkaCarrier(url, timeout) : rabbitCarrier(url, settings),
    timeout,
    address: (topic) => topic + ending,
    body: (event_type, payload) => writeNotification({ ...common, event_type, payload, timestamp: systemClock() }),
  });
}

export function rpcPublisher(url: PublisherUrl, settings: PublisherSettings): Publisher {
  const method = url.take("target") ?? RPC_METHOD;
  return messagingPublisher(url, settings.secret, {
    carrier: rabbitCarrier(url, settings),
    timeout: url.takeTimeout(),
    address: (topic) => topic,
    body: (_kind, data) => writeEnvelope({ method, version: "1.0", args: { data } }),
  });
}
