import { OrzoError } from "../base/index.ts";

export interface BrokerHost {
  host: string;
  port: number;
  username: string;
  password: string;
}

/** What one of oslo.messaging's transport URLs says. It holds passwords, so log only its `label`. */
export interface Transport {
  /** The hosts and the virtual host, without credentials. */
  label: string;
  hosts: BrokerHost[];
  virtualHost: string;
  tls: { caFile?: string; certFile?: string; keyFile?: string } | null;
  heartbeatSeconds: number;
  /** These three apply to the exchanges and queues that don't exist yet. */
  durable: boolean;
  autoDelete: boolean;
  quorum: boolean;
}

const URL_PARTS = /^(rabbit|kombu|rabbit\+ssl):\/\/([^/?#]*)(?:\/([^?#]*))?(?:\?([^#]*))?$/;
const ADDRESS = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5})?)?$/i;

/** Never quotes the URL: a password with a stray "/" or "," ends up in any part of it. */
const invalid = (problem: string) => new OrzoError("invalid", `The transport URL ${problem}`);

function unquote(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll("%", ""), "hex").toString());
}

function parseHost(entry: string, defaultPort: number): BrokerHost {
  const at = entry.lastIndexOf("@");
  const address = ADDRESS.exec(entry.slice(at + 1));
  const port = Number(address?.[3] ?? defaultPort);
  if (!address || port < 1 || port > 65535) {
    throw invalid("needs USER:PASSWORD@HOST:PORT for each broker, with any / , ? or # in a password percent-encoded");
  }
  const [username, ...password] = at < 0 ? ["guest", "guest"] : entry.slice(0, at).split(":");
  return { host: address[1] ?? address[2], port, username: unquote(username), password: unquote(password.join(":")) };
}

export const describeHost = ({ host, port }: BrokerHost): string =>
  host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;

/** As in oslo.messaging, the query takes the options of `[oslo_messaging_rabbit]`. Those of no use here are ignored. */
export function parseTransportUrl(url: string): Transport {
  const parts = URL_PARTS.exec(url);
  if (!parts) throw invalid("must look like rabbit://USER:PASSWORD@HOST:PORT/VIRTUAL_HOST");
  const [, scheme, authority, path = "", query] = parts;
  if (path.includes("@")) throw invalid("has an @ after its first /; percent-encode any / in a password");

  const options = new URLSearchParams(query);
  const flag = (name: string) => {
    const value = options.get(name) ?? "false";
    if (!/^(true|yes|on|1|false|no|off|0)$/i.test(value)) throw invalid(`needs true or false for ${name}`);
    return /^(true|yes|on|1)$/i.test(value);
  };
  const file = (name: string) => options.get(name) || undefined;
  const heartbeat = options.get("heartbeat_timeout_threshold") ?? "60";
  if (!/^\d{1,4}$/.test(heartbeat)) throw invalid("needs a number of seconds for heartbeat_timeout_threshold");

  const secure = scheme === "rabbit+ssl" || flag("ssl");
  const hosts = authority
    .split(",")
    .filter(Boolean)
    .map((entry) => parseHost(entry, secure ? 5671 : 5672));
  if (hosts.length === 0) throw invalid("names no host");
  const quorum = flag("rabbit_quorum_queue");
  return {
    label: `rabbit://${hosts.map(describeHost).join(",")}/${path}`,
    hosts,
    virtualHost: unquote(path) || "/",
    tls: secure
      ? { caFile: file("ssl_ca_file"), certFile: file("ssl_cert_file"), keyFile: file("ssl_key_file") }
      : null,
    heartbeatSeconds: Number(heartbeat),
    durable: quorum || flag("amqp_durable_queues"),
    autoDelete: flag("amqp_auto_delete"),
    quorum,
  };
}
