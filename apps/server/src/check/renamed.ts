// The options that have a setting of the same meaning.
import type { Key, Value } from "./plan.ts";
import { isTrue, type Option, type Service, type ServiceName } from "./service.ts";

interface Renaming {
  /** `section.name`, and then the deprecated ones, with spaces between. */
  from: string;
  to: Key;
  /** `multi` may be given several times; `file` is looked for, since Orzo would not start without it. */
  kind?: "multi" | "file";
  convert?(option: Option): Value;
}

const listed = ({ value }: Option) =>
  value
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);
const opposite = (option: Option) => String(!isTrue(option));
const timeToLive = ({ value }: Option) => (Number(value) <= 0 ? "never" : value);

const API: Renaming[] = [
  { from: "api.enable_proxy_headers_parsing oslo_middleware.enable_proxy_headers_parsing", to: "api.trust_proxy" },
  { from: "cors.allowed_origin", to: "api.cors_origins", convert: listed },
];

const sameNames = (section: string, names: string): Renaming[] =>
  names.split(" ").map((name) => ({ from: `${section}.${name}`, to: `${section}.${name}` as Key }));

const RENAMED: Record<ServiceName, Renaming[]> = {
  gnocchi: [
    ...API,
    ...sameNames("api", "port max_limit"),
    ...sameNames("statsd", "host port resource_id creator archive_policy_name flush_delay"),
    { from: "archive_policy.default_aggregation_methods", to: "archive.default_aggregation_methods", convert: listed },
    { from: "metricd.metric_processing_delay storage.metric_processing_delay", to: "metricd.delay" },
    { from: "metricd.workers", to: "metricd.workers" },
  ],
  ceilometer: [
    ...API,
    ...sameNames("rgw_admin_credentials", "access_key secret_key"),
    ...sameNames("rgw_client", "implicit_tenants"),
    ...sameNames("service_types", "swift radosgw"),
    ...sameNames("collector", "udp_address udp_port"),
    { from: "DEFAULT.libvirt_uri", to: "libvirt.uri" },
    { from: "DEFAULT.host", to: "polling.host" },
    { from: "DEFAULT.reseller_prefix", to: "swift.reseller_prefix" },
    { from: "DEFAULT.reserved_metadata_namespace", to: "reserved_metadata.namespace", convert: listed },
    { from: "DEFAULT.reserved_metadata_keys", to: "reserved_metadata.keys", convert: listed },
    { from: "DEFAULT.reserved_metadata_length", to: "reserved_metadata.length" },
    { from: "DEFAULT.shuffle_time_before_polling_task", to: "polling.shuffle" },
    {
      from: "polling.partitioning_group_prefix central.partitioning_group_prefix",
      to: "polling.partitioning_group_prefix",
    },
    { from: "event.drop_unmatched_notifications", to: "notifications.drop_unmatched" },
    { from: "event.store_raw", to: "notifications.store_raw", kind: "multi" },
    { from: "notification.disable_non_metric_meters", to: "notifications.existence_meters", convert: opposite },
    {
      from: "notification.notification_control_exchanges DEFAULT.http_control_exchanges",
      to: "notifications.exchanges",
      kind: "multi",
    },
    {
      from: "oslo_messaging_notifications.topics DEFAULT.notification_topics",
      to: "notifications.topics",
      convert: listed,
    },
    { from: "database.metering_time_to_live database.time_to_live", to: "expiry.samples", convert: timeToLive },
    { from: "database.event_time_to_live", to: "expiry.events", convert: timeToLive },
  ],
  aodh: [
    ...API,
    { from: "evaluator.evaluation_interval DEFAULT.evaluation_interval", to: "alarms.evaluation_interval" },
    { from: "DEFAULT.additional_ingestion_lag", to: "alarms.ingestion_lag" },
    { from: "api.user_alarm_quota DEFAULT.user_alarm_quota", to: "alarms.user_quota" },
    { from: "api.project_alarm_quota DEFAULT.project_alarm_quota", to: "alarms.project_quota" },
    { from: "database.alarm_history_time_to_live", to: "expiry.alarm_history", convert: timeToLive },
    { from: "DEFAULT.rest_notifier_ssl_verify", to: "alarms.callback_insecure", convert: opposite },
    { from: "DEFAULT.rest_notifier_certificate_file", to: "alarms.callback_cert_file", kind: "file" },
    { from: "DEFAULT.rest_notifier_certificate_key", to: "alarms.callback_key_file", kind: "file" },
    { from: "DEFAULT.rest_notifier_ca_bundle_certificate_path", to: "alarms.callback_ca_file", kind: "file" },
  ],
};

export function carryRenamed(service: Service): void {
  for (const { from, to, kind, convert } of RENAMED[service.name]) {
    const option = service.find(from.split(" "), { multi: kind === "multi" });
    if (kind === "file") service.carryFile(option, to);
    else if (option) service.carry(option, to, kind === "multi" ? option.values : convert?.(option));
  }
  const debug = service.find(["DEFAULT.debug"]);
  if (isTrue(debug)) service.carry(debug, "log.level", "debug");
  else service.judge(debug, "needless", "log.level is info unless it is set");
}
