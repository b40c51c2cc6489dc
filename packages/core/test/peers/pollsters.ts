import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { createPoll } from "../../src/polling/poll.ts";
import { disable } from "../../src/polling/pollster.ts";

/** Without their times, and in an order that lets two lists be compared. */
export const comparable = (samples) =>
  samples
    .map(({ timestamp, message_id, ...rest }) => rest)
    .sort((a, b) => `${a.name} ${a.resource_id}`.localeCompare(`${b.name} ${b.resource_id}`));

/** See ceilometer_pollsters.py for `job`. */
export async function pollWithCeilometer(job) {
  const args = [join(import.meta.dirname, "ceilometer_pollsters.py"), JSON.stringify(job)];
  const env = { ...process.env, LIBVIRT_AUTOSTART: "0" };
  return comparable(JSON.parse((await promisify(execFile)("/usr/bin/python3", args, { env })).stdout));
}

export const partsOf = (plugin) => plugin.setup({ options: {}, log: console, disable });

/** Polls once as the agent would: with the pollster's discovery, unless `options` has resources. */
export async function pollOnce(parts, name, options = {}) {
  const skipped = [];
  const given = { skip: (reason, example) => skipped.push(`${reason}: ${example}`), ...options };
  const pollster = parts.pollsters.find((one) => one.name === name);
  const [discoveryName, parameter = null] = pollster.discovery?.split(":") ?? [];
  const discovery = parts.discoveries?.find((one) => one.name === discoveryName);
  const resources = options.resources ?? (await discovery?.discover(createPoll(given), parameter));
  const samples = await pollster.poll(createPoll({ ...given, resources }));
  return { samples: comparable(samples.filter((sample) => options.wants?.(sample.name) ?? true)), skipped };
}

/** By `NAME of RESOURCE`. */
export const volumesOf = (samples) =>
  Object.fromEntries(samples.map(({ name, resource_id, volume }) => [`${name} of ${resource_id}`, volume]));
