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

const options = { enabled: true, host: "node-1", args: [], environment: process.env };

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

test("it is off unless asked for", () => {
  expect(() => partsOf(ipmiPlugin({ ...options, enabled: false }))).toThrow(Disabled);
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
    new Disabled("the BMC has no Intel Node Manager"),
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

  test("Ceilometer gives the same samples, but that it calls watts a current", async () => {
    const ours = [...(await pollSensors()).samples, ...(await pollNodeManager(ANSWERS)).samples].map((sample) =>
      sample.name === "hardware.ipmi.power" ? { ...sample, name: "hardware.ipmi.current" } : sample,
    );
    const theirs = await pollWithCeilometer({
      namespace: "ipmi",
      pollsters: [...new Set(ours.map(({ name }) => name))],
      config: "[DEFAULT]\nhost = node-1\n",
      ipmitool: [...bmc.args, "-P", BMC_PASSWORD],
      answers: {
        ...Object.fromEntries(Object.entries(ANSWERS).map(([key, value]) => [key.replace("0x06", "0x6"), value])),
        // It first makes sure that the sensors are set up, and that both controllers are Intel's.
        "raw 0x0a 0x2c 0x00": " 01\n",
        "raw 0x06 0x01": " 21 01 01 20 02 bf 57 01 00 49 00 01 07 50 0b\n",
        "-b 0x6 -t 0x2c raw 0x06 0x01": " 50 01 02 15 02 21 57 01 00 02 0b 02 09 10 01\n",
      },
    });
    expect(theirs).toHaveLength(13);
    expect(comparable(ours)).toEqual(theirs);
  });
});
