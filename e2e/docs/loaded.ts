// The examples that can't be run in a test, and are read by the loader that they are meant for.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { parse, stringify } from "yaml";
import { Plan } from "../../apps/server/src/check/plan.ts";
import { openTrial } from "../../apps/server/src/check/trial.ts";
import { loadSettings } from "../../apps/server/src/config/load.ts";
import { compileAttribute, read } from "../../packages/core/src/polling/dynamic/attribute.ts";
import { parseFilterText } from "../../packages/core/src/query/filter-text.ts";
import { runMariadb } from "../../scripts/lib/mariadb.mjs";
import { writeFiles } from "../support/plugins.ts";
import { scratchFolder } from "../support/vitest.ts";
import { needs } from "./needs.ts";

const saved = (text) => join(writeFiles(scratchFolder(), { "example.yaml": text }), "example.yaml");

/** Has the loaders of `orzo check`, which start nothing. */
async function trial() {
  const plan = new Plan();
  plan.set("messaging.transport_url", "rabbit://broker.invalid");
  const opened = await openTrial(plan);
  onTestFinished(opened.close);
  return opened;
}

const settings = (example) => loadSettings({ file: saved(example), environment: {}, overrides: [] });

const polling = async (example) => (await trial()).loadPolling(saved(example));

const pipeline = async (example) => (await trial()).loadPipelines("pipeline.file", saved(example));

const sink = (fields) =>
  pipeline(stringify({ sources: [{ name: "all", meters: ["*"], sinks: ["it"] }], sinks: [{ name: "it", ...fields }] }));

async function pollsters(example) {
  const loaded = (await trial()).loadPollsters(saved(example));
  expect(loaded).toEqual({ meters: [expect.any(String)], errors: [], warnings: [] });
}

const pollsterWith = (fields) =>
  pollsters(stringify([{ name: "it", sample_type: "gauge", unit: "B", value_attribute: "size", ...fields }]));

const OSLO_CONFIG = `import sys
from keystoneauth1 import loading
from oslo_config import cfg
cfg.CONF(["--config-file", sys.argv[1]])
loading.register_auth_conf_options(cfg.CONF, "service_credentials")
print(loading.load_auth_from_conf_options(cfg.CONF, "service_credentials").get_endpoint(None))`;

export const LOADED = {
  "docs/access.md": { "auth:": settings },
  "docs/alarm-actions.md": { "alarms:": settings },
  "docs/configuration.md": { "api:": settings },
  "docs/console.md": { volume: (example) => parseFilterText(example.trim()) },
  "docs/deployment.md": { "api.host": settings },
  "docs/dynamic-pollsters.md": {
    "- name: job.size": pollsters,
    "links |": (example) => {
      const links = ["self", "next"].map((rel) => ({ rel, href: `/${rel}` }));
      expect(read(compileAttribute(example.trim()), { links })).toBe("/next");
    },
    host_command: (example) => pollsterWith(parse(example)),
    extra_metadata_fields: (example) => pollsterWith({ endpoint_type: "compute", url_path: "/", ...parse(example) }),
  },
  "docs/expressions.md": {
    user_id_attribute: async (example) => {
      const { scale, ...attributes } = parse(example);
      await pollsterWith({ endpoint_type: "compute", url_path: "/", ...attributes });
      const transformers = [{ name: "rate_of_change", parameters: { target: { scale } } }];
      await sink({ transformers, publishers: ["gnocchi://"] });
    },
  },
  "docs/ingest.md": {
    remote_write: needs("prometheus", (example, { addressed }) =>
      execFileSync("promtool", ["check", "config", "--syntax-only", saved(addressed(example))]),
    ),
    LoadPlugin: needs("collectd", (example, { addressed, folder }) =>
      execFileSync("/usr/sbin/collectd", [
        "-t",
        "-C",
        saved(`BaseDir "${folder}"\nHostname "it"\n${addressed(example)}`),
      ]),
    ),
    "# ceilometer.conf": needs("ceilometer", (example, { addressed, orzo }) => {
      const endpoint = execFileSync("/usr/bin/python3", ["-Ic", OSLO_CONFIG, saved(addressed(example))]);
      expect(String(endpoint).trim()).toBe(orzo.url);
    }),
  },
  "docs/mariadb.md": {
    "CREATE DATABASE": needs("mariadbServer", (example) => {
      const statements = example.trim().split("\n");
      const prepared = statements.map((statement) => `PREPARE it FROM ${JSON.stringify(statement)};`);
      runMariadb(process.env.ORZO_TEST_MARIADB_URL, prepared.join(""));
    }),
    "indexer.url": settings,
  },
  "docs/meters.md": { "sources:": polling },
  "docs/notifications.md": {
    "metric:": async (example) => (await trial()).loadDefinitions("notifications.meter_definitions", saved(example)),
  },
  "docs/pipelines.md": { "sources:": pipeline },
  "docs/polling.md": { "sources:": polling },
  "docs/publishers.md": {
    "publishers:": (example) => sink(parse(example)),
    "kafka://": (example) => sink({ publishers: [example.trim()] }),
    "messaging:": settings,
    "collector:": settings,
  },
};
