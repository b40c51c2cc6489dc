import { existsSync } from "node:fs";
import type { Plugin } from "../../plugins/index.ts";
import { type IpmitoolOptions, ipmitoolWith } from "./ipmitool.ts";
import { NodeManagerPollster } from "./node-manager.ts";
import { sensorsPollster } from "./sensors.ts";

/** Where ipmitool looks for the host's own BMC. */
const DEVICES = ["/dev/ipmi0", "/dev/ipmi/0", "/dev/ipmidev/0"];

export interface IpmiOptions extends IpmitoolOptions {
  /** The name of the BMC's host. */
  host: string;
  devices?: readonly string[];
}

export const ipmiPlugin = ({ host, devices = DEVICES, ...connection }: IpmiOptions): Plugin => ({
  name: "ipmi",
  setup({ disable }) {
    if (connection.args.length === 0 && !devices.some((device) => existsSync(device)))
      disable(`This host has no ${devices[0]}, and ipmi.arguments names no other BMC`);
    const ipmitool = ipmitoolWith(connection);
    return { pollsters: [sensorsPollster(ipmitool, host), new NodeManagerPollster(ipmitool, host)] };
  },
});
