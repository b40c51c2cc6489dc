import { BlockList, isIP } from "node:net";

const RANGES = {
  // Linux delivers to this host whatever is sent to an unspecified address.
  loopback: ["127.0.0.0/8", "0.0.0.0/8", "::1/128", "::/128"],
  // The last is where EC2 serves instance metadata over IPv6.
  "link-local": ["169.254.0.0/16", "fe80::/10", "fd00:ec2::254/128"],
  private: ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "fc00::/7", "fec0::/10"],
};

type AddressKind = keyof typeof RANGES;

export interface AddressPolicy {
  refuse: readonly AddressKind[];
  /** Exceptions: addresses, ranges such as `10.1.0.0/16`, and host names. */
  allow?: readonly string[];
  /** The setting that `allow` comes from, for the message of a refusal. */
  setting?: string;
}

/** After each comes an IPv4 address: NAT64's well-known and local prefixes, SIIT's, and the "compatible" form. */
const TRANSLATING_PREFIXES = ["64:ff9b::", "64:ff9b:1::", "::ffff:0:", "::"];

const familyOf = (address: string) => (isIP(address) === 6 ? "ipv6" : "ipv4");

function rangeOf(text: string): { address: string; bits: number } | undefined {
  const [, address = "", bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const most = isIP(address) === 6 ? 128 : 32;
  return isIP(address) && Number(bits ?? most) <= most ? { address, bits: Number(bits ?? most) } : undefined;
}

function sixToFour(address: string): string {
  const hex = Buffer.from(address.split(".").map(Number)).toString("hex");
  return `2002:${hex.slice(0, 4)}:${hex.slice(4)}::`;
}

/** An IPv4 range also holds its addresses as IPv6 maps, translates or tunnels them. */
function listOf(ranges: readonly string[]): BlockList {
  const list = new BlockList();
  for (const { address, bits } of ranges.flatMap((text) => rangeOf(text) ?? [])) {
    list.addSubnet(address, bits, familyOf(address));
    if (isIP(address) !== 4) continue;
    for (const prefix of TRANSLATING_PREFIXES) list.addSubnet(prefix + address, 96 + bits, "ipv6");
    list.addSubnet(sixToFour(address), 16 + bits, "ipv6");
  }
  return list;
}

const plainName = (host: string) => host.toLowerCase().replace(/\.$/, "");

/** Whether `text` may stand in a policy's `allow`. */
export const isAddressException = (text: string): boolean =>
  rangeOf(text) !== undefined || /^(?=.*[a-z])[\w.-]+$/i.test(text);

/** Gives a function that says why `host` may not be reached at `address`, or nothing if it may. */
export function addressGuard({ refuse, allow = [], setting }: AddressPolicy) {
  const refused = refuse.map((kind) => ({ kind, list: listOf(RANGES[kind]) }));
  const allowedRanges = listOf(allow);
  const allowedHosts = new Set(allow.map(plainName));

  return (host: string, address: string): string | undefined => {
    const holds = (list: BlockList) => list.check(address.replace(/%.*/, ""), familyOf(address));
    const kind = refused.find(({ list }) => holds(list))?.kind;
    if (!kind || allowedHosts.has(plainName(host)) || holds(allowedRanges)) return undefined;
    return `${address} is a ${kind} address${setting ? `, which the setting ${setting} does not allow` : ""}`;
  };
}

/** The same for what a URL tells without a look-up: an address in any spelling, or a name of this host. */
export function literalGuard(policy: AddressPolicy) {
  const refusalOf = addressGuard(policy);
  return ({ hostname }: URL): string | undefined => {
    const host = hostname.replace(/^\[|\]$/g, "");
    if (isIP(host)) return refusalOf(host, host);
    return /(^|\.)localhost\.?$/.test(host) ? refusalOf(host, "::1") && refusalOf(host, "127.0.0.1") : undefined;
  };
}
