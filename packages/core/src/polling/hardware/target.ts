import { getCiphers } from "node:crypto";
import { OrzoError } from "../../base/index.ts";

const AUTH_PROTOCOLS = ["md5", "sha", "sha224", "sha256", "sha384", "sha512"] as const;
/** Ceilometer's names, and net-snmp's. Its `aes256` extends keys as Cisco does. */
const PRIVACY_PROTOCOLS = { des: "des", aes128: "aes", aes256: "aes256r" } as const;

interface User {
  name: string;
  auth: { protocol: (typeof AUTH_PROTOCOLS)[number]; key: string };
  privacy?: { protocol: (typeof PRIVACY_PROTOCOLS)[keyof typeof PRIVACY_PROTOCOLS]; key: string };
}

export interface Target {
  host: string;
  port: number;
  /** Without the community, user or passwords: the only form that may be shown. */
  url: string;
  /** A community for version 2c, or a user for version 3. */
  credentials: string | User;
}

const SNMP_URL = /^snmp:\/\/(?:([^/?#]*)@)?(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?\/?(?:\?(.*))?$/i;

export const isSnmpUrl = (text: string) => /^snmp:/i.test(text);

function userOf(name: string, password: string, query: URLSearchParams, url: string): User {
  const refuse = (cause: string): never => {
    throw new OrzoError("invalid", `${url}: ${cause}`);
  };
  const choice = <Name extends string>(option: string, names: readonly Name[]): Name => {
    const chosen = query.get(option)?.toLowerCase() ?? names[0];
    return names.find((each) => each === chosen) ?? refuse(`${option} must be one of ${names.join(", ")}`);
  };
  if (!name || !password) refuse("SNMP version 3 needs a user and a password");
  const auth = { protocol: choice("auth_proto", AUTH_PROTOCOLS), key: password };
  const key = query.get("priv_password");
  if (!key) return query.has("priv_proto") ? refuse("priv_proto needs a priv_password") : { name, auth };

  const privacy = choice("priv_proto", Object.keys(PRIVACY_PROTOCOLS) as (keyof typeof PRIVACY_PROTOCOLS)[]);
  if (privacy === "des" && !getCiphers().includes("des-cbc"))
    refuse("DES needs NODE_OPTIONS=--openssl-legacy-provider; priv_proto=aes128 is the better choice");
  return { name, auth, privacy: { protocol: PRIVACY_PROTOCOLS[privacy], key } };
}

/** As in Ceilometer, what stands before the `@` is taken letter for letter, without percent-decoding. */
export function parseTarget(text: string): Target {
  const [, userinfo = "", address, port, search] = SNMP_URL.exec(text) ?? [];
  if (!address || Number(port) === 0 || Number(port) > 65535)
    throw new OrzoError("invalid", "a resource is not of the form snmp://[COMMUNITY@ or USER:PASSWORD@]HOST[:PORT]");
  const url = `snmp://${address}${port ? `:${port}` : ""}`;
  const [name, ...rest] = userinfo.split(":");
  const [password, query] = [rest.join(":"), new URLSearchParams(search)];
  const isVersion3 = password !== "" || ["auth_proto", "priv_proto", "priv_password"].some((key) => query.has(key));
  return {
    host: address.replace(/^\[|\]$/g, "").toLowerCase(),
    port: Number(port ?? 161),
    url,
    credentials: isVersion3 ? userOf(name, password, query, url) : name || "public",
  };
}
