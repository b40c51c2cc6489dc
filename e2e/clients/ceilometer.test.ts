import { describe, expect, test } from "vitest";
import { defaultKindOf } from "../../packages/core/src/indexer/metrics/kinds.ts";
import { orzoForTest } from "../support/vitest.ts";
import { hasPythonPackage, startDriver } from "./driver.ts";

const VM = "6f0c5d1e-8a57-4d0b-9d53-1f2b7c9e4a10";
const VOLUME = "0b9d7a52-3c1e-4f68-8a24-5d6e7f8091a2";
const OWNER = { user_id: "ann", project_id: "red" };

/** Minutes after 10:00, spelled as Ceilometer does. */
const at = (minutes) => `2026-01-15T10:${String(minutes).padStart(2, "0")}:00.250000`;

const sample = (name, type, unit, resource_id, resource_metadata) => (minutes, volume) => ({
  ...{ name, type, unit, volume, resource_id, resource_metadata, ...OWNER },
  timestamp: at(minutes),
});

const vm = (flavor) => ({
  display_name: "web-1",
  instance_host: "compute-1",
  flavor: { id: `${flavor}-id`, name: flavor },
  launched_at: "2026-01-15 09:58:00",
  deleted_at: "",
});

const cpu = (flavor) => sample("cpu", "cumulative", "ns", VM, vm(flavor));
const memory = sample("memory.usage", "gauge", "MB", VM, vm("small"));
const NIC = `instance-00000001-${VM}-tap0`;
const traffic = sample("network.incoming.bytes", "cumulative", "B", NIC, { vnic_name: "tap0", instance_id: VM });
const container = sample("storage.containers.objects", "gauge", "object", "red/photos", {});
const volumeSize = sample("volume.size", "gauge", "GB", VOLUME, { name: "data", volume_type: "ssd" });

const NOVA = {
  publisher_id: "compute.compute-1",
  timestamp: at(0),
  payload: {
    ...{ instance_id: VM, tenant_id: "red", user_id: "ann", display_name: "web-1", host: "compute-1" },
    ...{ instance_type: "small", instance_type_id: "small-id", availability_zone: "north" },
  },
};

describe.skipIf(!hasPythonPackage("ceilometer"))("Debian's Ceilometer (python3-ceilometer)", () => {
  test("sets up its types twice, then creates, measures, revises and ends resources", {
    timeout: 300_000,
  }, async () => {
    // With polling, so that Orzo's own host types are there before Ceilometer's of the same names.
    const orzo = await orzoForTest({ settings: { "auth.mode": "basic" } });
    const ceilometer = startDriver(
      "run_ceilometer.py",
      `[service_credentials]\nauth_type = gnocchi-basic\nuser = admin\nendpoint = ${orzo.url}\n`,
    );
    const get = async (path) => (await orzo.request("GET", `/v1/${path}`)).body;
    const values = async (resource, metric, query = "") =>
      (await get(`resource/generic/${resource}/metric/${metric}/measures${query}`)).map(([, , value]) => value);

    await ceilometer("upgrade");
    const types = await get("resource_type");
    expect(types.map((type) => type.name)).toEqual(expect.arrayContaining(["instance", "switch_port", "host_disk"]));
    expect((await get("resource_type/instance")).attributes).toMatchObject({
      flavor_name: { type: "string", required: true },
      launched_at: { type: "datetime", required: false },
    });

    await ceilometer("notify", { ...NOVA, event_type: "compute.instance.create.end" });
    expect(await get(`resource/instance/${VM}`)).toMatchObject({ flavor_name: "small", availability_zone: "north" });

    const polled = [cpu("small")(0, 100e9), cpu("small")(5, 160e9), memory(0, 512), memory(1, 256.5)];
    await ceilometer("publish", { samples: [...polled, traffic(0, 1000), container(0, 7), volumeSize(0, 20)] });
    await ceilometer("publish", { samples: [cpu("large")(10, 250e9), traffic(5, 4000)] });

    const history = await get(`resource/instance/${VM}/history`);
    expect(history).toMatchObject([
      { flavor_name: "small", launched_at: null },
      { flavor_name: "small", launched_at: "2026-01-15T09:58:00+00:00", deleted_at: null },
      { flavor_name: "large", flavor_id: "large-id", revision_end: null, ended_at: null },
    ]);
    await ceilometer("upgrade");
    expect(await get("resource_type")).toEqual(types);
    expect(await get(`resource/instance/${VM}/history`)).toEqual(history);

    expect(await values(VM, "cpu")).toEqual([100e9, 160e9, 250e9]);
    expect(await values(VM, "cpu", "?aggregation=rate:mean")).toEqual([60e9, 90e9]);
    expect(await values(VM, "memory.usage")).toEqual([384.25]);
    expect(await values(NIC, "network.incoming.bytes", "?aggregation=rate:mean")).toEqual([3000]);
    expect(await values("red_photos", "storage.containers.objects")).toEqual([7]);
    expect(await get(`resource/instance/${VM}/metric/cpu`)).toMatchObject({
      unit: "ns",
      archive_policy: { name: "ceilometer-low-rate" },
    });

    const cinder = {
      publisher_id: "volume.host",
      timestamp: at(20),
      payload: { volume_id: VOLUME, tenant_id: "blue" },
    };
    await ceilometer("notify", { ...cinder, event_type: "volume.transfer.accept.end" });
    expect(await get(`resource/volume/${VOLUME}`)).toMatchObject({ project_id: "blue", volume_type: "ssd" });

    // Ceilometer finds the interface by a search, and ends it with its instance.
    await ceilometer("notify", { ...NOVA, event_type: "compute.instance.delete.start" });
    const ended = await get(`resource/instance/${VM}`);
    expect(ended.ended_at).toEqual(expect.any(String));
    expect(await get(`resource/instance_network_interface/${NIC}`)).toMatchObject({ ended_at: ended.ended_at });

    await ceilometer("publish", { samples: [cpu("large")(15, 260e9)] });
    expect(await values(VM, "cpu")).toEqual([100e9, 160e9, 250e9, 260e9]);
    expect(await get(`resource/instance/${VM}`)).toEqual(ended);

    const kinds = await ceilometer("meter_kinds");
    expect(Object.keys(kinds).length).toBeGreaterThan(100);
    expect(Object.fromEntries(Object.keys(kinds).map((name) => [name, defaultKindOf(name)]))).toEqual(kinds);
  });
});
