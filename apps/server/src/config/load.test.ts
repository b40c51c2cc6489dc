import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../packages/core/test/fixtures.ts";
import { loadSettings } from "./load.ts";
import { settingsSchema } from "./schema.ts";

function load({ yaml = "", environment = {}, set = {} }) {
  const file = join(scratchFolder(), "orzo.yaml");
  writeFileSync(file, yaml);
  const overrides = Object.entries(set).map(([key, value]) => ({ key, value, source: "--set" }));
  return loadSettings({ file, environment, overrides });
}

test("the command line overrides the environment, which overrides the file", () => {
  const settings = load({
    yaml: "api:\n  port: 1\n  max_limit: 1\nmetricd.workers: 7\nlog:\n",
    environment: { ORZO_API_PORT: "2", ORZO_API_MAX_LIMIT: "2" },
    set: { "api.port": "3" },
  });
  expect(settings).toMatchObject({ "api.port": 3, "api.max_limit": 2, "metricd.workers": 7, "log.level": "info" });
});

const YAML = "# Café\npolling:\n  enabled: No\napi:\n  trust_proxy: on\n  cors_origins:\n    - http://a.example/\n";

test.each([
  ["UTF-8", YAML],
  ["a BOM", `\ufeff${YAML}`],
  ["CRLF", YAML.replaceAll("\n", "\r\n")],
  ["CR", YAML.replaceAll("\n", "\r")],
  ["UTF-16LE", Buffer.from(`\ufeff${YAML}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${YAML}`, "utf16le").swap16()],
  ["UTF-16 and no BOM", Buffer.from(YAML, "utf16le")],
  ["a comment in a Windows code page", Buffer.from(YAML, "latin1")],
  ["document markers", `%YAML 1.1\n---\n${YAML}...\n`],
  ["several documents", YAML.replace("api:", "---\napi:")],
  ["a merge key", YAML.replace("trust_proxy: on", "<<: {trust_proxy: off, port: 8041}\n  trust_proxy: on")],
  ["capitals", YAML.toUpperCase()],
])("reads a file with %s", (_name, yaml) => {
  expect(load({ yaml })).toEqual({
    ...settingsSchema.parse({}),
    "polling.enabled": false,
    "api.trust_proxy": true,
    "api.cors_origins": ["http://a.example"],
  });
});

test.each([
  ["metricd.delay", "30", 30e6],
  ["metricd.delay", "250ms", 250e3],
  ["metricd.delay", "1.5 minutes", 90e6],
  ["storage.cache_size", "64MiB", 64 << 20],
  ["storage.cache_size", "1 gb", 1e9],
  ["incoming.max_backlog", "1_000", 1000],
  ["roles", "api, metricd", ["api", "metricd"]],
])("%s=%s", (key, text, value) => {
  expect(load({ set: { [key]: text } })[key]).toEqual(value);
});

test.each([
  [{ yaml: "api:\n  port: 1\n  max_limt: 7\n" }, "line 3: api.max_limt is not a setting; the nearest is api.max_limit"],
  [{ yaml: "port: 1\n" }, "the nearest is api.port"],
  [{ yaml: "\nmetricd:\n  delay: soon\n" }, "line 3: metricd.delay must be a duration"],
  [{ yaml: "api:\n\tport: 1\n" }, /line 2: Tabs/],
  [{ yaml: "api.port: 1\napi:\n  port: 2\n" }, "line 3: api.port is set twice"],
  [{ yaml: "roles: api\n---\nroles: metricd\n" }, "line 3: roles is set twice"],
  [{ yaml: Buffer.from("pipeline.creator: \xcc\xe0\xf8\xe0\n", "latin1") }, "line 1: This is not in UTF-8"],
  [{ yaml: "[api]\n" }, "line 1: Expected settings in the form name: value"],
  [{ yaml: "a: &loop\n  b: *loop\n" }, "nested too deeply"],
  [{ yaml: "api:\n  port: 1\n  port: 2\n" }, "line 3: port is set twice"],
  [{ yaml: "#".repeat(2 ** 20 + 1) }, "larger than 1 MiB"],
  [{ yaml: `roles: ${"[".repeat(100_000)}` }, "line 1"],
  [{ environment: { ORZO_LOGLEVEL: "debug" } }, "ORZO_LOGLEVEL is not a setting; the nearest is ORZO_LOG_LEVEL"],
  [{ environment: { ORZO_API_PORT: "70000" } }, "ORZO_API_PORT: api.port must be a whole number from 0 to 65535"],
  [{ set: { "polling.enabled": "maybe" } }, "--set: polling.enabled must be true or false"],
  [{ set: { "polling.interval": "1500ms" } }, "must be a whole number of seconds"],
  [{ set: { "archive.default_aggregation_methods": "mean,avg" } }, "must be a list of aggregation methods"],
  [{ set: { "api.cors_origins": "*" } }, "must be a list of origins"],
  [{ set: { roles: "" } }, "roles must not be empty"],
  [{ set: { "auth.mode": "basic", "api.host": "::" } }, "set auth.trust_network=true"],
])("refuses bad settings, case %$", (sources, message) => {
  expect(() => load(sources)).toThrow(message);
});

test("basic mode runs on loopback, and elsewhere when told to", () => {
  for (const set of [{ "api.host": "::1" }, { "api.host": "0.0.0.0", "auth.trust_network": "yes" }]) {
    expect(load({ set: { "auth.mode": "basic", ...set } })["auth.mode"]).toBe("basic");
  }
});

test("the variables that Kubernetes sets for a service named orzo are not settings", () => {
  const environment = { ORZO_SERVICE_HOST: "x", ORZO_API_PORT: "tcp://x:80", ORZO_PORT_80_TCP_PROTO: "tcp" };
  expect(load({ environment })).toEqual(settingsSchema.parse({}));
});
