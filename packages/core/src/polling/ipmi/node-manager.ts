// Intel's Node Manager: a controller behind the BMC, with commands of its own.
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../../base/index.ts";
import type { Sample } from "../../pipeline/index.ts";
import type { Poll, Pollster } from "../pollster.ts";
import { ProgramFailed } from "../program.ts";
import type { Ipmitool } from "./ipmitool.ts";

/** The manufacturer's number, which opens each request and each answer. */
const INTEL = [0x57, 0x01, 0x00];
const OEM_FUNCTION = 0x2e;
const GET_VERSION = [0xca, ...INTEL];
const VERSION_3 = 5;
const statistics = (mode: number) => [0xc8, ...INTEL, mode, 0, 0];
const cups = (parameter: number) => [0x65, ...INTEL, parameter];

/** `at` and `size` place the value, little-endian, in the answer after the manufacturer's number. */
const METERS = [
  { name: "power", unit: "W", since: 1, request: statistics(1), at: 0, size: 2 },
  { name: "temperature", unit: "C", since: 1, request: statistics(2), at: 0, size: 2 },
  { name: "airflow", unit: "CFM", since: VERSION_3, request: statistics(4), at: 0, size: 2 },
  { name: "outlet_temperature", unit: "C", since: VERSION_3, request: statistics(5), at: 0, size: 2 },
  { name: "cups", unit: "CUPS", since: VERSION_3, request: cups(1), at: 0, size: 2 },
  { name: "cpu_util", unit: "%", since: VERSION_3, request: cups(5), at: 0, size: 8 },
  { name: "mem_util", unit: "%", since: VERSION_3, request: cups(5), at: 8, size: 8 },
  { name: "io_util", unit: "%", since: VERSION_3, request: cups(5), at: 16, size: 8 },
].map((meter) => ({ ...meter, name: `hardware.ipmi.node.${meter.name}` }));

const hex = (byte: number) => `0x${byte.toString(16).padStart(2, "0")}`;

const HEADER_SIZE = 5;
const OEM_RECORD = 0xc0;
const DISCOVERY_RECORD = Buffer.from([...INTEL, 0x0d, 0x01]);

/** ipmitool's arguments for reaching the Node Manager, if one of the BMC's records announces it. */
function bridgeIn(records: Buffer): string[] | undefined {
  for (let at = 0; at + HEADER_SIZE <= records.length; at += HEADER_SIZE + records[at + 4]) {
    const body = records.subarray(at + HEADER_SIZE, at + HEADER_SIZE + records[at + 4]);
    if (records[at + 3] === OEM_RECORD && body.length >= 7 && DISCOVERY_RECORD.equals(body.subarray(0, 5)))
      return ["-b", hex(body[6] >> 4), "-t", hex(body[5])];
  }
}

export class NodeManagerPollster implements Pollster {
  readonly name = "ipmi.node_manager";
  readonly namespaces = ["ipmi"];
  readonly local = true;
  readonly meters = METERS.map(({ name }) => name);
  /** Null once the BMC's records are known to name none. */
  private found?: { bridge: string[]; version: number } | null;

  constructor(
    private readonly ipmitool: Ipmitool,
    private readonly host: string,
  ) {}

  async poll(poll: Poll): Promise<Sample[]> {
    if (this.found === undefined) this.found = await this.find(poll.signal);
    const { bridge, version } = this.found ?? poll.disable("The BMC has no Intel Node Manager");
    const samples: Sample[] = [];
    let refusal: unknown;
    for (const { name, unit, since, request, at, size } of METERS) {
      if (version < since || !poll.wants(name)) continue;
      try {
        const answer = await poll.cached(`ipmi.raw ${request}`, () => this.ask(bridge, request, poll.signal));
        if (answer.length < at + size) throw new ProgramFailed("the Node Manager's answer is too short");
        samples.push({
          name,
          type: "gauge",
          unit,
          volume: size === 8 ? Number(answer.readBigUInt64LE(at)) : answer.readUInt16LE(at),
          user_id: null,
          project_id: null,
          resource_id: this.host,
          timestamp: poll.clock(),
          resource_metadata: { node: this.host },
          source: "openstack",
        });
      } catch (error) {
        if (!(error instanceof ProgramFailed)) throw error;
        poll.skip("the Node Manager gave no reading", `${name}: ${messageOf(error)}`);
        refusal = error;
      }
    }
    if (samples.length === 0 && refusal) throw refusal;
    return samples;
  }

  private async find(signal: AbortSignal) {
    const folder = await mkdtemp(join(tmpdir(), "orzo-sdr-"));
    try {
      const file = join(folder, "records");
      await this.ipmitool(["sdr", "dump", file], signal);
      const bridge = bridgeIn(await readFile(file));
      return bridge ? { bridge, version: (await this.ask(bridge, GET_VERSION, signal))[0] } : null;
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  private async ask(bridge: string[], request: number[], signal: AbortSignal): Promise<Buffer> {
    const output = await this.ipmitool([...bridge, "raw", ...[OEM_FUNCTION, ...request].map(hex)], signal);
    const answer = Buffer.from(output.replace(/\s/g, ""), "hex");
    if (answer.length <= INTEL.length || INTEL.some((byte, index) => answer[index] !== byte))
      throw new ProgramFailed("the answer is not a Node Manager's");
    return answer.subarray(INTEL.length);
  }
}
