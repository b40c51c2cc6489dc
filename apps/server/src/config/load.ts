import { existsSync } from "node:fs";
import { BlockList, isIPv6 } from "node:net";
import { OrzoError } from "@orzo/core";
import { closest } from "fastest-levenshtein";
import { gatherPluginOptions, isPluginOption, pluginOptionOfVariable } from "./plugin-options.ts";
import { type Settings, settingsSchema } from "./schema.ts";
import { type Assignment, readYamlSettings } from "./yaml-file.ts";

export interface SettingSources {
  /** Without one, orzo.yaml in the working folder is read if it exists. */
  file?: string;
  environment: NodeJS.ProcessEnv;
  /** From the command line. */
  overrides: Assignment[];
}

const DEFAULT_FILE = "orzo.yaml";
const KEYS = Object.keys(settingsSchema.shape);

export const variableOf = (key: string): string => `ORZO_${key.replaceAll(".", "_").toUpperCase()}`;

/** The variables of the client's commands and of the tests, and those that Kubernetes sets for any service whose name starts with "orzo". */
const isForeign = (name: string, value: string): boolean =>
  /^ORZO_(URL|TOKEN|USER|PASSWORD)$/.test(name) ||
  /^ORZO_TEST_|_SERVICE_(HOST|PORT)|_PORT_\d+_(TCP|UDP)/.test(name) ||
  (name.endsWith("_PORT") && /^(tcp|udp):/.test(value));

function fromEnvironment(environment: NodeJS.ProcessEnv): Assignment[] {
  return Object.entries(environment).flatMap(([name, value]) => {
    if (!name.startsWith("ORZO_") || !value || isForeign(name, value)) return [];
    const key = KEYS.find((known) => variableOf(known) === name) ?? pluginOptionOfVariable(name);
    if (key) return { key, value, source: name };
    const nearest = variableOf(nearestKey(name.slice("ORZO_".length).toLowerCase()));
    throw new OrzoError("invalid", `${name} is not a setting; the nearest is ${nearest}`);
  });
}

/** A name that only lacks its section, such as `port`, is nearer than any misspelling. */
const nearestKey = (key: string): string =>
  KEYS.find((known) => known.endsWith(`.${key}`) || known.startsWith(`${key}.`)) ?? closest(key, KEYS);

function check({ key, value, source }: Assignment): void {
  if (!KEYS.includes(key)) {
    throw new OrzoError("invalid", `${source}: ${key} is not a setting; the nearest is ${nearestKey(key)}`);
  }
  if (String(value).includes("\ufffd")) throw new OrzoError("invalid", `${source}: ${key} is not in UTF-8`);
  const { error } = settingsSchema.shape[key as keyof Settings].safeParse(value);
  if (error) throw new OrzoError("invalid", `${source}: ${key} ${error.issues[0].message}`);
}

function isLoopback(host: string): boolean {
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return host === "localhost" || loopback.check(host, isIPv6(host) ? "ipv6" : "ipv4");
}

/** Reads the file, then the environment, then the command line; the last value of each setting stands. */
export function loadSettings({ file, environment, overrides }: SettingSources): Settings {
  const path = file ?? (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined);
  const assignments = [...(path ? readYamlSettings(path) : []), ...fromEnvironment(environment), ...overrides];
  const own = assignments.filter((assignment) => !isPluginOption(assignment));
  own.forEach(check);
  const settings = settingsSchema.parse({
    ...Object.fromEntries(own.map(({ key, value }) => [key, value])),
    "plugins.options": gatherPluginOptions(assignments.filter(isPluginOption)),
  });

  const mode = settings["auth.mode"];
  if (
    (mode === "basic" || mode === "remoteuser") &&
    !settings["auth.trust_network"] &&
    !isLoopback(settings["api.host"])
  ) {
    throw new OrzoError(
      "invalid",
      `auth.mode=${mode} lets anyone who reaches ${settings["api.host"]} act as administrator; ` +
        "listen on a loopback address, or set auth.trust_network=true",
    );
  }
  return settings;
}
