// Plugins choose the names of their options, so these settings are the only ones that the schema cannot list.
import { OrzoError } from "@orzo/core";
import type { Settings } from "./schema.ts";
import type { Assignment } from "./yaml-file.ts";

const KEY_PREFIX = "plugins.options.";
const VARIABLE_PREFIX = "ORZO_PLUGINS_OPTIONS_";

/** A variable's name has no hyphens. */
const plainName = (plugin: string) => plugin.replaceAll("-", "_");

export const isPluginOption = ({ key }: Assignment): boolean => key.startsWith(KEY_PREFIX);

export const pluginOptionOfVariable = (name: string): string | undefined =>
  name.startsWith(VARIABLE_PREFIX)
    ? KEY_PREFIX + name.slice(VARIABLE_PREFIX.length).toLowerCase().replaceAll("__", ".")
    : undefined;

/** The value of `plugins.options`: each option under `plugin.option`. */
export function gatherPluginOptions(assignments: Assignment[]): Record<string, unknown> | undefined {
  if (assignments.length === 0) return undefined;
  const options = assignments.map(({ key, value, source }) => {
    const [, plugin, option] = /^([^.]+)\.(.+)$/.exec(key.slice(KEY_PREFIX.length)) ?? [];
    if (option) return [`${plainName(plugin)}.${option}`, value];
    const form = source.startsWith(VARIABLE_PREFIX) ? `${VARIABLE_PREFIX}PLUGIN__OPTION` : `${KEY_PREFIX}PLUGIN.OPTION`;
    throw new OrzoError("invalid", `${source}: a plugin's option is named ${form}`);
  });
  return Object.fromEntries(options);
}

export function optionsOfPlugin(settings: Settings, plugin: string): Record<string, unknown> {
  const prefix = `${plainName(plugin)}.`;
  const own = Object.entries(settings["plugins.options"] ?? {}).filter(([key]) => key.startsWith(prefix));
  return Object.fromEntries(own.map(([key, value]) => [key.slice(prefix.length), value]));
}
