// What the tests' tiny guest cannot show. The names are those of `domstats` in virsh(1).
import { expect, test, vi } from "vitest";
import { novaMetadata } from "../../../test/peers/libvirt.ts";
import { pollOnce } from "../../../test/peers/pollsters.ts";
import { InstanceDiscovery } from "./discovery.ts";
import { parseDomain } from "./instance.ts";
import { LibvirtPollster } from "./libvirt-pollster.ts";
import { parseDomainStats } from "./virsh.ts";

const XML = `<domain type='kvm'><name>vm</name><uuid>u1</uuid><metadata>${novaMetadata()}</metadata><devices>
  <interface type='bridge'>
    <mac address='fa:16:3e:00:00:01'/><source bridge='br-int'/><target dev='tap1'/>
    <virtualport type='openvswitch'><parameters interfaceid='port-1'/></virtualport>
    <filterref filter='nova-vm-fa163e'><parameter name='IP' value='10.0.0.2'/></filterref>
  </interface>
  <interface type='hostdev'><mac address='fa:16:3e:00:00:02'/></interface>
</devices></domain>`;

function hypervisor(session?) {
  let lines = "";
  const virsh = {
    descriptions: async () => [XML],
    stats: async () => parseDomainStats(`Domain: 'vm'\n  state.state=1\n  ${lines.replaceAll(" ", "\n  ")}\n`),
    // Every test here thereby shows that the other meters do without.
    diskSizes: () => Promise.reject(new Error("the storage is away")),
  };
  const parts = {
    pollsters: [new LibvirtPollster(virsh, "host")],
    discoveries: [new InstanceDiscovery(virsh, session)],
  };
  return async (meter, stats = "") => {
    lines = stats;
    return (await pollOnce(parts, "libvirt", { wants: (name) => name === meter })).samples[0];
  };
}

const VCPUS = "cpu.time=900 vcpu.current=2 vcpu.maximum=4 vcpu.0.time=100 vcpu.0.wait=5 vcpu.3.time=200";

test.each([
  ["cpu", `${VCPUS} vcpu.3.wait=7`, 312],
  ["cpu", VCPUS, 900],
  ["memory.usage", "balloon.available=4096 balloon.usable=3072 balloon.unused=1024", 1],
  ["memory.usage", "balloon.available=4096 balloon.unused=1024", 3],
  ["memory.swap.in", "balloon.swap_in=512 balloon.swap_out=2048", 0.5],
  ["memory.swap.out", "balloon.swap_in=512 balloon.swap_out=2048", 2],
  ["perf.cpu.cycles", "perf.cpu_cycles=77", 77],
  ["perf.cpu.cycles", "perf.instructions=77", undefined],
])("%s of %s is %s", async (meter, stats, volume) => {
  expect((await hypervisor()(meter, stats))?.volume).toBe(volume);
});

const received = (bytes) => `net.count=2 net.0.name=tap0 net.0.rx.bytes=1 net.1.name=tap1 net.1.rx.bytes=${bytes}`;

test("an interface with a filter is named after it", async () => {
  expect(await hypervisor()("network.incoming.bytes", received(40))).toMatchObject({
    volume: 40,
    resource_id: "nova-vm-fa163e",
    resource_metadata: {
      name: "tap1",
      vnic_name: "nova-vm-fa163e",
      parameters: { ip: "10.0.0.2", interfaceid: "port-1", bridge: "br-int" },
    },
  });
});

test("an instance's name stays the text that its user gave", () => {
  const name = `&amp;lt;&#233; ${"&amp;".repeat(240)}\n&lt;/domain&gt; `;
  expect(parseDomain(XML.replace(">web<", () => `>${name}<`)).instance.displayName).toBe(
    `&lt;é ${"&".repeat(240)}\n</domain> `,
  );
});

test("a delta starts at zero, and survives a reset of its counter", async () => {
  const poll = hypervisor();
  const deltas = [];
  for (const bytes of [100, 160, 30]) deltas.push((await poll("network.incoming.bytes.delta", received(bytes))).volume);
  expect(deltas).toEqual([0, 60, 30]);
});

test("a flavor's id comes from Nova once, and there is none while Nova is away", async () => {
  const getJson = vi.fn(async (_url, schema) => schema.parse({ flavors: [{ id: "7", name: "m1.tiny" }] }));
  getJson.mockRejectedValueOnce(new Error("away"));
  const poll = hypervisor({ endpoints: async () => ["http://nova.invalid/v2.1"], getJson });
  const ids = [];
  for (let round = 0; round < 3; round++) ids.push((await poll("vcpus")).resource_metadata.flavor.id);
  expect(ids).toEqual([null, "7", "7"]);
  expect(getJson.mock.calls.map(([url]) => url.href)).toEqual(
    Array(2).fill("http://nova.invalid/v2.1/flavors?is_public=None"),
  );
});
