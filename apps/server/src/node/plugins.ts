import { hostname } from "node:os";
import { join, resolve } from "node:path";
import type { Logger } from "@orzo/core";
import { publishersPlugin } from "@orzo/core/pipeline/publishers";
import { type Plugin, Plugins } from "@orzo/core/plugins";
import { hostPlugin } from "@orzo/core/polling";
import { authenticatorsPlugin } from "@orzo/core/polling/dynamic";
import { optionsOfPlugin } from "../config/plugin-options.ts";
import type { Settings } from "../config/schema.ts";
import { builtInPollsters } from "./built-in-pollsters.ts";

/** Everything that ships with Orzo and that a plugin could add too. An agent on a compute host has no core to give them. */
export function builtInPlugins(settings: Settings): Plugin[] {
  return [
    // The first to claim a name keeps it.
    hostPlugin({ name: hostname(), proc: "/proc" }, settings["polling.interval"]),
    authenticatorsPlugin,
    publishersPlugin({
      secret: settings["publisher.telemetry_secret"],
      transportUrl: settings["messaging.transport_url"],
      hostName: hostname(),
    }),
    ...builtInPollsters(settings),
  ];
}

/** What a plugin throws from a timer or a promise of its own would otherwise end the process, as Orzo's own errors do. */
function absorbStrayErrors(plugins: Plugins): void {
  const handle = (error: unknown) => {
    if (plugins.absorb(error)) return;
    console.error(error);
    process.exit(1);
  };
  process.on("uncaughtException", handle).on("unhandledRejection", handle);
}

export async function loadPlugins(settings: Settings, log: Logger): Promise<Plugins> {
  const plugins = new Plugins({
    builtIn: builtInPlugins(settings),
    folder: resolve(settings["plugins.folder"] ?? join(settings.data_dir, "plugins")),
    disabled: settings["plugins.disabled"],
    optionsOf: (name) => optionsOfPlugin(settings, name),
    log,
  });
  absorbStrayErrors(plugins);
  await plugins.load();
  return plugins;
}
