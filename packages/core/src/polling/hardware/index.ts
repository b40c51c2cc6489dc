import type { Micros } from "../../base/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import type { Plugin } from "../../plugins/index.ts";
import type { Poll } from "../pollster.ts";
import { METERS } from "./meters.ts";
import { readMeters } from "./readings.ts";
import { isSnmpUrl, parseTarget } from "./target.ts";

/** What a discovery may give instead of a URL. Its other fields become metadata. */
interface Host {
  resource_url: string;
  resource_id?: string;
  user_id?: string;
  project_id?: string;
}

async function pollHost(resource: string | Host, poll: Poll<string | Host>, timeout: Micros): Promise<Sample[]> {
  const host = typeof resource === "string" ? { resource_url: resource } : resource;
  // A source's resources are for all of its pollsters.
  if (!isSnmpUrl(String(host.resource_url))) return [];
  const target = parseTarget(host.resource_url);
  const meters = METERS.filter(({ name }) => poll.wants(name));
  const { withSession } = await import("./session.ts");
  const limits = { signal: poll.signal, timeoutMillis: timeout / 1000 };
  const readings = await withSession(target, limits, (reader) => readMeters(reader, meters));

  const answered = new Set(readings.map(({ meter }) => meter));
  for (const meter of meters)
    if (!answered.has(meter)) poll.skip("the SNMP agent does not report it", `${meter.name} of ${target.url}`);
  const [id, timestamp] = [host.resource_id ?? target.host, poll.clock()];
  return readings.map(({ meter: { name, type, unit }, volume, part, metadata }) => ({
    name,
    type,
    unit,
    volume,
    user_id: host.user_id ?? null,
    project_id: host.project_id ?? null,
    resource_id: part ? `${id}.${part}` : id,
    timestamp,
    resource_metadata: {
      ...host,
      ...metadata,
      ...(part && { resource_id: `${id}.${part}` }),
      resource_url: target.url,
    },
    source: "hardware",
  }));
}

/** It contacts only the hosts that a polling source names. `timeout` is for each of a request's three tries. */
export const snmpPlugin = ({ timeout }: { timeout: Micros }): Plugin => ({
  name: "snmp",
  setup: () => ({
    pollsters: [
      {
        name: "snmp",
        meters: METERS.map(({ name }) => name),
        needsResources: true,
        poll: (poll: Poll<string | Host>) => poll.each((resource) => pollHost(resource, poll, timeout)),
      },
    ],
  }),
});
