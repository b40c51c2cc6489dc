import { existsSync } from "node:fs";
import type { Plugin } from "../../plugins/index.ts";
import { type IpmitoolOptions, ipmitoolWith } from "./ipmitool.ts";
import { NodeManagerPollster } from "./node-manager.ts";
import { sensorsPollster } from "./sensors.ts";

/** Where ipmitool looks for the host's own BMC. */
const DEVICES = ["/dev/ipmi0", "/dev/ipmi/0", "/dev/ipmidev/0"];

export interface IpmiOptions extends IpmitoolOptions {
  enabled: boolean;
  /** The name of the BMC's host. */
  host: string;
}

export const ipmiPlugin = ({ enabled, host, ...connection }: IpmiOptions): Plugin => ({
  name: "ipmi",
  setup({ disable }) {
    if (!enabled) disable("ipmi.enabled is not set");
    if (connection.args.length === 0 && !DEVICES.some((device) => existsSync(device)))
      disable(`this host has no ${DEVICES[0]}, and ipmi.arguments names no other BMC`);
    const ipmitool = ipmitoolWith(connection);
    return { pollsters: [sensorsPollster(ipmitool, host), new NodeManagerPollster(ipmitool, host)] };
  },
});
