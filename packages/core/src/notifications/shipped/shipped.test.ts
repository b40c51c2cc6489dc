import { expect, test } from "vitest";
import {
  CLOUD,
  converterWith,
  instance,
  message,
  novaObject,
  preview,
  traitsOf,
  VM,
  versionedInstance,
  volumesOf,
} from "../../../test/notifications.ts";

const usual = converterWith();
const withExistence = converterWith({ existenceMeters: true });
const SIZES = { vcpus: 2, memory: 2048, "disk.root.size": 20, "disk.ephemeral.size": 0 };
const withoutIds = ({ samples }) =>
  samples.map(({ message_id, resource_metadata: { created_at, launched_at, ...metadata }, ...rest }) => ({
    ...rest,
    metadata,
  }));

test.each([
  ["compute.instance.create.start", {}, {}],
  ["compute.instance.update", {}, {}],
  ["compute.instance.create.end", { ...SIZES, "compute.instance.booting.time": 11.5 }, { instance: 1 }],
  ["compute.instance.exists", SIZES, { instance: 1 }],
  ["scheduler.run_instance.scheduled", {}, { "instance.scheduled": 1 }],
  ["scheduler.select_destinations", {}, { "instance.scheduled": 1 }],
  ["hardware.ipmi.metrics.update", { "hardware.ipmi.fan": 3400 }, {}],
  ...["update", "upload", "delete"].map((verb) => [
    `image.${verb}`,
    { "image.size": 12345678901 },
    { image: 1, [`image.${verb}`]: 1 },
  ]),
  ["image.send", { "image.download": 42, "image.serve": 42 }, {}],
  ...Object.entries({
    floatingip: "ip.floating",
    network: "network",
    port: "port",
    router: "router",
    subnet: "subnet",
  }).flatMap(([kind, name]) => [
    [`${kind}.exists`, {}, { [name]: 1 }],
    ...["create", "update"].map((verb) => [`${kind}.${verb}.end`, {}, { [name]: 1, [`${name}.${verb}`]: 1 }]),
  ]),
  ["l3.meter", { bandwidth: 1500 }, {}],
  ...["create", "update", "delete", "resume", "suspend"].map((verb) => [
    `orchestration.stack.${verb}.end`,
    {},
    { [`stack.${verb}`]: 1 },
  ]),
  ...Object.entries({ volume: "create delete update resize attach detach", snapshot: "create delete update" }).flatMap(
    ([kind, verbs]) => [
      [`${kind}.exists`, { [`${kind}.size`]: 10 }, { [kind]: 1 }],
      ...verbs
        .split(" ")
        .map((verb) => [`${kind}.${verb}.end`, { [`${kind}.size`]: 10 }, { [kind]: 1, [`${kind}.${verb}`]: 1 }]),
    ],
  ),
  ["objectstore.http.request", { "storage.objects.incoming.bytes": 9 }, {}],
  ...["request", "response"].flatMap((kind) => [
    [`http.${kind}`, { [`http.${kind}`]: 1 }, {}],
    [`audit.http.${kind}`, {}, { [`audit.http.${kind}`]: 1 }],
  ]),
])("%s gives its samples, and an event with traits of its own", (type, volumes, existence) => {
  const sent = message(type, CLOUD[type]);
  const result = preview(usual, sent);
  expect(volumesOf(result)).toEqual(volumes);
  expect(volumesOf(preview(withExistence, sent))).toEqual({ ...volumes, ...existence });
  expect(result.events[0].traits.length).toBeGreaterThan(5);
  expect(result.omissions.filter((omission) => !omission.usual)).toEqual([]);
});

test.each([
  [
    "compute.instance.create.end",
    { instance_id: VM, instance_flavor_id: "gp-small", instance_type_id: "7", instance_type: "small", host: "node-1" },
  ],
  ["compute.instance.delete.start", { resource_id: VM, project_id: "p1", user_id: "u1", os_distro: "org.debian" }],
  ["volume.delete.end", { resource_id: "v1", project_id: "p1", instance_id: VM, image_id: "img-1" }],
  ["snapshot.delete.end", { resource_id: "snap-1" }],
  ["image.delete", { resource_id: "img-1", project_id: "p1" }],
  ["floatingip.delete.end", { resource_id: "floatingip-1", project_id: "p1" }],
])("%s names its resource and its owner", (type, traits) => {
  expect(traitsOf(preview(usual, message(type, CLOUD[type])))).toMatchObject(traits);
});

test("Swift's middleware gives the bytes of both directions", () => {
  const type = "objectstore.http.request";
  const volumes = { "storage.objects.incoming.bytes": 12, "storage.objects.outgoing.bytes": 3400 };
  const measurements = Object.entries(volumes).map(([name, result]) => ({ result, metric: { name, unit: "B" } }));
  expect(volumesOf(preview(usual, message(type, { ...CLOUD[type], measurements })))).toEqual(volumes);
});

test("an authentication is counted by its outcome", () => {
  const sent = message("identity.authenticate", { outcome: "failure", initiator: { id: "u1" } });
  expect(volumesOf(preview(usual, sent))).toEqual({ "identity.authenticate.failure": 1 });
});

test.each([
  ["instance.create.end", "compute.instance.create.end"],
  ["instance.resize_finish.end", "compute.instance.finish_resize.end"],
  ["instance.volume_attach.end", "compute.instance.volume.attach"],
])("Nova's versioned %s gives what %s does", (type, oldType) => {
  const versioned = preview(usual, message(type, versionedInstance(), { publisher_id: "nova-compute:node-1" }));
  const old = preview(usual, message(oldType, instance()));
  expect(withoutIds(versioned)).toEqual(withoutIds(old));
  expect(versioned.events[0].event_type).toBe(oldType);
  expect(traitsOf(versioned)).toEqual({ ...traitsOf(old), instance_type_id: undefined, os_distro: undefined });
});

test("a compute node's percentages are the same in both forms", () => {
  const node = { host: "h", nodename: "n" };
  const old = message("compute.metrics.update", { ...node, metrics: [{ name: "cpu.percent", value: 0.25 }] });
  const metrics = [novaObject("MetricPayload", { name: "cpu.percent", value: 25 })];
  const versioned = message("metrics.update", novaObject("MetricsPayload", { ...node, metrics }));
  for (const sent of [old, versioned])
    expect(volumesOf(preview(usual, sent))).toEqual({ "compute.node.cpu.percent": 25 });
});
