export type { Plugin, PluginContext, PluginParts } from "./plugin.ts";
export { Plugins } from "./registry.ts";
