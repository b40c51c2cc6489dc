import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { NEEDS } from "../../../../../scripts/lib/needs.mjs";
import { scratchFolder } from "../../../test/fixtures.ts";
import { BMC_PASSWORD, startBmc } from "../../../test/peers/ipmi.ts";
import { comparable, partsOf, pollOnce, pollWithCeilometer, volumesOf } from "../../../test/peers/pollsters.ts";
import { Disabled } from "../pollster.ts";
import { ProgramFailed } from "../program.ts";
import { ipmiPlugin } from "./index.ts";
import { ipmitoolWith } from "./ipmitool.ts";
import { NodeManagerPollster } from "./node-manager.ts";

const options = { host: "node-1", args: [], environment: process.env };

// The simulator has no Node Manager. These stand in for its answers, laid out as its specification has them.
const RAW = "-b 0x06 -t 0x2c raw 0x2e";
const statistics = (current) => ` 57 01 00 ${current} 10 00 90 01 50 00 10 20 30 40 05\n 00 00 00 50\n`;
const ANSWERS = {
  [`${RAW} 0xca 0x57 0x01 0x00`]: " 57 01 00 05 03 00 03 01\n",
  [`${RAW} 0xc8 0x57 0x01 0x00 0x01 0x00 0x00`]: statistics("2c 01"),
  [`${RAW} 0xc8 0x57 0x01 0x00 0x02 0x00 0x00`]: statistics("17 00"),
  [`${RAW} 0xc8 0x57 0x01 0x00 0x04 0x00 0x00`]: statistics("be 00"),
  [`${RAW} 0xc8 0x57 0x01 0x00 0x05 0x00 0x00`]: statistics("25 00"),
  [`${RAW} 0x65 0x57 0x01 0x00 0x01`]: " 57 01 00 2e 00\n",
  [`${RAW} 0x65 0x57 0x01 0x00 0x05`]: ` 57 01 00${["33", "05", "01"].map((low) => ` ${low}${" 00".repeat(7)}`).join("")}\n`,
};

test("it is off on a host without a BMC", () => {
  const plugin = ipmiPlugin({ ...options, devices: [join(scratchFolder(), "ipmi0")] });
  expect(() => partsOf(plugin)).toThrow(/^This host has no .*ipmi0, and ipmi.arguments names no other BMC$/);
});

test("the password is not among ipmitool's arguments", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "ipmitool"), '#!/bin/sh\necho "$@"\n', { mode: 0o755 });
  const ipmitool = ipmitoolWith({ args: ["-U", "me"], password: BMC_PASSWORD, environment: { PATH: folder } });
  expect(await ipmitool(["sdr"], new AbortController().signal)).toBe("-U me -E sdr\n");
});

test("a BMC whose records name no Node Manager disables that pollster", async () => {
  const pollster = new NodeManagerPollster(async ([, , file]) => writeFileSync(file, Buffer.alloc(20)), "node-1");
  await expect(pollOnce({ pollsters: [pollster] }, pollster.name)).rejects.toThrow(
    new Disabled("The BMC has no Intel Node Manager"),
  );
});

describe.skipIf(!NEEDS.ipmi.isMet())("on a simulated BMC", () => {
  let bmc: Awaited<ReturnType<typeof startBmc>>;
  beforeAll(async () => {
    bmc = await startBmc();
  });
  afterAll(() => bmc?.stop());

  const pollSensors = (password = BMC_PASSWORD) =>
    pollOnce(partsOf(ipmiPlugin({ ...options, args: bmc.args, password })), "ipmi.sensors");

  function pollNodeManager(answers) {
    const ipmitool = async (command) => {
      if (!command.includes("raw")) return bmc.ipmitool(...command);
      return answers[command.join(" ")] ?? Promise.reject(new ProgramFailed("Invalid command"));
    };
    return pollOnce({ pollsters: [new NodeManagerPollster(ipmitool, "node-1")] }, "ipmi.node_manager");
  }

  test("each kind of sensor is read, and one without a reading is counted", async () => {
    const { samples, skipped } = await pollSensors();
    expect(samples.map(({ name, resource_id, volume, unit }) => `${name} ${resource_id} ${volume} ${unit}`)).toEqual([
      "hardware.ipmi.current node-1-ps1_current_(0x3) 0.6 Amps",
      "hardware.ipmi.fan node-1-fan_1_(0x5) 5400 RPM",
      "hardware.ipmi.power node-1-pwr_consumption_(0x4) 168 W",
      "hardware.ipmi.temperature node-1-inlet_temp_(0x1) 23 C",
      "hardware.ipmi.voltage node-1-12v_rail_(0x2) 12.1 V",
    ]);
    expect(skipped).toEqual(["the sensor has no reading: Fan 2 (0x6): Disabled"]);
  });

  test("a wrong password is a failure that does not quote it", async () => {
    await expect(pollSensors("wrong-s3cret")).rejects.toThrow(/^ipmitool: (?!.*s3cret).*Unable to establish/);
  });

  test("an old Node Manager is asked only what it knows, and a refusal costs one meter", async () => {
    const [version, power] = Object.keys(ANSWERS);
    const { samples, skipped } = await pollNodeManager({ [version]: " 57 01 00 03 02", [power]: ANSWERS[power] });
    expect(volumesOf(samples)).toEqual({ "hardware.ipmi.node.power of node-1": 300 });
    expect(skipped).toEqual(["the Node Manager gave no reading: hardware.ipmi.node.temperature: Invalid command"]);
  });

  test("a Node Manager of version 3 gives all its meters", async () => {
    const { samples } = await pollNodeManager(ANSWERS);
    expect(samples.map(({ name, volume, unit }) => `${name.split(".").pop()} ${volume} ${unit}`).join(", ")).toBe(
      "airflow 190 CFM, cpu_util 51 %, cups 46 CUPS, io_util 1 %, mem_util 5 %, outlet_temperature 37 C, power 300 W, temperature 23 C",
    );
  });

  test("Ceilometer gives the same samples of the sensors, but that it calls watts a current", async () => {
    const ours = (await pollSensors()).samples.map((sample) =>
      sample.name === "hardware.ipmi.power" ? { ...sample, name: "hardware.ipmi.current" } : sample,
    );
    const theirs = await pollWithCeilometer({
      namespace: "ipmi",
      pollsters: ["temperature", "voltage", "current", "fan"].map((kind) => `hardware.ipmi.${kind}`),
      config: "[DEFAULT]\nhost = node-1\n",
      ipmitool: [...bmc.args, "-P", BMC_PASSWORD],
    });
    expect(comparable(ours)).toEqual(theirs);
  });
});
