import {
  MAX_MESSAGE_BYTES,
  type OutgoingMessage,
  Producer,
  parseTransportUrl,
  writeEnvelope,
  writeNotification,
} from "../../amqp/index.ts";
import { groupBy, slices, systemClock } from "../../base/index.ts";
import type { Batch } from "../intake.ts";
import type { Publisher } from "../publisher.ts";
import {
  EVENT_TOPIC,
  EXCHANGE,
  eventMessage,
  METERING_TOPIC,
  type Message,
  RPC_METHOD,
  sampleMessage,
} from "../wire/index.ts";
import { refuseEvents, sendWhatFits, withDeadline } from "./sending.ts";
import type { PublisherSettings } from "./settings.ts";
import type { PublisherUrl } from "./url.ts";

/** How one of oslo.messaging's two styles addresses and wraps a list of items. */
interface Style {
  routingKey(topic: string): string;
  /** `kind` is `metering`, `event` or `metering.METER`. */
  body(kind: string, items: Message[]): Buffer;
}

const ITEMS_PER_MESSAGE = 100;
const MAX_ROUTING_KEY_BYTES = 255;

const fitsRoutingKey = (key: string) => Buffer.byteLength(key) <= MAX_ROUTING_KEY_BYTES;

function bodiesOf(style: Style, kind: string, items: Message[]): Buffer[] {
  return [...slices(items, ITEMS_PER_MESSAGE)].flatMap((some) => {
    const body = style.body(kind, some);
    return body.length <= MAX_MESSAGE_BYTES ? body : some.map((item) => style.body(kind, [item]));
  });
}

function messagingPublisher(url: PublisherUrl, settings: PublisherSettings, style: Style): Publisher {
  const named = url.takeAll("topic").filter(Boolean);
  const perMeter = url.takeFlag("per_meter_topic");
  const timeout = url.takeTimeout();
  if (!named.map(style.routingKey).every(fitsRoutingKey)) throw url.invalid("has too long a topic");
  const driver = url.take("driver") ?? "rabbit";
  if (driver !== "rabbit") throw url.invalid("supports only driver=rabbit");
  const transportUrl = url.authority ? url.rest(driver) : settings.transportUrl;
  if (!transportUrl) throw url.invalid("names no broker, and messaging.transport_url is not set");
  const producer = new Producer(parseTransportUrl(transportUrl));

  function outgoing(kind: string, items: Message[], meter?: string): OutgoingMessage[] {
    const suffix = meter === undefined ? "" : `.${meter}`;
    const keys = (named.length > 0 ? named : [kind]).map((topic) => style.routingKey(topic + suffix));
    return bodiesOf(style, kind + suffix, items).flatMap((body) =>
      keys.filter(fitsRoutingKey).map((routingKey) => ({ exchange: EXCHANGE, routingKey, body, optional: !!suffix })),
    );
  }

  function messagesOf(batch: Batch): OutgoingMessage[] {
    const samples = batch.samples.map((sample) => sampleMessage(sample, settings.secret));
    const events = batch.events.map((event) => eventMessage(event, settings.secret));
    const byMeter = perMeter ? [...groupBy(samples, (sample) => `${sample.counter_name}`)] : [];
    return [
      ...outgoing(METERING_TOPIC, samples),
      ...outgoing(EVENT_TOPIC, events),
      ...byMeter.flatMap(([meter, ofMeter]) => outgoing(METERING_TOPIC, ofMeter, meter)),
    ];
  }

  return {
    publish: async (batch, signal) =>
      sendWhatFits(messagesOf(batch), { limit: MAX_MESSAGE_BYTES, sizeOf: ({ body }) => body.length }, (messages) =>
        withDeadline(timeout, signal, (attempt) => producer.send(messages, attempt)),
      ),
    close: () => producer.close(),
  };
}

export function notifierPublisher(url: PublisherUrl, settings: PublisherSettings): Publisher {
  const common = { publisher_id: `telemetry.publisher.${settings.hostName}`, priority: "sample" };
  return messagingPublisher(url, settings, {
    routingKey: (topic) => `${topic}.sample`,
    body: (event_type, payload) => writeNotification({ ...common, event_type, payload, timestamp: systemClock() }),
  });
}

export function rpcPublisher(url: PublisherUrl, settings: PublisherSettings): Publisher {
  const method = url.take("target") ?? RPC_METHOD;
  const { publish, close } = messagingPublisher(url, settings, {
    routingKey: (topic) => topic,
    body: (_kind, data) => writeEnvelope({ method, version: "1.0", args: { data } }),
  });
  return {
    async publish(batch, signal) {
      await publish({ ...batch, events: [] }, signal);
      refuseEvents(batch, url.scheme);
    },
    close,
  };
}
