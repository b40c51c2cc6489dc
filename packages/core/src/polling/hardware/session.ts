import { lookup } from "node:dns/promises";
import snmp from "net-snmp";
import { OrzoError } from "../../base/index.ts";
import type { Target } from "./target.ts";

const ROWS_PER_REQUEST = 40;
const MAX_ROWS = 100_000;
const COUNTER_64 = 70;

export type Value = number | Buffer;

export interface Reader {
  /** By OID, for those that the agent has. */
  get(oids: string[]): Promise<Map<string, Value>>;
  /** A table's column, by the rows' indexes. */
  column(oid: string): Promise<Map<string, Value>>;
}

function valueIn(varbind: snmp.Varbind): Value | undefined {
  const { type, value } = varbind;
  if (!Buffer.isBuffer(value)) return typeof value === "number" ? value : undefined;
  return type === COUNTER_64 ? Number(BigInt(`0x0${value.toString("hex")}`)) : value;
}

/** The library quotes the community in one of its messages. */
function causeOf(error: Error, { credentials }: Target): string {
  if (error.name === "RequestTimedOutError")
    return `no answer; check the address and the ${typeof credentials === "string" ? "community" : "privacy password"}`;
  return /^Community /.test(error.message) ? "the answer is for another community" : error.message;
}

function open(address: string, family: number, { port, credentials }: Target, timeout: number): snmp.Session {
  const options = { port, transport: family === 6 ? "udp6" : "udp4", timeout, retries: 2 } as const;
  if (typeof credentials === "string")
    return snmp.createSession(address, credentials, { ...options, version: snmp.Version2c, backwardsGetNexts: false });
  const { name, auth, privacy } = credentials;
  const user = {
    name,
    level: privacy ? snmp.SecurityLevel.authPriv : snmp.SecurityLevel.authNoPriv,
    authProtocol: snmp.AuthProtocols[auth.protocol],
    authKey: auth.key,
    privProtocol: privacy && snmp.PrivProtocols[privacy.protocol],
    privKey: privacy?.key,
  };
  return snmp.createV3Session(address, user, { ...options, version: snmp.Version3, backwardsGetNexts: false });
}

/** Gives `read` a session that lasts as long as it does. Failures name the target, and never its credentials. */
export async function withSession<Result>(
  target: Target,
  { signal, timeoutMillis }: { signal: AbortSignal; timeoutMillis: number },
  read: (reader: Reader) => Promise<Result>,
): Promise<Result> {
  const failure = (cause: string) => new OrzoError("unavailable", `${target.url}: ${cause}`);
  const { address, family } = await lookup(target.host).catch(() => {
    throw failure("the name does not resolve");
  });
  signal.throwIfAborted();
  const session = open(address, family, target, timeoutMillis);
  // A datagram that cannot be parsed is as good as lost: the request is sent again.
  session.on("error", () => {});

  let abandon = () => {};
  const onAbort = () => abandon();
  signal.addEventListener("abort", onAbort);
  const request = <Answer>(send: (done: (error: Error | null, answer?: unknown) => void) => void) =>
    new Promise<Answer>((resolve, reject) => {
      abandon = () => reject(failure("no answer by the deadline"));
      if (signal.aborted) return abandon();
      send((error, answer) => (error ? reject(failure(causeOf(error, target))) : resolve(answer as Answer)));
    });

  async function get(oids: string[]) {
    const values = new Map<string, Value>();
    for (const varbind of await request<snmp.Varbind[]>((done) => session.get(oids, done))) {
      const value = valueIn(varbind);
      if (value !== undefined) values.set(varbind.oid, value);
    }
    return values;
  }

  async function column(oid: string) {
    const rows = new Map<string, Value>();
    for (let [from, seen] = [oid, 0]; seen < MAX_ROWS; ) {
      const [page = []] = await request<snmp.Varbind[][]>((done) => session.getBulk([from], 0, ROWS_PER_REQUEST, done));
      if (page.length === 0) return rows;
      for (const varbind of page) {
        if (snmp.isVarbindError(varbind) || !varbind.oid.startsWith(`${oid}.`)) return rows;
        const value = valueIn(varbind);
        if (value !== undefined) rows.set(varbind.oid.slice(oid.length + 1), value);
        [from, seen] = [varbind.oid, seen + 1];
      }
    }
    throw failure(`the table at ${oid} has more than ${MAX_ROWS} rows`);
  }

  try {
    return await read({ get, column });
  } finally {
    signal.removeEventListener("abort", onAbort);
    session.close();
  }
}
