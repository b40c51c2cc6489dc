import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { scratchFolder } from "../../../test/fixtures.ts";
import { hostPollsters } from "./pollsters.ts";

/** The pollster of that name, on a /proc that holds only `files`. */
function pollsterOn(name, files) {
  const proc = scratchFolder();
  mkdirSync(join(proc, "net"));
  const write = (file, text) => writeFileSync(join(proc, file), text);
  for (const [file, text] of Object.entries(files)) write(file, text);
  const pollster = hostPollsters({ name: "node1", proc }).find((candidate) => candidate.name === name);
  const skip = vi.fn();
  const samples = () => pollster.poll({ clock: () => 42, signal: new AbortController().signal, skip });
  const volumes = async () =>
    Object.fromEntries((await samples()).map((sample) => [`${sample.resource_id} ${sample.name}`, sample.volume]));
  return { write, skip, samples, volumes };
}

test("CPU utilisation is the busy share of the time between two readings, with guests' time counted once", async () => {
  const cpu = pollsterOn("host.cpu", { stat: "cpu  100 10 50 1000 40 5 5 0 30 0\ncpu0 1 1 1 1 0 0 0 0 0 0\n" });
  expect(await cpu.volumes()).toEqual({ "node1 host.cpu.time": 1.7e9 });
  expect(cpu.skip).toHaveBeenCalledWith("CPU counters did not advance", expect.any(String));

  cpu.write("stat", "cpu  160 10 80 1190 50 5 10 5 70 0\n");
  expect(await cpu.volumes()).toEqual({ "node1 host.cpu.time": 2.7e9, "node1 host.cpu.util": 33.33 });
});

test("memory in use leaves out what the kernel can reclaim", async () => {
  const meminfo = "MemTotal:  8000 kB\nMemFree:  500 kB\nMemAvailable:  6000 kB\nSwapTotal: 100 kB\nSwapFree: 75 kB\n";
  expect(await pollsterOn("host.memory", { meminfo }).volumes()).toEqual({
    "node1 host.memory.total": 8_192_000,
    "node1 host.memory.used": 2_048_000,
    "node1 host.memory.swap.total": 102_400,
    "node1 host.memory.swap.used": 25_600,
  });
});

test("samples have Ceilometer's fields", async () => {
  const samples = await pollsterOn("host.load", { loadavg: "0.50 1.25 2.00 3/400 12345\n" }).samples();
  expect(samples.map((sample) => sample.volume)).toEqual([0.5, 1.25, 2]);
  expect(samples[2]).toEqual({
    name: "host.load.15min",
    type: "gauge",
    unit: "process",
    volume: 2,
    user_id: null,
    project_id: null,
    resource_id: "node1",
    timestamp: 42,
    resource_metadata: { host_name: "node1" },
    source: "host",
  });
});

test("disk I/O is of whole disks that have been used", async () => {
  const line = (device) => `   8       0 ${device} 10 1 200 7 20 2 400 9 0 5 16 0 0 0 0 3 1\n`;
  const devices = ["loop0", "sda", "sda1", "nvme0n1", "nvme0n1p2", "dm-0"];
  const diskstats = `${devices.map(line).join("")} 8 16 sdb 0 0 0 0 0 0 0 0 0 0 0\n`;
  const disks = pollsterOn("host.disk.io", { diskstats });
  const found = new Set((await disks.samples()).map((sample) => sample.resource_metadata.device_name));
  expect([...found]).toEqual(["sda", "nvme0n1", "dm-0"]);
  expect(await disks.volumes()).toMatchObject({
    "node1.disk.sda host.disk.read.requests": 10,
    "node1.disk.sda host.disk.read.bytes": 102_400,
    "node1.disk.sda host.disk.write.requests": 20,
    "node1.disk.sda host.disk.write.bytes": 204_800,
  });
});

test("disk space is of local file systems, once each, and one that can't be read is counted", async () => {
  const place = join(scratchFolder(), "my disk");
  mkdirSync(place);
  const mounts = [
    "proc /proc proc rw 0 0",
    `/dev/sda1 ${place.replace(" ", "\\040")} ext4 rw 0 0`,
    "/dev/sda1 / ext4 rw 0 0",
    `/dev/sdb1 ${place.replace(" ", "-")} xfs rw 0 0`,
    "filer:/home / nfs4 rw 0 0",
  ].join("\n");
  const disks = pollsterOn("host.disk.size", { mounts });
  const [total, used, available, ...others] = await disks.samples();
  expect(others).toEqual([]);
  expect(total.resource_metadata.device_name).toBe(place);
  expect(total.resource_id).not.toContain("/");
  expect(used.volume + available.volume).toBeGreaterThan(0);
  expect(used.volume + available.volume).toBeLessThanOrEqual(total.volume);
  expect(disks.skip.mock.calls).toEqual([["file system cannot be read", expect.stringContaining("my-disk")]]);
});

test("interfaces are the host's own that have carried traffic", async () => {
  const table = [
    "Inter-|   Receive                                                |  Transmit",
    " face |bytes    packets errs drop fifo frame compressed multicast|bytes    packets errs drop fifo colls carrier compressed",
    "bond0.12:98765432109 2 3 4 0 0 0 0 5 6 7 8 0 0 0 0",
    "  eth1:       0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0",
    "tap3f2a-11:   1 1 0 0 0 0 0 0 1 1 0 0 0 0 0 0",
  ].join("\n");
  const volumes = await pollsterOn("host.network", { "net/dev": table }).volumes();
  const prefix = "node1.interface.bond0.12 host.network";
  expect(volumes).toEqual({
    [`${prefix}.incoming.bytes`]: 98_765_432_109,
    [`${prefix}.incoming.packets`]: 2,
    [`${prefix}.incoming.packets.error`]: 3,
    [`${prefix}.incoming.packets.drop`]: 4,
    [`${prefix}.outgoing.bytes`]: 5,
    [`${prefix}.outgoing.packets`]: 6,
    [`${prefix}.outgoing.packets.error`]: 7,
    [`${prefix}.outgoing.packets.drop`]: 8,
  });
});

test("TCP connections are counted by state, with IPv6 where there is any", async () => {
  const table = (address, states) =>
    ["  sl  local_address rem_address   st tx_queue rx_queue"]
      .concat(states.map((state, slot) => `   ${slot}: ${address}:1F69 ${address}:0000 ${state} 00000000:00000000`))
      .join("\n");
  const tcp = pollsterOn("host.tcp", { "net/tcp": table("0100007F", ["0A", "01", "01", "06"]) });
  const counts = { "node1 host.tcp.listen": 1, "node1 host.tcp.time_wait": 1, "node1 host.tcp.closing": 0 };
  expect(await tcp.volumes()).toMatchObject({ ...counts, "node1 host.tcp.established": 2 });
  tcp.write("net/tcp6", table("0".repeat(32), ["01"]));
  expect(await tcp.volumes()).toMatchObject({ ...counts, "node1 host.tcp.established": 3 });
});

test.each([
  ["host.cpu", "stat"],
  ["host.memory", "meminfo"],
  ["host.load", "loadavg"],
  ["host.disk.io", "diskstats"],
  ["host.disk.size", "mounts"],
  ["host.network", "net/dev"],
])("%s fails, naming %s, when that is missing or garbled", async (name, file) => {
  await expect(pollsterOn(name, {}).samples()).rejects.toThrow(file);
  await expect(pollsterOn(name, { [file]: "a b\nc d\ncpu x\n" }).samples()).rejects.toThrow(`${file} has an unknown`);
});
