import { hostname } from "node:os";
import type { Logger } from "@orzo/core";
import { type Plugin, Plugins } from "@orzo/core/plugins";
import { hostPlugin } from "@orzo/core/polling";
import type { Settings } from "../config/schema.ts";

/** Everything that ships with Orzo and that a plugin could add too. An agent on a compute host has no core to give them. */
function builtInPlugins(settings: Settings): Plugin[] {
  return [
    // The first to claim a name keeps it.
    hostPlugin({ name: hostname(), proc: "/proc" }, settings["polling.interval"]),
  ];
}

export const loadPlugins = (settings: Settings, log: Logger): Promise<Plugins> =>
  Plugins.load({ builtIn: builtInPlugins(settings), log });
