import {
  addressException,
  duration,
  flag,
  listOf,
  notEmpty,
  serviceUrl,
  size,
  text,
  textAs,
  wholeNumber,
} from "../values.ts";

const catalogInterface = textAs("public, internal or admin", (name) =>
  /^(public|internal|admin)(url)?$/.exec(name.toLowerCase())?.at(1),
);

const pollInterval = duration("1s", "1d").refine(
  (interval) => interval % 1e6 === 0,
  "must be a whole number of seconds",
);

/** Every user of the host can read a command line. */
const ipmitoolArguments = textAs("ipmitool's options without -P, which ipmi.password replaces", (line) =>
  line === "" || /(^|\s)-P/.test(line) ? undefined : line.split(/\s+/),
);

export const pollingSettings = {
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
    .describe("The Keystone in which Orzo signs in, for pollsters and trusts. Unset: no OpenStack service is polled."),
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
};
