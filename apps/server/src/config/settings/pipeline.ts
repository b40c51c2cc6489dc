import { messageOf } from "@orzo/core";
import { parseTransportUrl } from "@orzo/core/amqp";
import { z } from "zod";
import { duration, flag, listOf, notEmpty, oneOf, text, wholeNumber } from "../values.ts";

const transportUrl = text.superRefine((url, context) => {
  try {
    parseTransportUrl(url);
  } catch (error) {
    context.addIssue(`is not usable. ${messageOf(error)}`);
  }
});

/** One URL has commas between its hosts, so only a comma before a scheme starts another. */
const transportUrls = z.preprocess(
  (value: string | string[]) =>
    typeof value === "string" ? value.split(/,\s*(?=[\w+]+:\/\/)/).filter(Boolean) : value,
  z.array(transportUrl, "must be a list"),
);

const PRIORITIES = ["info", "sample", "error", "warn", "critical", "audit", "debug"] as const;

const EXCHANGES =
  "nova,glance,neutron,cinder,heat,keystone,sahara,trove,zaqar,swift,ceilometer,magnum,dns,ironic,aodh,openstack";

export const pipelineSettings = {
  "pipeline.file": text
    .optional()
    .describe(
      "Ceilometer's `pipeline.yaml`. Unset: the saved pipelines, or else the shipped ones; see [Pipelines](pipelines.md).",
    ),
  "pipeline.event_file": text.optional().describe("The same for `event_pipeline.yaml`."),
  "pipeline.resources_file": text
    .optional()
    .describe("Ceilometer's `gnocchi_resources.yaml`. Unset: the shipped resource definitions."),
  "pipeline.redelivery_window": duration("1m", "365d")
    .prefault("1d")
    .describe("For how long a sample or event that is delivered again is known, and not counted again."),
  "pipeline.outbox_limit": wholeNumber(1, 1e10)
    .prefault("5000000")
    .describe("The most samples and events that wait for one outside publisher."),
  "pipeline.creator": text
    .prefault("orzo")
    .describe("The creator of polled resources and metrics. Resource ids that are not UUIDs are derived from it."),

  "messaging.transport_url": transportUrl
    .optional()
    .describe(
      "RabbitMQ, as in oslo.messaging: `rabbit://USER:PASSWORD@HOST,…/VHOST` ([publishers.md](publishers.md)).",
    ),
  "publisher.telemetry_secret": z
    .string()
    .prefault("change this for valid signing")
    .describe(
      "Signs samples and events, and checks collected ones. The default is Ceilometer's; empty turns both off.",
    ),

  "collector.queues": listOf(text)
    .prefault("")
    .describe("The queues of Ceilometer's agents to collect from, such as `metering.sample,event.sample`."),
  "collector.udp_address": text.optional().describe("The address for Ceilometer's UDP publisher. Unset: none."),
  "collector.udp_port": wholeNumber(0, 65535).prefault("4952").describe("Its UDP port; 0 takes any free one."),

  "notifications.messaging_urls": transportUrls
    .prefault("")
    .describe(
      "The brokers to take [notifications](notifications.md) from. Unset: `messaging.transport_url`, if that is set.",
    ),
  "notifications.exchanges": listOf(text)
    .refine(...notEmpty)
    .prefault(EXCHANGES)
    .describe("The exchanges that services send to."),
  "notifications.topics": listOf(text)
    .refine(...notEmpty)
    .prefault("notifications,versioned_notifications")
    .describe("The topics to listen to."),
  "notifications.priorities": listOf(oneOf(PRIORITIES))
    .refine(...notEmpty)
    .prefault(PRIORITIES.join(","))
    .describe("The priorities whose queues are emptied."),
  "notifications.pool": text
    .optional()
    .describe("A queue of Orzo's own, which gets a copy of each message. Unset: the topics' queues."),
  "notifications.batch_size": wholeNumber(1, 10_000)
    .prefault("3000")
    .describe("The most messages that share one commit."),
  "notifications.meter_definitions": listOf(text)
    .prefault("")
    .describe("Files like Ceilometer's `meters.yaml`, or folders of them."),
  "notifications.event_definitions": listOf(text)
    .prefault("")
    .describe("Files like its `event_definitions.yaml`, or folders of them."),
  "notifications.shipped_definitions": flag
    .prefault("true")
    .describe("Use Orzo's own definitions where those files have none."),
  "notifications.existence_meters": flag
    .prefault("false")
    .describe("Add the meters whose volume is always 1, such as `instance` and `port.create`."),
  "notifications.drop_unmatched": flag
    .prefault("false")
    .describe("Make no event of a notification that no event definition matches."),
  "notifications.store_raw": listOf(oneOf(["info", "error"]))
    .prefault("")
    .describe("The priorities whose events keep the whole notification."),
  "notifications.max_dead_letters": wholeNumber(1, 100_000)
    .prefault("1000")
    .describe("How many unreadable messages are kept."),

  "reserved_metadata.namespace": listOf(text)
    .prefault("metering.")
    .describe("Prefixes of the keys of an instance's metadata that go into `user_metadata`."),
  "reserved_metadata.keys": listOf(text).prefault("").describe("More keys that go there."),
  "reserved_metadata.length": wholeNumber(1, 65_535)
    .prefault("256")
    .describe("The most characters kept of each one's value."),

  "statsd.enabled": flag.prefault("false").describe("Listen for statsd, on nodes with the `api` role."),
  "statsd.host": text.prefault("127.0.0.1").describe("The address for statsd. Whoever can reach it can write."),
  "statsd.port": wholeNumber(0, 65535).prefault("8125").describe("The UDP port for statsd; 0 takes any free one."),
  "statsd.resource_id": text.prefault("statsd").describe("The id of the resource that has statsd's metrics."),
  "statsd.creator": text.prefault("orzo").describe("The creator of that resource and its metrics."),
  "statsd.archive_policy_name": text
    .optional()
    .describe("The policy of statsd's new metrics. Unset: the rules choose."),
  "statsd.flush_delay": duration("10ms", "1d")
    .prefault("10s")
    .describe("The time between writes of what statsd has gathered."),
};
