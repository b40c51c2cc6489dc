// A cloud's messages, and their conversion. Bundled by ../notifications.mjs, since it imports TypeScript.
import { randomUUID } from "node:crypto";
import { readEnvelope, writeEnvelope } from "../../packages/core/src/amqp/index.ts";
import { readNotification } from "../../packages/core/src/notifications/message.ts";
import { CLOUD, converterWith, instance, message } from "../../packages/core/test/notifications.ts";

const ids = (count) => Array.from({ length: count }, () => randomUUID());
const [vms, volumes, projects, images] = [ids(1000), ids(1000), ids(100), ids(20)];
const pick = (list, at) => list[at % list.length];

/** The other fields of a real context, which cost time to parse. */
const CONTEXT = Object.fromEntries(
  `user tenant project_name user_name domain user_domain project_domain system_scope is_admin read_only show_deleted
  global_request_id resource_uuid roles user_identity is_admin_project read_deleted remote_address quota_class timestamp`
    .split(/\s+/)
    .map((name) => [`_context_${name}`, `the-${name}`]),
);

/** Of ten: four about instances, three from Swift, two about volumes and one from Glance. */
function eventAt(at) {
  const [round, kind] = [Math.floor(at / 10), at % 10];
  if (kind < 4) {
    const vm = 4 * round + kind;
    return ["compute.instance.exists", instance({ instance_id: pick(vms, vm), tenant_id: pick(projects, vm) })];
  }
  if (kind < 7) {
    const id = pick(projects, 3 * round + kind);
    const request = { id: randomUUID(), target: { id }, initiator: { id: "u1", project_id: id } };
    return ["objectstore.http.request", { ...CLOUD["objectstore.http.request"], ...request }];
  }
  const glance_metadata = [{ key: "image_id", value: images[0] }];
  if (kind < 9)
    return [
      "volume.exists",
      { ...CLOUD["volume.exists"], glance_metadata, volume_id: pick(volumes, 2 * round + kind) },
    ];
  return ["image.send", { ...CLOUD["image.send"], image_id: pick(images, round) }];
}

/** Bodies as oslo.messaging sends them, a millisecond apart up to now. */
export const bodiesOf = (count) =>
  Array.from({ length: count }, (_, at) => {
    const timestamp = new Date(Date.now() - count + at).toISOString().replace("T", " ").replace("Z", "000");
    return writeEnvelope(
      message(...eventAt(at), { ...CONTEXT, timestamp, _context_request_id: `req-${randomUUID()}` }),
    );
  });

export const markerOf = (label_id) =>
  writeEnvelope(message("l3.meter", { label_id, bytes: 1 }, { timestamp: new Date().toISOString() }));

export function conversionRate(bodies, { meters, events }, seconds) {
  const converter = converterWith({
    meterPaths: [meters],
    eventPaths: [events],
    shippedMeters: false,
    shippedEvents: false,
  });
  const start = process.cpuUsage();
  const spent = () => Object.values(process.cpuUsage(start)).reduce((a, b) => a + b) / 1e6;
  let [count, samples] = [0, 0];
  for (; spent() < seconds; count += bodies.length) {
    for (const body of bodies) samples += converter.convert(readNotification(readEnvelope(body))).samples.length;
  }
  return { perSecond: count / spent(), samplesEach: samples / count };
}
