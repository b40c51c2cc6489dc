import type { Logger } from "../../base/index.ts";
import type { Plugin } from "../../plugins/index.ts";
import type { Publisher, PublisherFactory } from "../publisher.ts";
import { filePublisher } from "./file.ts";
import { httpPublisher, metricsPublisher } from "./http.ts";
import { kafkaPublisher } from "./kafka.ts";
import { notifierPublisher, rpcPublisher } from "./messaging.ts";
import { openTelemetryJson } from "./opentelemetry.ts";
import { prometheusText } from "./prometheus.ts";
import { samplesOnly, signableOnly } from "./sending.ts";
import type { PublisherSettings } from "./settings.ts";
import { tcpPublisher, udpPublisher } from "./sockets.ts";
import { PublisherUrl } from "./url.ts";

const factory = (schemes: string[], create: (url: PublisherUrl, log: Logger) => Publisher): PublisherFactory => ({
  schemes,
  create: (url, { log }) => create(new PublisherUrl(url), log),
});

/** The publishers that send outside Orzo. */
export function publishersPlugin(settings: PublisherSettings): Plugin {
  const signed = (scheme: string, create: (url: PublisherUrl, settings: PublisherSettings) => Publisher) =>
    factory([scheme], (url) => (settings.secret ? signableOnly(create(url, settings)) : create(url, settings)));
  const publishers = [
    signed("notifier", notifierPublisher),
    signed("rpc", (url) => samplesOnly("rpc", rpcPublisher(url, settings))),
    signed("kafka", kafkaPublisher),
    signed("udp", (url) => samplesOnly("udp", udpPublisher(url, settings))),
    signed("tcp", (url) => samplesOnly("tcp", tcpPublisher(url, settings))),
    factory(["file"], filePublisher),
    factory(["http", "https"], httpPublisher),
    factory(["prometheus"], (url) => metricsPublisher(url, "text/plain; version=0.0.4", prometheusText)),
    factory(["opentelemetryhttp"], (url) => metricsPublisher(url, "application/json", openTelemetryJson)),
  ];
  return { name: "publishers", setup: () => ({ publishers }) };
}
