import { messageOf } from "@orzo/core";
import { MIN_KEY_LENGTH } from "@orzo/core/access";
import { parseTransportUrl } from "@orzo/core/amqp";
import { isAddressException } from "@orzo/core/net";
import { isAggregationMethod } from "@orzo/core/series";
import { STORAGE_SCHEMES } from "@orzo/core/storage";
import { z } from "zod";
import { AUTH_MODES } from "../auth/auth.ts";
import { duration, flag, listOf, oneOf, origin, size, text, textAs, timeToLive, urlOf, wholeNumber } from "./values.ts";

const ROLES = ["api", "metricd", "polling", "notifications", "collector"] as const;

const method = textAs("a list of aggregation methods, such as mean, 95pct or rate:mean", (name) =>
  isAggregationMethod(name) ? name : undefined,
);

const headerName = textAs("the name of an HTTP header", (name) => (/^[\w-]+$/.test(name) ? name : undefined));

/** It goes into a header, in quotes. */
const serviceUrl = textAs("an http:// or https:// URL without a user, password or query", (url) =>
  /^https?:\/\/[\w.:[\]-]+(\/[\w./%~-]*)?$/.test(url) && URL.canParse(url) ? url : undefined,
);

const addressException = textAs("a list of addresses, ranges such as 169.254.1.0/24, or host names", (entry) =>
  isAddressException(entry) ? entry : undefined,
);

const catalogInterface = textAs("public, internal or admin", (name) =>
  /^(public|internal|admin)(url)?$/.exec(name.toLowerCase())?.at(1),
);

const transportUrl = text.superRefine((url, context) => {
  try {
    parseTransportUrl(url);
  } catch (error) {
    context.addIssue(`is not usable. ${messageOf(error)}`);
  }
});

const pollInterval = duration("1s", "1d").refine(
  (interval) => interval % 1e6 === 0,
  "must be a whole number of seconds",
);

/** One URL has commas between its hosts, so only a comma before a scheme starts another. */
const transportUrls = z.preprocess(
  (value: string | string[]) =>
    typeof value === "string" ? value.split(/,\s*(?=[\w+]+:\/\/)/).filter(Boolean) : value,
  z.array(transportUrl, "must be a list"),
);

const PRIORITIES = ["info", "sample", "error", "warn", "critical", "audit", "debug"] as const;

const EXCHANGES =
  "nova,glance,neutron,cinder,heat,keystone,sahara,trove,zaqar,swift,ceilometer,magnum,dns,ironic,aodh,openstack";

/** Every user of the host can read a command line. */
const ipmitoolArguments = textAs("ipmitool's options without -P, which ipmi.password replaces", (line) =>
  line === "" || /(^|\s)-P/.test(line) ? undefined : line.split(/\s+/),
);

const notEmpty = [(list: unknown[]) => list.length > 0, "must not be empty"] as const;

/** Every setting, with its default as a user would write it. docs/configuration.md's table is made from this. */
export const settingsSchema = z.object({
  data_dir: text.prefault("data").describe("The folder for this node's lock and, by default, its indexer and objects."),
  roles: listOf(oneOf(ROLES))
    .refine(...notEmpty)
    .prefault(ROLES.join(","))
    .describe("The parts that this process runs."),
  "secrets.key": textAs(`at least ${MIN_KEY_LENGTH} characters`, (key) =>
    key.trim().length >= MIN_KEY_LENGTH ? key : undefined,
  )
    .optional()
    .describe(
      "Encrypts [stored secrets](dynamic-pollsters.md#secrets), so all nodes need the same. Unset: the file `secrets.key` in the data folder.",
    ),

  "api.host": text.prefault("127.0.0.1").describe("The address to listen on."),
  "api.port": wholeNumber(0, 65535).prefault("8041").describe("The port to listen on; 0 takes any free one."),
  "api.max_limit": wholeNumber(1, 1_000_000).prefault("1000").describe("The most items on one page of a list."),
  "api.cors_origins": listOf(origin).prefault("").describe("Origins whose pages may call the API."),
  "api.trust_proxy": flag
    .prefault("false")
    .describe("Take the client's address, host and scheme from the nearest proxy's `Forwarded` or `X-Forwarded-*`."),
  "api.tls_cert": text.optional().describe("A PEM file with the certificate, then its chain. Unset: plain HTTP."),
  "api.tls_key": text.optional().describe("A PEM file with the certificate's key. SIGHUP reloads both."),

  "auth.mode": oneOf(AUTH_MODES)
    .prefault("local")
    .describe("`local`, `keystone`, `remoteuser` or `basic`; see [Access](access.md)."),
  "auth.trust_network": flag
    .prefault("false")
    .describe("Allow `basic` and `remoteuser` on an address that is not loopback."),
  "auth.user_header": headerName
    .prefault("X-Remote-User")
    .describe("Where the proxy names the user, for `remoteuser`."),

  "keystone.url": serviceUrl.optional().describe("Where Orzo reaches Keystone, with or without `/v3`."),
  "keystone.public_url": serviceUrl
    .optional()
    .describe("Where a 401 sends clients for a token. Unset: `keystone.url`."),
  "keystone.timeout": duration("10ms", "5m").prefault("10s").describe("The longest wait for an answer from Keystone."),
  "keystone.cache_time": duration("0s", "1d")
    .prefault("5m")
    .describe("How long a validated token is trusted, and so how late its revocation may be seen."),
  "keystone.cache_tokens": wholeNumber(1, 1_000_000)
    .prefault("10000")
    .describe("The most validated tokens to remember."),

  "indexer.url": urlOf("sqlite", "postgresql", "postgres", "mysql", "mariadb", "mysql+pymysql", "mariadb+pymysql")
    .optional()
    .describe(
      "`sqlite://PATH`, `postgresql://USER:PASSWORD@HOST/DATABASE`, or the same with `mysql://` for MariaDB and MySQL. Unset: `indexer.db` in the data folder.",
    ),
  "storage.url": urlOf(...STORAGE_SCHEMES)
    .optional()
    .describe(
      "Where measures are kept: files, Ceph, S3, Swift or Redis ([storage.md](storage.md)). Unset: `objects` in the data folder.",
    ),
  "storage.cache_size": size("1MiB", "1024GiB").prefault("256MiB").describe("Memory for caching stored objects."),

  "archive.default_policies": flag
    .prefault("true")
    .describe("Give a new indexer the policies `low`, `medium`, `high` and `bool`, and a default rule."),
  "archive.default_aggregation_methods": listOf(method)
    .refine(...notEmpty)
    .prefault("mean,min,max,sum,std,count")
    .describe("The methods of a new policy that names none."),

  "incoming.url": urlOf(...STORAGE_SCHEMES)
    .optional()
    .describe("Another store for the measures that metricd has yet to fold. Unset: `storage.url`."),
  "incoming.max_backlog": wholeNumber(1, 1e12)
    .prefault("50000000")
    .describe("Writers get 503 while metricd has this many measures yet to fold."),
  "metricd.delay": duration("10ms", "1d")
    .prefault("30s")
    .describe("The longest that a measure waits to be folded into blocks. It is readable meanwhile."),
  "metricd.workers": wholeNumber(1, 256).prefault("1").describe("Threads for folding, merging and rolling up."),
  "metricd.max_operations": wholeNumber(1, 1_000_000)
    .optional()
    .describe("The most operations a second that this node's metricd asks of the storage. Unset: no limit."),

  "cluster.url": urlOf("redis", "rediss").optional().describe("A Redis for the nodes' heartbeats. Unset: the indexer."),
  "cluster.timeout": duration("1s", "1h")
    .prefault("20s")
    .describe("A node whose heartbeat has stopped for this long counts as dead, and its work moves."),
  "cluster.start_wait": duration("0s", "1d")
    .prefault("15s")
    .describe("How long a starting node waits for an indexer or storage that is not answering yet."),

  "expiry.ended_resources": duration("1h", "36500d")
    .optional()
    .describe("Delete a resource, with its metrics and measures, this long after it ended. Unset: never."),
  "expiry.revisions": duration("1h", "36500d")
    .optional()
    .describe("Delete a resource's revision this long after it was replaced. Unset: never."),
  "expiry.samples": timeToLive
    .prefault("30d")
    .describe("Delete an archived sample this long after its time, or `never`."),
  "expiry.events": timeToLive
    .prefault("30d")
    .describe("Delete an archived event this long after its time, or `never`."),

  "polling.enabled": flag.prefault("true").describe("Run the pollsters."),
  "polling.interval": pollInterval
    .prefault("10s")
    .describe("The time between polls of this host, where there is no polling file."),
  "polling.default_interval": pollInterval
    .prefault("5m")
    .describe("The same for other pollsters that have none of their own."),
  "polling.file": text
    .optional()
    .describe("What to poll and how often ([polling.md](polling.md)). Unset: `polling.yaml`, if there is one."),
  "polling.namespaces": listOf(text)
    .refine(...notEmpty)
    .prefault("host,central")
    .describe("Which kinds of pollster run here: `host`, `central`, `compute`, `ipmi` or a plugin's own."),
  "polling.pollster_list": listOf(text)
    .prefault("")
    .describe("Of those, run only the ones whose name or meters match one of these patterns."),
  "polling.partitioning_group_prefix": text.optional().describe("Only agents with the same one divide their work."),
  "polling.shuffle": duration("0s", "1d")
    .optional()
    .describe(
      "Polls are put off by a random time up to this, or half their interval. Unset: a tenth of it, up to 30 s.",
    ),
  "polling.timeout": duration("10ms", "1d")
    .optional()
    .describe("Each poll's deadline, where that is sooner than nine tenths of its interval."),
  "polling.concurrency": wholeNumber(1, 1000).prefault("16").describe("How many resources a pollster polls at once."),
  "polling.max_pending": wholeNumber(1, 1e9)
    .prefault("250000")
    .describe("The most polled samples to keep in memory while they cannot be stored."),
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

  "polling.definitions_dirs": listOf(text)
    .prefault("pollsters.d")
    .describe("Folders of [dynamic pollsters](dynamic-pollsters.md), which are loaded again when they change."),
  "polling.max_response_size": size("1KiB", "400MiB")
    .prefault("64MiB")
    .describe("The most that a dynamic pollster reads of one response or command."),
  "polling.max_pages": wholeNumber(1, 1_000_000)
    .prefault("1000")
    .describe("The most pages that a dynamic pollster follows from one address."),
  "polling.allowed_addresses": listOf(addressException)
    .prefault("")
    .describe("Link-local addresses, ranges or host names that pollsters may reach."),
  "polling.ca_file": text
    .optional()
    .describe("A PEM file with more authorities to trust for polled APIs outside the catalog."),

  "service_credentials.auth_url": serviceUrl
    .optional()
    .describe("The Keystone in which pollsters sign in. Unset: no OpenStack service is polled."),
  "service_credentials.username": text.optional().describe("The user that pollsters sign in as."),
  "service_credentials.user_id": text.optional().describe("That user's id, instead of the name."),
  "service_credentials.password": text.optional().describe("That user's password."),
  "service_credentials.user_domain_name": text.prefault("Default").describe("That user's domain."),
  "service_credentials.user_domain_id": text.optional().describe("The same, by id."),
  "service_credentials.project_name": text.optional().describe("The project that pollsters sign in to."),
  "service_credentials.project_id": text.optional().describe("That project's id, instead of the name."),
  "service_credentials.project_domain_name": text.prefault("Default").describe("That project's domain."),
  "service_credentials.project_domain_id": text.optional().describe("The same, by id."),
  "service_credentials.application_credential_id": text
    .optional()
    .describe("An application credential, instead of a password and a project."),
  "service_credentials.application_credential_name": text
    .optional()
    .describe("The same, by name, together with its user."),
  "service_credentials.application_credential_secret": text.optional().describe("That credential's secret."),
  "service_credentials.region_name": text.optional().describe("The region whose endpoints are polled. Unset: all."),
  "service_credentials.interface": catalogInterface
    .prefault("public")
    .describe("Which of the catalog's endpoints are polled: `public`, `internal` or `admin`."),
  "service_credentials.cafile": text
    .optional()
    .describe("A PEM file with more authorities to trust for OpenStack's services."),
  "service_credentials.insecure": flag.prefault("false").describe("Accept any certificate from OpenStack's services."),
  "service_credentials.timeout": duration("10ms", "1h")
    .prefault("30s")
    .describe("The longest wait for an OpenStack service, unless a definition has its own."),

  "polling.host": text.optional().describe("This host's name in the samples of libvirt and IPMI. Unset: the system's."),
  "libvirt.uri": text
    .optional()
    .describe("The hypervisor to poll, such as `qemu:///system` ([meters.md](meters.md)). Unset: none."),
  "service_types.swift": text.prefault("object-store").describe("Swift's type of service in the catalog."),
  "swift.reseller_prefix": text
    .prefault("AUTH_")
    .describe("What Swift puts before a project's id to name its account."),
  "service_types.radosgw": text
    .prefault("object-store")
    .describe("The RADOS Gateway's type of service in the catalog."),
  "rgw_admin_credentials.access_key": text
    .optional()
    .describe("An S3 key for the gateway's admin API. Unset: it is not polled."),
  "rgw_admin_credentials.secret_key": text.optional().describe("That key's secret."),
  "rgw_client.implicit_tenants": flag
    .prefault("false")
    .describe("Whether the gateway has `rgw_keystone_implicit_tenants` on."),
  "snmp.timeout": duration("10ms", "1m").prefault("2s").describe("The wait for each of an SNMP request's three tries."),
  "ipmi.arguments": ipmitoolArguments
    .optional()
    .describe("How ipmitool reaches the BMC, such as `-I lanplus -H HOST -U USER`. Unset: this host's own."),
  "ipmi.password": text.optional().describe("That user's password."),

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

  "agent.url": serviceUrl
    .optional()
    .describe("With `--roles polling`: the Orzo to send samples to, instead of using an indexer and storage."),
  "agent.token": text.optional().describe("An API token for it, of a `service` or `admin` user."),
  "agent.user": text.optional().describe("Or a name to send by HTTP Basic. With neither: `service_credentials.*`."),
  "agent.password": text.optional().describe("That user's password."),
  "agent.ca_file": text.optional().describe("A PEM file with more authorities to trust for it, with a token or name."),
  "agent.spool_size": size("1MiB", "1024GiB")
    .prefault("256MiB")
    .describe("Disk space for samples that the server has yet to take."),

  "plugins.folder": text
    .optional()
    .describe("Where plugins are installed ([plugins.md](plugins.md)). Unset: `plugins` in the data folder."),
  "plugins.disabled": listOf(text).prefault("").describe("Plugins not to load, built-in ones too."),
  "plugins.options": z
    .record(z.string(), z.unknown(), "is set as plugins.options.PLUGIN.OPTION")
    .optional()
    .describe("Each plugin's own settings, as `plugins.options.PLUGIN.OPTION`."),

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

  "health.interval": duration("1s", "15m")
    .prefault("1m")
    .describe("The time between the records that each node keeps of its own health, one small commit each."),

  "log.level": oneOf(["debug", "info", "warn", "error"])
    .prefault("info")
    .describe("`debug`, `info`, `warn` or `error`. `debug` logs every request."),
});

export type Settings = z.output<typeof settingsSchema>;
