import { OrzoError } from "@orzo/core";
import type { Command } from "commander";
import { loadSettings } from "../config/load.ts";
import type { Settings } from "../config/schema.ts";
import type { Assignment } from "../config/yaml-file.ts";

export interface SettingOptions {
  config?: string;
  set?: string[];
  dataDir?: string;
  host?: string;
  port?: string;
  roles?: string;
}

/** Adds the options by which every command finds the same settings, and so the same data. */
export const withSettingOptions = (command: Command): Command =>
  command
    .option("--data-dir <folder>", "where this node keeps its data (default: data)")
    .option("--config <file>", "the settings file (default: orzo.yaml, if there is one)")
    .option("--set <key=value>", "override a setting; may be repeated", (pair, pairs: string[] = []) => [
      ...pairs,
      pair,
    ]);

function assignmentOf(pair: string): Assignment {
  const [, key, value] = /^\s*([\w.-]+)\s*=(.*)$/s.exec(pair) ?? [];
  if (!key) throw new OrzoError("invalid", "--set takes key=value, such as --set metricd.delay=10s");
  return { key: key.toLowerCase(), value, source: "--set" };
}

export function settingsFrom(options: SettingOptions): Settings {
  const shorthands = [
    { key: "data_dir", value: options.dataDir, source: "--data-dir" },
    { key: "api.host", value: options.host, source: "--host" },
    { key: "api.port", value: options.port, source: "--port" },
    { key: "roles", value: options.roles, source: "--roles" },
  ].filter(({ value }) => value !== undefined);
  const overrides = [...(options.set ?? []).map(assignmentOf), ...shorthands];
  return loadSettings({ file: options.config, environment: process.env, overrides });
}
