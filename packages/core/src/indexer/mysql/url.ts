import { readFileSync } from "node:fs";
import type { ConnectionConfig } from "mariadb";
import { messageOf, OrzoError } from "../../base/index.ts";

const FILES = ["ssl_ca", "ssl_cert", "ssl_key"];
const SWITCHES = ["ssl", "ssl_verify_cert", "ssl_verify_identity"];
/** Gnocchi's URLs have these for SQLAlchemy's sake. */
const IGNORED = ["charset", "binary_prefix", "plugin"];

const invalid = (problem: string) => new OrzoError("invalid", `indexer.url ${problem}`);

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw invalid("has a % that starts no escape; write it as %25");
  }
}

/** With TLS, the server's certificate and name are always checked. */
function tlsOf(options: URLSearchParams): ConnectionConfig["ssl"] {
  const [ca, cert, key] = FILES.map((name) => {
    const path = options.get(name);
    try {
      return path === null ? undefined : readFileSync(path);
    } catch (error) {
      throw invalid(`has an ${name} that can't be read: ${messageOf(error)}`);
    }
  });
  const isOn = (name: string) => !/^(false|no|off|0)$/i.test(options.get(name) ?? "off");
  return ca || cert || key || SWITCHES.some(isOn) ? { ca, cert, key, rejectUnauthorized: true } : undefined;
}

/** Where to connect, and as whom. Options have the names that PyMySQL gives them. */
export function parseMysqlUrl(text: string): ConnectionConfig {
  if (!URL.canParse(text))
    throw invalid("must be mysql://USER:PASSWORD@HOST/DATABASE, with / ? # in a password escaped");
  const { hostname, port, username, password, pathname, searchParams } = new URL(text);
  if (pathname.length <= 1) throw invalid("must name a database: mysql://USER:PASSWORD@HOST/DATABASE");
  const known = [...SWITCHES, ...FILES, "unix_socket"];
  const unknown = [...searchParams.keys()].find((name) => !known.includes(name) && !IGNORED.includes(name));
  if (unknown !== undefined) throw invalid(`has the option ${unknown}; Orzo knows ${known.join(", ")}`);
  return {
    host: hostname.replace(/^\[|\]$/g, ""),
    port: Number(port || 3306),
    socketPath: searchParams.get("unix_socket") ?? undefined,
    user: decoded(username),
    password: decoded(password),
    database: decoded(pathname.slice(1)),
    ssl: tlsOf(searchParams),
  };
}
