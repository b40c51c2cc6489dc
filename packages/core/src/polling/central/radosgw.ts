// The RADOS Gateway's admin API.
import { z } from "zod";
import { type Micros, OrzoError, sumOf } from "../../base/index.ts";
import { describeReply, type HttpClient, parseHttpUrl, type Sign } from "../../net/index.ts";
import { bodyOf, type OpenStackSession } from "../../openstack/index.ts";
import type { Poll, Pollster } from "../pollster.ts";
import { type AccountReading, pollAccounts, type Tenant } from "./accounts.ts";
import { endpointsOf, MAX_PAGE_BYTES } from "./lists.ts";

export interface GatewayOptions {
  serviceType: string;
  /** The gateway's `rgw_keystone_implicit_tenants`, with which a project's user is `ID$ID`. */
  implicitTenants: boolean;
  http: HttpClient;
  sign: Sign;
  timeout: Micros;
}

const bucketsSchema = z.array(
  z.object({
    bucket: z.string(),
    usage: z.record(z.string(), z.object({ num_objects: z.number(), size_kb: z.number() })).default({}),
  }),
);

const usageSchema = z.object({ summary: z.array(z.object({ total: z.object({ ops: z.number() }) })) });

function bucketReadings(listed: z.output<typeof bucketsSchema>): AccountReading[] {
  const buckets = listed.map(({ bucket, usage }) => {
    // `rgw.none` counts entries of the index that are no objects, and can wrap below zero.
    const kinds = Object.entries(usage).flatMap(([kind, amounts]) => (kind === "rgw.none" ? [] : amounts));
    const objects = sumOf(kinds, (kind) => kind.num_objects);
    return { container: bucket, objects, bytes: sumOf(kinds, (kind) => kind.size_kb * 1024) };
  });
  return [
    { name: "radosgw.objects", unit: "object", volume: sumOf(buckets, ({ objects }) => objects) },
    { name: "radosgw.objects.size", unit: "B", volume: sumOf(buckets, ({ bytes }) => bytes) },
    { name: "radosgw.objects.containers", unit: "object", volume: buckets.length },
    ...buckets.flatMap(({ container, objects, bytes }) => [
      { name: "radosgw.containers.objects", unit: "object", volume: objects, container },
      { name: "radosgw.containers.objects.size", unit: "B", volume: bytes, container },
    ]),
  ];
}

const BUCKET_METERS = bucketReadings([{ bucket: "", usage: {} }]).map(({ name }) => name);

const usageReadings = ({ summary }: z.output<typeof usageSchema>): AccountReading[] => [
  { name: "radosgw.api.request", unit: "request", volume: sumOf(summary, ({ total }) => total.ops) },
];

export function gatewayPollsters(session: OpenStackSession, options: GatewayOptions): Pollster<Tenant>[] {
  const { serviceType, implicitTenants, http, sign, timeout } = options;

  const pollAt = (path: string, schema: z.ZodType<AccountReading[]>) => async (poll: Poll<Tenant>) => {
    const [endpoint] = await endpointsOf(session, serviceType);
    return pollAccounts(poll, async (project) => {
      const user = implicitTenants ? `${project}$${project}` : project;
      const url = new URL(`/admin/${path}&uid=${encodeURIComponent(user)}`, parseHttpUrl(endpoint));
      const reply = await http.request({ url, sign, timeout, signal: poll.signal, maxBytes: MAX_PAGE_BYTES });
      if (reply.status === 404 && /"NoSuch(User|Key)"/.test(reply.body.toString())) return undefined;
      if (reply.status === 403) {
        const hint = 'rgw_admin_credentials must be of a user with the caps "buckets=read;usage=read"';
        throw new OrzoError("unavailable", `${describeReply(reply)}; ${hint}`);
      }
      return bodyOf(reply, schema);
    });
  };

  return [
    {
      name: "radosgw",
      meters: BUCKET_METERS,
      discovery: "tenant",
      poll: pollAt("bucket?stats=true", bucketsSchema.transform(bucketReadings)),
    },
    // Ceilometer's filters know it by this name, which is not its meter's.
    {
      name: "radosgw.usage",
      discovery: "tenant",
      poll: pollAt("usage?show-entries=false", usageSchema.transform(usageReadings)),
    },
  ];
}
