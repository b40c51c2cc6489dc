import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { BMC_PASSWORD, startBmc } from "../packages/core/test/peers/ipmi.ts";
import { novaMetadata } from "../packages/core/test/peers/libvirt.ts";
import { AUTH_PASSWORD, COMMUNITY, PRIVACY_PASSWORD, startSnmpd } from "../packages/core/test/peers/snmpd.ts";
import { eventually } from "../scripts/lib/loopback.mjs";
import { NEEDS } from "../scripts/lib/needs.mjs";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

/** For libvirt's test driver, which lives inside virsh. */
const HYPERVISOR = `<node><domain type="test">
  <name>instance-01</name><uuid>6695eb01-f6a4-4304-99aa-97f2502e193f</uuid><metadata>${novaMetadata()}</metadata>
  <memory>65536</memory><os><type>hvm</type></os>
</domain></node>`;

test.skipIf(![NEEDS.libvirt, NEEDS.snmpd, NEEDS.ipmi].every((need) => need.isMet()))(
  "the program meters a hypervisor, SNMP hosts and a BMC, and shows none of their secrets",
  async () => {
    const [snmpd, bmc, folder] = [await startSnmpd(), await startBmc(), scratchFolder()];
    onTestFinished(snmpd.stop);
    onTestFinished(bmc.stop);
    const resources = [
      `snmp://${COMMUNITY}@${snmpd.address}`,
      `snmp://md5:not ${AUTH_PASSWORD}@${snmpd.address}?priv_proto=aes128&priv_password=not ${PRIVACY_PASSWORD}`,
    ];
    const sources = [
      { name: "hardware", interval: 600, meters: ["hardware.*"], resources },
      { name: "instances", interval: 600, meters: ["vcpus"] },
    ];
    writeFileSync(join(folder, "polling.yaml"), JSON.stringify({ sources }));
    writeFileSync(join(folder, "node.xml"), HYPERVISOR);
    const orzo = await orzoForTest({
      env: { ORZO_IPMI_PASSWORD: BMC_PASSWORD },
      settings: {
        "polling.file": join(folder, "polling.yaml"),
        "polling.namespaces": "compute,central,ipmi",
        "polling.host": "node-1",
        "libvirt.uri": `test://${folder}/node.xml`,
        "ipmi.arguments": bmc.args.join(" "),
        "log.level": "debug",
      },
    });

    await eventually(async () => {
      const { body } = await orzo.request("GET", "/v1/resource/generic");
      const placed = body.flatMap(({ type, metrics }) => Object.keys(metrics).map((name) => `${name} on ${type}`));
      expect(placed).toEqual(
        expect.arrayContaining([
          "vcpus on instance",
          "hardware.memory.total on host",
          "hardware.disk.size.used on host_disk",
          "hardware.network.incoming.bytes on host_network_interface",
          "hardware.ipmi.temperature on ipmi_sensor",
          "hardware.ipmi.fan on ipmi_sensor",
        ]),
      );
    }, 100);
    const { body: instances } = await orzo.request("GET", "/v1/resource/instance");
    expect(instances).toMatchObject([{ display_name: "web", host: "node-1", flavor_name: "m1.tiny" }]);

    const status = await eventually(async () => {
      const text = JSON.stringify((await orzo.request("GET", "/trpc/pollsters.list")).body);
      expect(text).toContain(`snmp://${snmpd.address}: `);
      return text;
    }, 60);
    const stored = await orzo.request("GET", "/v1/resource/generic?details=true");
    expect(status + JSON.stringify(stored.body) + orzo.output.stderr).not.toContain("s3cret");
  },
);
