// A libvirtd of its own, in a temporary folder and a network namespace that leads nowhere, with guests under emulation.
import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { daemon, eventually } from "../../../../scripts/lib/loopback.mjs";

export const SECTORS_WRITTEN = 3;

/** Writes to its disk, then hands over to the network card's boot ROM, which asks for an address. */
function bootSector() {
  const sector = Buffer.alloc(512);
  sector.set(
    [
      [0xb8, SECTORS_WRITTEN, 0x03], // mov ax: write so many sectors
      [0xb9, 0x02, 0x00], // mov cx: cylinder 0, sector 2
      [0xb6, 0x00], // mov dh: head 0
      [0xbb, 0x00, 0x7c], // mov bx: from this code
      [0xcd, 0x13], // int 13h: the disk service
      [0xcd, 0x18], // int 18h: the next boot device
    ].flat(),
  );
  sector.writeUInt16LE(0xaa55, 510);
  return sector;
}

/** As Nova's libvirt driver writes it. */
export const novaMetadata = ({ name = "web", flavor = 'name="m1.tiny"', version = "1.1" } = {}) => `
  <nova:instance xmlns:nova="http://openstack.org/xmlns/libvirt/nova/${version}">
    <nova:package version="26.2.2"/>
    <nova:name>${name}</nova:name>
    <nova:creationTime>2024-03-01 10:00:00</nova:creationTime>
    <nova:flavor ${flavor}>
      <nova:memory>64</nova:memory><nova:disk>20</nova:disk><nova:swap>0</nova:swap>
      <nova:ephemeral>5</nova:ephemeral><nova:vcpus>2</nova:vcpus>
    </nova:flavor>
    <nova:owner>
      <nova:user uuid="a1f4684e58bd4c88aefd2ecb0783b497">alice</nova:user>
      <nova:project uuid="d99c829753f64057bc0f2030da309943">shop</nova:project>
    </nova:owner>
    <nova:root type="image" uuid="bdaf114a-35e9-4163-accd-226d5944bf11"/>
  </nova:instance>`;

const domainXml = ({ name, uuid, metadata, disk }) => `
<domain type="qemu">
  <name>${name}</name><uuid>${uuid}</uuid>
  <metadata>${metadata}</metadata>
  <memory unit="MiB">64</memory><vcpu>2</vcpu>
  <os><type arch="x86_64" machine="pc">hvm</type></os>
  <devices>
    <disk type="file" device="disk">
      <driver name="qemu" type="raw"/><source file="${disk}"/><target dev="vda" bus="virtio"/><boot order="1"/>
    </disk>
    <disk type="file" device="cdrom"><target dev="hdc" bus="ide"/></disk>
    <interface type="ethernet">
      <mac address="fa:16:3e:00:00:01"/><target dev="tap${uuid.slice(0, 8)}"/><model type="virtio"/><boot order="2"/>
    </interface>
    <controller type="usb" model="none"/>
    <memballoon model="virtio"/>
  </devices>
</domain>`;

export async function startLibvirt() {
  const folder = mkdtempSync(join(tmpdir(), "orzo-virt-"));
  mkdirSync(join(folder, "config/libvirt"), { recursive: true });
  writeFileSync(join(folder, "config/libvirt/qemu.conf"), 'stdio_handler = "file"\nmax_core = 0\n');
  const variables = Object.entries({
    HOME: folder,
    XDG_CONFIG_HOME: join(folder, "config"),
    XDG_CACHE_HOME: join(folder, "cache"),
    XDG_RUNTIME_DIR: folder,
    // Without a bus to go to, it would look for the machine's.
    DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${folder}/none`,
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${folder}/none`,
  }).map((pair) => pair.join("="));
  // As any user but root, libvirtd keeps to those folders.
  const namespaces = ["--map-user=1", "--map-group=1", "--keep-caps", "--net"];
  const kill = daemon("unshare", [...namespaces, "env", ...variables, "/usr/sbin/libvirtd"]);
  const uri = `qemu+unix:///session?socket=${folder}/libvirt/libvirt-sock`;
  const virsh = async (...args) =>
    (
      await promisify(execFile)("virsh", ["-q", "-c", uri, ...args], {
        env: { ...process.env, LIBVIRT_AUTOSTART: "0" },
      })
    ).stdout;

  /** Guests outlive their daemon. */
  function killGuests() {
    const run = join(folder, "libvirt/qemu/run");
    for (const file of readdirSync(folder, { recursive: true }).map((name) => join(folder, name))) {
      if (file.startsWith(run) && file.endsWith(".pid") && !file.endsWith("driver.pid"))
        process.kill(Number(readFileSync(file, "utf8")), "SIGKILL");
    }
  }
  process.on("exit", killGuests);
  async function stop() {
    process.off("exit", killGuests);
    await kill();
    killGuests();
    rmSync(folder, { recursive: true, force: true });
  }
  await eventually(() => virsh("list")).catch(async (error) => {
    await stop();
    throw error;
  });

  return {
    uri,
    virsh,
    /** Defines a guest with a sparse disk of 8 MiB, and gives its UUID. */
    async define(name, metadata) {
      const [uuid, disk, file] = [randomUUID(), join(folder, `${name}.img`), join(folder, `${name}.xml`)];
      writeFileSync(disk, bootSector());
      truncateSync(disk, 8 * 2 ** 20);
      writeFileSync(file, domainXml({ name, uuid, metadata, disk }));
      await virsh("define", file);
      return uuid;
    },
    stop,
  };
}
