import { slices } from "../../base/index.ts";
import { type Environment, runProgram } from "../program.ts";

/** One domain's part of `virsh domstats`: `cpu.time`, `block.0.name` and so on. */
export type DomainStats = ReadonlyMap<string, string>;

export interface DiskSizes {
  capacity: number;
  allocation: number;
  physical: number;
}

/** A batch is one argument, and Linux allows those 128 KiB. */
const COMMANDS_PER_RUN = 500;
const STATS = ["--state", "--cpu-total", "--balloon", "--vcpu", "--interface", "--block", "--perf"];
const UUID = /^[0-9a-f-]{36}$/;
const DEVICE = /^[a-z][a-z0-9]*$/;

export function parseDomainStats(output: string): Map<string, DomainStats> {
  const domains = new Map<string, DomainStats>();
  let stats = new Map<string, string>();
  for (const line of output.split("\n")) {
    const name = /^Domain: '(.*)'$/.exec(line)?.[1];
    const equals = line.indexOf("=");
    if (name !== undefined) {
      stats = new Map();
      domains.set(name, stats);
    } else if (equals > 0) stats.set(line.slice(0, equals).trim(), line.slice(equals + 1));
  }
  return domains;
}

/** Reads a hypervisor over a read-only connection, with a run of virsh for all of its domains at once. */
export class Virsh {
  constructor(
    private readonly uri: string,
    private readonly environment: Environment,
  ) {}

  /** By the domain's name. */
  async stats(signal: AbortSignal): Promise<Map<string, DomainStats>> {
    return parseDomainStats(await this.run(["domstats", ...STATS], signal));
  }

  /** The XML of each domain, running or not, but for those that go away meanwhile. */
  async descriptions(signal: AbortSignal): Promise<string[]> {
    const uuids = (await this.run(["list", "--all", "--uuid"], signal)).split(/\s+/).filter((word) => UUID.test(word));
    const commands = uuids.map((uuid) => `dumpxml ${uuid}`);
    return (await this.runEach(commands, signal)).match(/^<domain [\s\S]*?^<\/domain>$/gm) ?? [];
  }

  /**
   * By `UUID-DEVICE`, for the disks that answer. `domstats` has figures of the same names, but for a qcow2 file they
   * mean something else than those that Ceilometer reports.
   */
  async diskSizes(disks: { uuid: string; device: string }[], signal: AbortSignal): Promise<Map<string, DiskSizes>> {
    const commands = disks
      .filter(({ uuid, device }) => UUID.test(uuid) && DEVICE.test(device))
      .map(({ uuid, device }) => `echo @${uuid}-${device}@; domblkinfo ${uuid} ${device}`);
    const answers = (await this.runEach(commands, signal)).matchAll(
      /@([\w-]+)@\s*Capacity:\s+(\d+)\s+Allocation:\s+(\d+)\s+Physical:\s+(\d+)/g,
    );
    return new Map(
      [...answers].map(([, disk, capacity, allocation, physical]) => [
        disk,
        { capacity: Number(capacity), allocation: Number(allocation), physical: Number(physical) },
      ]),
    );
  }

  /** virsh goes on after a command that fails, and ends as the last one did: here, one that needs only the connection. */
  private async runEach(commands: string[], signal: AbortSignal): Promise<string> {
    let output = "";
    for (const batch of slices(commands, COMMANDS_PER_RUN))
      output += await this.run([[...batch, "hostname"].join("; ")], signal);
    return output;
  }

  private run(args: string[], signal: AbortSignal): Promise<string> {
    const connection = ["--quiet", "--readonly", `--connect=${this.uri}`];
    return runProgram("virsh", [...connection, ...args], { environment: this.environment, signal });
  }
}
