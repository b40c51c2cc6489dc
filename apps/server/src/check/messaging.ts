// Ceilometer's brokers, and the secret that signs what goes through them.
import type { Option, Service } from "./service.ts";

const RABBIT = "oslo_messaging_rabbit";

/** What Orzo takes in the query of a broker's URL, with the deprecated names. */
const URL_OPTIONS = [
  "amqp_durable_queues rabbit_durable_queues",
  "rabbit_quorum_queue",
  "amqp_auto_delete",
  "ssl rabbit_use_ssl",
  "ssl_ca_file kombu_ssl_ca_certs",
  "ssl_cert_file kombu_ssl_certfile",
  "ssl_key_file kombu_ssl_keyfile",
  "heartbeat_timeout_threshold",
];

const rabbitOption = (service: Service, names: string) =>
  service.find([RABBIT, "DEFAULT"].flatMap((section) => names.split(" ").map((name) => `${section}.${name}`)));

/** From the options that came before `transport_url`. */
function olderTransport(service: Service): Option | undefined {
  const hosts = rabbitOption(service, "rabbit_hosts rabbit_host");
  if (!hosts) return undefined;
  const parts = ["port", "userid", "password", "virtual_host"].map((name) => rabbitOption(service, `rabbit_${name}`));
  const [port = "5672", user = "guest", password = "guest", vhost = "/"] = parts.map((part) => part?.value);
  const account = `${encodeURIComponent(user)}:${encodeURIComponent(password)}`;
  const nodes = hosts.value
    .split(",")
    .map((host) => `${account}@${host.trim()}${/:\d+\s*$/.test(host) ? "" : `:${port}`}`);
  const value = `rabbit://${nodes.join(",")}/${encodeURIComponent(vhost)}`;
  return { value, values: [value], secret: true, entries: [hosts, ...parts].flatMap((part) => part?.entries ?? []) };
}

export function carryMessaging(service: Service): void {
  const { plan } = service;
  const secret = service.find(
    [
      "publisher.telemetry_secret",
      "DEFAULT.metering_secret",
      "publisher_rpc.metering_secret",
      "publisher.metering_secret",
    ],
    { keepEmpty: true },
  );
  service.carry(secret, "publisher.telemetry_secret");

  const general = service.find(["DEFAULT.transport_url"]);
  const own = service.find(["oslo_messaging_notifications.transport_url"]);
  if (own) service.judge(general, "needless", "Ceilometer uses the broker of [oslo_messaging_notifications]");
  const transport = own ?? general ?? olderTransport(service);
  const listened = service.find(["notification.messaging_urls"], { multi: true });

  const options = URL_OPTIONS.flatMap((names) => {
    const option = rabbitOption(service, names);
    return option ? { name: names.split(" ")[0], option } : [];
  });
  const withOptions = (url: string) => {
    const added = options.filter(({ name }) => !new RegExp(`[?&]${name}=`).test(url));
    const query = added.map(({ name, option }) => `${name}=${encodeURIComponent(option.value)}`).join("&");
    return query ? `${url}${url.includes("?") ? "&" : "?"}${query}` : url;
  };
  // A query can hold a secret too.
  const carried = [
    transport && service.carry({ ...transport, secret: true }, "messaging.transport_url", withOptions(transport.value)),
    listened &&
      service.carry({ ...listened, secret: true }, "notifications.messaging_urls", listened.values.map(withOptions)),
  ].includes(true);
  for (const { option } of options) {
    service.judge(
      option,
      carried ? "carried" : "lost",
      carried ? "In the broker's URL" : "No broker's URL carries over",
    );
  }
  if (!carried) {
    plan.steps.push("No broker carries over, so Orzo takes no notifications until messaging.transport_url is set.");
    return;
  }

  plan.set("notifications.pool", "orzo");
  plan.steps.push(
    "notifications.pool gives Orzo a copy of each message, so that Ceilometer loses none while both run. " +
      "Once Ceilometer's notification agent has stopped for good, remove the setting and delete the queue named orzo: " +
      "a queue that nobody empties fills the broker.",
  );
}
