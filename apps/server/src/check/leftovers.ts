// What to say of the options and files that became no setting.
import type { Verdict } from "./plan.ts";
import { idOf, type Service } from "./service.ts";
import type { Tree } from "./tree.ts";

/** The first pattern that matches counts. */
type Reasons = [pattern: RegExp, verdict: Verdict, note: string][];

const LOGGING = "Orzo logs JSON on standard error, at log.level";
const ROOTWRAP = "Orzo runs ipmitool itself, as its own user";

/** By `service:section.name`. */
const OPTIONS: Reasons = [
  [
    /:DEFAULT\.(log_|logging_|use_|syslog_|default_log_levels|verbose|watch_log_file|max_logfile|rate_limit_|instance_(uuid_)?format|publish_errors|fatal_deprecations)/,
    "needless",
    LOGGING,
  ],
  [
    /:(coordination\.|\w+\.coordination_url$|\w+\.workload_partitioning$)/,
    "needless",
    "Nodes coordinate through the indexer",
  ],
  [
    /:api\.(paste_config|uwsgi_|workers|middlewares)|:(healthcheck|oslo_middleware|wsgi)\./,
    "needless",
    "Orzo serves HTTP itself",
  ],
  [
    /:\w+\.(\w*workers|parallel_operations|aggregation_workers_number|max_parallel_requests|executor_thread_pool_size|threads_to_process_pollsters)$/,
    "needless",
    "One process does this work; add nodes for more",
  ],
  [/:\w+\.(\w*batch_(size|timeout)|batch_polled_samples)$/, "needless", "Orzo batches whatever arrives together"],
  [
    /^gnocchi:(metricd\.|storage\.metric_|api\.(operation|refresh)_timeout)/,
    "needless",
    "Measures are readable at once, and metricd schedules itself",
  ],
  [/^gnocchi:amqp1d\./, "lost", "Orzo has no AMQP 1.0; point collectd's write_http at it (docs/ingest.md)"],
  [/:keystone_authtoken\.cafile$/, "lost", "Name the file in the variable NODE_EXTRA_CA_CERTS"],
  [
    /:keystone_authtoken\.(insecure|certfile|keyfile)$/,
    "lost",
    "Orzo always checks Keystone's certificate, and presents none",
  ],
  [/:keystone_authtoken\.service_token_/, "lost", "Orzo ignores X-Service-Token"],
  [/:(keystone_authtoken\.(memcache|cache$)|cache\.)/, "needless", "Each node caches in its own memory"],
  [/:keystone_authtoken\./, "needless", "Orzo needs no account in Keystone, and uses it only under auth.mode keystone"],
  [/:cors\./, "needless", "Orzo allows what its APIs need, to the origins in api.cors_origins"],
  [/:oslo_policy\./, "needless", "Orzo has fixed roles (docs/access.md)"],
  [/:(oslo_concurrency|oslo_reports|profiler)\./, "needless", "Orzo uses none of Oslo's libraries"],
  [
    /^aodh:database\.(slave_)?connection$/,
    "lost",
    "Orzo does not read Aodh's database; post the alarms again (docs/aodh-api.md)",
  ],
  [
    /^ceilometer:database\.\w*connection$/,
    "lost",
    "Orzo keeps samples and events in its indexer, and does not read the old ones",
  ],
  [/:database\./, "needless", "Orzo manages its own connections"],
  [/^aodh:DEFAULT\.record_history$/, "needless", "Orzo always keeps alarms' history, for expiry.alarm_history"],
  [
    /^aodh:(DEFAULT\.(transport_url|rpc_\w+|notifier_topic|event_alarm_\w+)$|listener\.|oslo_messaging_)/,
    "needless",
    "Alarms need no broker: events reach them inside Orzo, which announces no changes of alarms there",
  ],
  [/^aodh:DEFAULT\.rest_notifier_max_retries$/, "needless", "A callback is tried again until alarms.callback_give_up"],
  [/^aodh:api\.gnocchi_external_/, "needless", "An alarm reads what its project may read"],
  [
    /^(aodh|ceilometer):api\.(host|port)$/,
    "lost",
    "Orzo serves every API on its one port; change the catalog's endpoint",
  ],
  [
    /:oslo_messaging_kafka\./,
    "lost",
    "Orzo takes no notifications from Kafka; a kafka:// publisher has its options in its URL",
  ],
  [/:oslo_messaging_amqp\./, "lost", "Orzo has no AMQP 1.0"],
  [
    /:oslo_messaging_rabbit\.rabbit_ha_queues$/,
    "lost",
    "Mirror queues with a policy in RabbitMQ, or use quorum queues",
  ],
  [
    /:(oslo_messaging_(rabbit|notifications)\.|DEFAULT\.(rpc_|conn_pool_|control_exchange$))/,
    "needless",
    "Orzo manages its own connections to RabbitMQ",
  ],
  [/:publisher_notifier\./, "lost", "Give the topic or driver in the publisher's URL, as in notifier://?topic=NAME"],
  [/:notification\.ack_on_event_error$/, "needless", "A message that can't be read is kept as a dead letter"],
  [/:notification\.pipelines$/, "lost", "Orzo always runs the pipelines of both samples and events"],
  [/:DEFAULT\.rootwrap_config$/, "needless", ROOTWRAP],
  [/:ipmi\./, "needless", "A pollster that fails is tried again each round"],
  [/:compute\./, "needless", "Orzo reads each guest's metadata from libvirt at every poll"],
  [
    /:DEFAULT\.(hypervisor_inspector|libvirt_type)$/,
    "needless",
    "libvirt.uri names the hypervisor; Orzo polls none but through libvirt",
  ],
  [/:(vmware|xenapi)\./, "lost", "Orzo polls no hypervisor but through libvirt"],
  [/:monasca\./, "lost", "Orzo has no publisher for Monasca"],
  [/:hardware\./, "lost", "Give SNMP's options in each snmp:// resource of polling.yaml"],
  [/:dispatcher_gnocchi\./, "lost", "Give it in the pipeline's gnocchi:// URL (docs/pipelines.md)"],
  [/:DEFAULT\.graceful_shutdown_timeout$/, "needless", "At a stop, Orzo finishes what it has accepted"],
  [/:service_types\.zaqar$/, "lost", "Orzo has no zaqar:// actions"],
  [/:service_types\./, "lost", "Orzo looks for this service under its usual type"],
  [/./, "lost", "Orzo has no such setting"],
];

/** By path. */
const FILES: Reasons = [
  [/\/rootwrap\.(conf$|d\/)/, "needless", ROOTWRAP],
  [/\/logging\.conf$/, "needless", LOGGING],
  [/\/(config\.json|[^/]*wsgi[^/]*)$/, "needless", "It starts one of the old daemons"],
  [/\.keyring$/, "lost", "Make a Ceph user for Orzo's own pool (docs/storage.md)"],
  [
    /(~|\.(bak|old|orig|sample|rpm(new|save)|(dpkg|ucf)-\w+))$/,
    "needless",
    "A spare copy, which the services don't read",
  ],
  [/./, "lost", "Not read: it has none of the usual names, and no option that carries over names it"],
];

function reasonFor(subject: string, reasons: Reasons): [Verdict, string] {
  const [, verdict, note] = reasons.find(([pattern]) => pattern.test(subject)) as Reasons[number];
  return [verdict, note];
}

export function judgeOtherOptions(service: Service): void {
  for (const entry of service.open) {
    service.judge({ entries: [entry] }, ...reasonFor(`${service.name}:${idOf(entry)}`, OPTIONS));
  }
}

export function judgeOtherFiles(tree: Tree): void {
  for (const file of tree.unsettled) tree.settle(file, ...reasonFor(file, FILES));
}
