// The objects are those of UCD-SNMP-MIB, UCD-DISKIO-MIB, IF-MIB and IP-MIB.
import type { Sample } from "../../pipeline/index.ts";

const UCD = "1.3.6.1.4.1.2021";
const DISK = `${UCD}.9.1`;
const DISK_IO = `${UCD}.13.15.1.1`;
const INTERFACE = "1.3.6.1.2.1.2.2.1";
const INTERFACE_X = "1.3.6.1.2.1.31.1.1.1";
const IP = "1.3.6.1.2.1.4";

export const COLUMNS = {
  diskPath: `${DISK}.2`,
  diskDevice: `${DISK}.3`,
  diskIoDevice: `${DISK_IO}.2`,
  interfaceName: `${INTERFACE}.2`,
  interfaceSpeed: `${INTERFACE}.5`,
  interfaceMac: `${INTERFACE}.6`,
  interfaceOfAddress: `${IP}.20.1.2`,
};

export type Table = "disks" | "diskIo" | "interfaces";

export interface Meter extends Pick<Sample, "name" | "type" | "unit"> {
  oid: string;
  /** The meter is this object less the one at `oid`. */
  takenFrom?: string;
  /** Set if `oid` is a column, whose rows are resources of their own. */
  table?: Table;
  /** The same counter in 64 bits. One of 32 wraps in half a minute at a gigabit. */
  wide?: string;
}

const meterOf =
  (type: Sample["type"]) =>
  (name: string, unit: string, oid: string, more?: Partial<Meter>): Meter => ({
    name: `hardware.${name}`,
    type,
    unit,
    oid,
    ...more,
  });
const [gauge, cumulative] = [meterOf("gauge"), meterOf("cumulative")];

export const METERS: Meter[] = [
  gauge("cpu.load.1min", "process", `${UCD}.10.1.3.1`),
  gauge("cpu.load.5min", "process", `${UCD}.10.1.3.2`),
  gauge("cpu.load.15min", "process", `${UCD}.10.1.3.3`),
  gauge("cpu.util", "%", `${UCD}.11.9.0`),
  gauge("memory.total", "KB", `${UCD}.4.5.0`),
  gauge("memory.used", "KB", `${UCD}.4.6.0`, { takenFrom: `${UCD}.4.5.0` }),
  gauge("memory.buffer", "KB", `${UCD}.4.14.0`),
  gauge("memory.cached", "KB", `${UCD}.4.15.0`),
  gauge("memory.swap.total", "KB", `${UCD}.4.3.0`),
  gauge("memory.swap.avail", "KB", `${UCD}.4.4.0`),
  gauge("system_stats.cpu.idle", "%", `${UCD}.11.11.0`),
  cumulative("system_stats.io.outgoing.blocks", "blocks", `${UCD}.11.57.0`),
  cumulative("system_stats.io.incoming.blocks", "blocks", `${UCD}.11.58.0`),
  cumulative("network.ip.incoming.datagrams", "datagrams", `${IP}.3.0`),
  cumulative("network.ip.outgoing.datagrams", "datagrams", `${IP}.10.0`),

  gauge("disk.size.total", "KB", `${DISK}.6`, { table: "disks" }),
  gauge("disk.size.used", "KB", `${DISK}.8`, { table: "disks" }),
  cumulative("disk.read.bytes", "B", `${DISK_IO}.3`, { table: "diskIo", wide: `${DISK_IO}.12` }),
  cumulative("disk.write.bytes", "B", `${DISK_IO}.4`, { table: "diskIo", wide: `${DISK_IO}.13` }),
  cumulative("disk.read.requests", "requests", `${DISK_IO}.5`, { table: "diskIo" }),
  cumulative("disk.write.requests", "requests", `${DISK_IO}.6`, { table: "diskIo" }),
  cumulative("network.incoming.bytes", "B", `${INTERFACE}.10`, { table: "interfaces", wide: `${INTERFACE_X}.6` }),
  cumulative("network.outgoing.bytes", "B", `${INTERFACE}.16`, { table: "interfaces", wide: `${INTERFACE_X}.10` }),
  cumulative("network.outgoing.errors", "packet", `${INTERFACE}.20`, { table: "interfaces" }),
];
