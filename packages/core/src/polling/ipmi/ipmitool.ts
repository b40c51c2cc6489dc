import { type Environment, runProgram } from "../program.ts";

export interface IpmitoolOptions {
  /** They choose the interface, such as `-I lanplus -H bmc -U meter`. None: this host's own BMC. */
  args: readonly string[];
  password?: string;
  environment: Environment;
}

export type Ipmitool = (command: readonly string[], signal: AbortSignal) => Promise<string>;

/** The password goes through the environment, which other users cannot list. */
export const ipmitoolWith =
  ({ args, password, environment }: IpmitoolOptions): Ipmitool =>
  (command, signal) =>
    password === undefined
      ? runProgram("ipmitool", [...args, ...command], { environment, signal })
      : runProgram("ipmitool", [...args, "-E", ...command], {
          environment: { ...environment, IPMITOOL_PASSWORD: password },
          signal,
        });
