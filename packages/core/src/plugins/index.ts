export type { Plugin, PluginContext, PluginParts } from "./plugin.ts";
export { Plugins } from "./registry.ts";
export type { PluginStatus } from "./status.ts";
