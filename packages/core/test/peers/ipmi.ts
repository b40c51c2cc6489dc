// OpenIPMI's simulated BMC on a loopback port.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { daemon, eventually, freePort } from "../../../../scripts/lib/loopback.mjs";

export const BMC_PASSWORD = "bmc-s3cret";

// The codes are those of the IPMI 2.0 specification, tables 42-3 and 43-15. A reading is raw × scale × 10^exponent.
const SENSORS = [
  { name: "Inlet Temp", type: 1, unit: 1, raw: 23 },
  { name: "12V Rail", type: 2, unit: 4, raw: 121, exponent: -1 },
  { name: "PS1 Current", type: 3, unit: 5, raw: 6, exponent: -1 },
  { name: "Pwr Consumption", type: 3, unit: 6, raw: 84, scale: 2 },
  { name: "Fan 1", type: 4, unit: 18, raw: 45, scale: 120 },
  { name: "Fan 2", type: 4, unit: 18, raw: 0, disabled: true },
];

const record = (type, body) => [0, 0, 0x51, type, body.length, ...body];

function fullSensorRecord({ name, type, unit, scale = 1, exponent = 0 }, number) {
  const body = new Array(42).fill(0);
  const fields = { 0: 0x20, 2: number, 3: 7, 4: 1, 5: 0x45, 7: type, 8: 1, 16: unit, 19: scale, 29: 255 };
  Object.assign(body, fields, { 24: (exponent & 15) << 4 });
  return record(1, [...body, 0xc0 | name.length, ...Buffer.from(name)]);
}

/** Says that a Node Manager is at address 0x2c on channel 6. */
const NODE_MANAGER_RECORD = record(0xc0, [0x57, 1, 0, 0x0d, 1, 0x2c, 0x60, 0x19, 0x18, 0x1a, 0x1b]);

const addRecord = (bytes) => `main_sdr_add 0x20 ${bytes.join(" ")}`;

const COMMANDS = [
  "mc_setbmc 0x20",
  "mc_add 0x20 0 no-device-sdrs 0x23 9 8 0x9f 0x1291 0xf02",
  ...SENSORS.flatMap((sensor, index) => {
    const [number, none] = [index + 1, "0".repeat(15)];
    const scanning = sensor.disabled ? "no-scanning" : "scanning";
    return [
      `sensor_add 0x20 0 ${number} ${sensor.type} 1`,
      addRecord(fullSensorRecord(sensor, number)),
      `sensor_set_value 0x20 0 ${number} ${sensor.raw} 0`,
      `sensor_set_event_support 0x20 0 ${number} enable ${scanning} per-state ${none} ${none} ${none} ${none}`,
    ];
  }),
  addRecord(NODE_MANAGER_RECORD),
  "mc_enable 0x20",
];

const configuration = (port) => `
name "bmc"
set_working_mc 0x20
startlan 1
  addr 127.0.0.1 ${port}
  priv_limit admin
  allowed_auths_admin md5
  guid a123456789abcdefa123456789abcdef
endlan
user 2 true "meter" "${BMC_PASSWORD}" admin 10 md5
`;

export async function startBmc() {
  const folder = mkdtempSync(join(tmpdir(), "orzo-bmc-"));
  const [port, conf, commands] = [await freePort(), join(folder, "lan.conf"), join(folder, "bmc.emu")];
  writeFileSync(conf, configuration(port));
  writeFileSync(commands, `${COMMANDS.join("\n")}\n`);
  const kill = daemon("ipmi_sim", ["-c", conf, "-f", commands, "-s", folder, "-n"]);
  const args = ["-I", "lanplus", "-C", "3", "-H", "127.0.0.1", "-p", String(port), "-U", "meter"];
  const env = { ...process.env, IPMI_PASSWORD: BMC_PASSWORD };
  const ipmitool = async (...command) =>
    (await promisify(execFile)("ipmitool", [...args, "-E", ...command], { env })).stdout;
  await eventually(() => ipmitool("-N", "1", "-R", "1", "sdr", "info"), 60);
  return {
    args,
    ipmitool,
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
