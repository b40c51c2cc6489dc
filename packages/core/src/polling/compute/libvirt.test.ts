import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { eventually } from "../../../../../scripts/lib/loopback.mjs";
import { NEEDS } from "../../../../../scripts/lib/needs.mjs";
import { novaMetadata, SECTORS_WRITTEN, startLibvirt } from "../../../test/peers/libvirt.ts";
import { partsOf, pollOnce, pollWithCeilometer, volumesOf } from "../../../test/peers/pollsters.ts";
import type { PluginParts } from "../../plugins/index.ts";
import { createPoll } from "../poll.ts";
import { Disabled } from "../pollster.ts";
import { libvirtPlugin } from "./index.ts";
import { FLAVOR_METERS, METER_NAMES } from "./meters.ts";
import { Virsh } from "./virsh.ts";

const options = { host: "compute-1", environment: { ...process.env, LIBVIRT_AUTOSTART: "0" } };

test("it is off without a URI, and where virsh is not installed", async () => {
  expect(() => partsOf(libvirtPlugin(options))).toThrow(new Disabled("The setting libvirt.uri is not set"));
  const parts = partsOf(libvirtPlugin({ ...options, uri: "test:///default", environment: { PATH: "/nowhere" } }));
  await expect(pollOnce(parts, "libvirt")).rejects.toThrow(new Disabled("virsh is not installed"));
});

describe.skipIf(!NEEDS.libvirt.isMet())("on a real libvirtd", () => {
  let libvirt: Awaited<ReturnType<typeof startLibvirt>>;
  let parts: PluginParts;
  let running: string;
  let stopped: string;

  beforeAll(async () => {
    libvirt = await startLibvirt();
    parts = partsOf(libvirtPlugin({ ...options, uri: libvirt.uri }));
    running = await libvirt.define("instance-01", novaMetadata({ name: "café &amp; &lt;b&gt; 007" }));
    stopped = await libvirt.define("instance-02", novaMetadata({ flavor: 'name="big" id="gp-9"', version: "1.0" }));
    await libvirt.define("not nova's; quit", "");
    await libvirt.virsh("start", running);
    await eventually(async () => expect(await libvirt.virsh("domstats", running)).toMatch(/tx\.pkts=[1-9]/), 240);
    await libvirt.virsh("suspend", running);
  }, 400_000);
  afterAll(() => libvirt?.stop());

  test("it measures what the guest did", async () => {
    const { samples, skipped } = await pollOnce(parts, "libvirt");
    const volumes = volumesOf(samples);
    expect(volumes).toMatchObject({
      [`power.state of ${running}`]: 3,
      [`disk.device.write.bytes of ${running}-vda`]: SECTORS_WRITTEN * 512,
      [`disk.device.capacity of ${running}-vda`]: 8 * 2 ** 20,
    });
    expect(volumes[`cpu of ${running}`]).toBeGreaterThan(0);
    expect(volumes[`network.outgoing.bytes of instance-01-${running}-tap${running.slice(0, 8)}`]).toBeGreaterThan(0);
    expect(samples.find(({ name }) => name === "cpu").resource_metadata.display_name).toBe("café & <b> 007");
    expect(skipped).toEqual([
      "the domain has no metadata from Nova: not nova's; quit",
      // The guest has no driver for the balloon.
      ...["usage", "swap.in", "swap.out"].map((name) => `libvirt does not report it: memory.${name} of ${running}`),
    ]);
  });

  test("a shut-off domain gives its state and what it holds, and no counters", async () => {
    const samples = (await pollOnce(parts, "libvirt")).samples.filter(({ resource_id }) =>
      resource_id.includes(stopped),
    );
    expect(Object.fromEntries(samples.map(({ name, volume }) => [name, volume]))).toEqual({
      "power.state": 5,
      vcpus: 2,
      memory: 64,
      "disk.root.size": 20,
      "disk.ephemeral.size": 5,
    });
    expect(samples[0].resource_metadata).toMatchObject({ status: "stopped", flavor: { id: "gp-9", name: "big" } });
  });

  test("Ceilometer gives the same samples for the same guest", async () => {
    const newer = ["power.state", ...FLAVOR_METERS.map(({ name }) => name)];
    const pollsters = METER_NAMES.filter((name) => !newer.includes(name) && !name.endsWith(".delta"));
    const poll = async () => (await pollOnce(parts, "libvirt", { wants: (name) => pollsters.includes(name) })).samples;
    const config = `[DEFAULT]\nhost = compute-1\nlibvirt_uri = ${libvirt.uri}\n`;
    const before = await poll();
    const theirs = await pollWithCeilometer({ namespace: "compute", pollsters, config });
    const after = await poll();

    const withoutVolume = ({ volume, ...rest }) => rest;
    expect(theirs).toHaveLength(19);
    expect(before.map(withoutVolume)).toEqual(theirs.map(withoutVolume));
    for (const [index, { name, volume }] of theirs.entries()) {
      const [low, high] = [before[index].volume, after[index].volume].sort((a, b) => a - b);
      // The host may take back the emulator's pages at any time.
      const slack = name === "memory.resident" ? high / 2 : 0;
      expect(volume, name).toBeGreaterThanOrEqual(low - slack);
      expect(volume, name).toBeLessThanOrEqual(high + slack);
    }
  });

  test("a domain that goes away during the poll costs only its own samples", async () => {
    const brief = await libvirt.define("instance-03", novaMetadata());
    const resources = await parts.discoveries[0].discover(createPoll(), null);
    await libvirt.virsh("undefine", brief);
    const { samples, skipped } = await pollOnce(parts, "libvirt", { resources, wants: (name) => name === "vcpus" });
    expect(volumesOf(samples)).toEqual({ [`vcpus of ${running}`]: 2, [`vcpus of ${stopped}`]: 2 });
    expect(skipped).toEqual([`the domain went away during the poll: ${brief}`]);

    const disks = [brief, running, brief].map((uuid) => ({ uuid, device: "vda" }));
    const sizes = await new Virsh(libvirt.uri, options.environment).diskSizes(disks, AbortSignal.timeout(60_000));
    expect([...sizes.keys()]).toEqual([`${running}-vda`]);
  });

  test("a daemon that is away is a failure, with virsh's words for it", async () => {
    const away = partsOf(libvirtPlugin({ ...options, uri: `${libvirt.uri}-none` }));
    await expect(pollOnce(away, "libvirt")).rejects.toThrow(/^virsh: .*failed to connect to the hypervisor/);
  });
});
