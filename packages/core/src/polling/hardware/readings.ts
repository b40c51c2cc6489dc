import { groupBy } from "../../base/index.ts";
import { COLUMNS, type Meter, type Table } from "./meters.ts";
import type { Reader, Value } from "./session.ts";

interface Row {
  /** Follows the host's id, after a dot, in the id of the row's resource. */
  part?: string;
  metadata?: Record<string, unknown>;
}

export type Reading = Row & { meter: Meter; volume: number };

/** Load averages come as text. */
const numberOf = (value: Value | undefined) => (typeof value === "number" ? value : Number.parseFloat(String(value)));

const rowsFrom = (names: Map<string, Value>, describe: (name: string, index: string) => Record<string, unknown>) =>
  new Map([...names].map(([index, name]) => [index, { part: String(name), metadata: describe(String(name), index) }]));

const ROWS: Record<Table, (reader: Reader) => Promise<Map<string, Row>>> = {
  async disks(reader) {
    const paths = await reader.column(COLUMNS.diskPath);
    return rowsFrom(await reader.column(COLUMNS.diskDevice), (device, index) => ({
      path: paths.get(index)?.toString() ?? null,
      device,
    }));
  },
  diskIo: async (reader) => rowsFrom(await reader.column(COLUMNS.diskIoDevice), (device) => ({ device })),
  async interfaces(reader) {
    const speeds = await reader.column(COLUMNS.interfaceSpeed);
    const macs = await reader.column(COLUMNS.interfaceMac);
    const owners = await reader.column(COLUMNS.interfaceOfAddress);
    const addresses = new Map([...owners].map(([address, index]) => [String(index), address]));
    return rowsFrom(await reader.column(COLUMNS.interfaceName), (name, index) => {
      const [speed, mac] = [speeds.get(index), macs.get(index)];
      return {
        name,
        speed: typeof speed === "number" ? speed / 8 : null,
        mac: Buffer.isBuffer(mac) ? mac.toString("hex") : null,
        ip: addresses.get(index) ?? "",
      };
    });
  },
};

async function readScalars(reader: Reader, meters: Meter[]): Promise<Reading[]> {
  const values = await reader.get([...new Set(meters.flatMap(({ oid, takenFrom = oid }) => [oid, takenFrom]))]);
  return meters.map((meter) => {
    const value = numberOf(values.get(meter.oid));
    return { meter, volume: meter.takenFrom ? numberOf(values.get(meter.takenFrom)) - value : value };
  });
}

async function readTable(reader: Reader, table: Table, meters: Meter[]): Promise<Reading[]> {
  const rows = await ROWS[table](reader);
  const readings: Reading[] = [];
  for (const meter of rows.size > 0 ? meters : []) {
    const wide = meter.wide ? await reader.column(meter.wide) : new Map<string, Value>();
    const narrow = [...rows.keys()].every((index) => wide.has(index)) ? wide : await reader.column(meter.oid);
    for (const [index, row] of rows)
      readings.push({ meter, volume: numberOf(wide.get(index) ?? narrow.get(index)), ...row });
  }
  return readings;
}

/** Asks one thing at a time, which small devices need. What the agent does not have is left out. */
export async function readMeters(reader: Reader, meters: Meter[]): Promise<Reading[]> {
  const readings: Reading[][] = [];
  for (const [table, group] of groupBy(meters, (meter) => meter.table))
    readings.push(await (table ? readTable(reader, table, group) : readScalars(reader, group)));
  return readings.flat().filter(({ volume }) => Number.isFinite(volume));
}
