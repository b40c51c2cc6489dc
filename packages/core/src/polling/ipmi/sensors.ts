import type { Sample } from "../../pipeline/index.ts";
import type { Pollster } from "../pollster.ts";
import type { Ipmitool } from "./ipmitool.ts";

const SENSOR_TYPES = ["temperature", "voltage", "current", "fan"];
const UNITS = new Map([
  ["Watts", "W"],
  ["Volts", "V"],
]);

interface Sensor {
  id: string;
  type: string;
  reading: string;
}

/** Reads `ipmitool sdr -v`. Discrete sensors have states rather than readings, and are left out. */
export function parseSensors(output: string): Sensor[] {
  return output.split(/^(?=Sensor ID\s*:)/m).flatMap((block) => {
    const id = /^Sensor ID\s*: (.+)/.exec(block)?.[1];
    const type = /^ Sensor Type \((?:Threshold|Analog)\)\s*: (\S+)/m.exec(block)?.[1];
    const reading = /^ Sensor Reading\s*:(.*)/m.exec(block)?.[1];
    return id && type && reading ? [{ id: id.trim(), type: type.toLowerCase(), reading: reading.trim() }] : [];
  });
}

export const sensorsPollster = (ipmitool: Ipmitool, host: string): Pollster => ({
  name: "ipmi.sensors",
  namespaces: ["ipmi"],
  local: true,
  meters: [...SENSOR_TYPES, "power"].map((kind) => `hardware.ipmi.${kind}`),

  async poll(poll) {
    const sensors = parseSensors(await ipmitool(["sdr", "-v"], poll.signal));
    const timestamp = poll.clock();
    return sensors.flatMap(({ id, type, reading }): Sample[] => {
      // As in "23 (+/- 0) degrees C".
      const words = reading.split(" ");
      const [volume, unit] = [Number(words[0]), words[words.length - 1]];
      // BMCs file their power sensors under Current, Power Supply or Other.
      const kind = unit === "Watts" ? "power" : SENSOR_TYPES.find((each) => each === type);
      const name = `hardware.ipmi.${kind}`;
      if (!kind || !poll.wants(name)) return [];
      if (words.length < 2 || !Number.isFinite(volume)) {
        poll.skip("the sensor has no reading", `${id}: ${reading}`);
        return [];
      }
      return [
        {
          name,
          type: "gauge",
          unit: UNITS.get(unit) ?? unit,
          volume,
          user_id: null,
          project_id: null,
          resource_id: `${host}-${id.toLowerCase().replaceAll(" ", "_")}`,
          timestamp,
          resource_metadata: { node: host },
          source: "openstack",
        },
      ];
    });
  },
});
