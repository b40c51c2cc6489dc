// The examples that are run on the built program, by page and by how each starts.
import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { expect } from "vitest";
import { basicAuth, startOrzo } from "../support/orzo.ts";
import { valuesOf, writeFiles } from "../support/plugins.ts";
import { scratchFolder } from "../support/vitest.ts";
import { needs } from "./needs.ts";
import { exampleOf, filled, ROOT } from "./pages.ts";
import { VM } from "./site.ts";

const PATIENCE = { timeout: 60_000 };

/** Runs a script, with the placeholders that `prepare` gives, and expects each of `says` in what it prints. */
const shell =
  (says, prepare = () => ({})) =>
  async (example, site) => {
    const printed = await site.shell(filled(example, await prepare(site)));
    for (const text of [says].flat()) expect(printed).toMatch(text);
  };

const dayIn = (days) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);

const withFiles = (files) => (site) => {
  writeFiles(site.folder, files(site));
  return {};
};

const eventAlarm = (site, more) =>
  site.ask("POST /v2/alarms", { name: randomUUID(), type: "event", event_rule: { event_type: "never" }, ...more });

async function checkOldSite(example, site) {
  const folder = writeFiles(scratchFolder(), {
    "etc/gnocchi/gnocchi.conf": "[api]\nmax_limit = 500\n",
    "etc/ceilometer/ceilometer.conf": "[publisher]\ntelemetry_secret = hush\n",
  });
  const script = `${filled(example, { " /etc ": " etc " })}cat orzo.yaml; printenv ORZO_PUBLISHER_TELEMETRY_SECRET`;
  expect(await site.shell(script, folder)).toMatch(/max_limit: 500.*\nhush\n/s);
}

async function stateAfter(site, alarm, state) {
  const sent = { event_type: "compute.instance.update", message_id: randomUUID(), timestamp: new Date().toISOString() };
  await site.ask("POST /v1/notifications", { ...sent, payload: { state } });
  return site.ask(`GET /v2/alarms/${alarm.alarm_id}/state`);
}

const WEB_RULE = () => ({ ...JSON.parse(exampleOf("docs/alarms.md", '{ "event_type"')), all_projects: true });

export const RUN = {
  "README.md": {
    "export OS_AUTH_TYPE": needs(
      "gnocchiClient",
      shell([/ 21\.5 \|/, /,21\.5,.*temperature/], ({ orzo }) => ({ "…": orzo.password, "node bin/orzo.js": "orzo" })),
    ),
  },
  "docs/access.md": {
    "orzo user add": shell([/ann +member +blue/, "Removed ann"]),
    "TOKEN=": shell([/cloudkitty/, "Revoked"], async ({ change }) => {
      await change("users.create", { name: "bea", project: "blue", role: "member" });
      const { id } = await change("tokens.create", { user: "bea", name: "old" });
      return { " ann ": " bea ", " ID": ` ${id}` };
    }),
  },
  "docs/aggregates.md": { curl: shell(/"project_id": ?"red".*300(\.0)?, ?48/) },
  "docs/alarm-actions.md": {
    '{ "alarm_id"': async (example, site) => {
      await stateAfter(
        site,
        await eventAlarm(site, { event_rule: WEB_RULE(), alarm_actions: [site.peer.url] }),
        "error",
      );
      await expect.poll(() => site.peer.posted, PATIENCE).not.toEqual([]);
      expect(Object.keys(site.peer.posted[0]).sort()).toEqual(Object.keys(JSON.parse(example)).sort());
    },
  },
  "docs/alarms.md": {
    "aodh alarm create": needs(
      "aodh",
      shell("web is busy", ({ token, peer }) => ({
        "aodh ": `OS_AUTH_TYPE=admin_token OS_TOKEN=${token} aodh `,
        "https://hooks.example.org": peer.url,
      })),
    ),
    '{ "event_type"': async (_example, site) => {
      const alarm = await eventAlarm(site, { event_rule: WEB_RULE() });
      expect([await stateAfter(site, alarm, "error"), await stateAfter(site, alarm, "active")]).toEqual([
        "alarm",
        "ok",
      ]);
    },
    '{ "name"': async (example, site) => {
      const time_constraints = [JSON.parse(example)];
      expect(await eventAlarm(site, { time_constraints })).toMatchObject({ time_constraints });
    },
    "rule.granularity": async (example, { orzo }) => {
      const rule = {
        resource_type: "instance",
        resource_id: VM,
        metric: "cpu",
        aggregation_method: "mean",
        threshold: 1,
      };
      const alarm = { name: "never", type: "gnocchi_resources_threshold", gnocchi_resources_threshold_rule: rule };
      const { body } = await orzo.request("POST", "/v2/alarms", alarm);
      expect(body.error_message.faultstring).toContain(example.trim());
    },
  },
  "docs/aodh-api.md": {
    "export OS_AUTH_TYPE": needs(
      "aodh",
      shell(["cpu-high", "creation"], async (site) => ({
        "…": site.token,
        ALARM_ID: (await eventAlarm(site)).alarm_id,
        " ID ": ` ${VM} `,
      })),
    ),
    '{"match"': async (example, { ask }) => {
      const silence = JSON.parse(filled(example, { "2026-01-15": dayIn(2) }));
      expect(await ask("POST /v2/silences", silence)).toMatchObject({ comment: silence.comment });
    },
  },
  "docs/archive-policies.md": { gnocchi: needs("gnocchiClient", shell(["365 days", "disk.*"])) },
  "docs/check.md": { "orzo check": checkOldSite },
  "docs/development.md": {
    "const orzo": async (example) => {
      const source = `export default async (startOrzo) => {\n${example}return [status, body]; };`;
      const { default: run } = await import(join(writeFiles(scratchFolder(), { "it.mjs": source }), "it.mjs"));
      expect(await run(startOrzo)).toEqual([200, []]);
    },
  },
  "docs/dynamic-pollsters.md": {
    "orzo pollster test": shell(
      ['"volume":5', '"project_id":"red"'],
      withFiles(({ peer, addressed }) => {
        const definition = exampleOf("docs/dynamic-pollsters.md", "- name: job.size");
        return { "backups.yaml": addressed(filled(definition, { "https://backups.example.org": peer.url })) };
      }),
    ),
  },
  "docs/files.md": {
    "orzo measures import": needs("gnocchiClient", async (example, site) => {
      writeFiles(site.folder, { "readings.csv": `time;power\n${dayIn(-1)} 12:00;1,5\n` });
      const { metrics } = await site.ask("GET /v1/resource/generic/rack-1");
      const { id } = await site.ask("POST /v1/metric", { name: "copied" });
      await site.shell(filled(example, { OLD_ID: metrics.power, NEW_ID: id }));
      expect(await valuesOf(site.orzo, "copied")).toEqual([1.5, 230]);
    }),
    "orzo measures export": async (example, { ask, shell }) => {
      const { metrics } = await ask("GET /v1/resource/generic/rack-1");
      const { id } = await ask("POST /v1/metric", { name: "hourly", archive_policy_name: "medium" });
      await ask(`POST /v1/metric/${id}/measures`, [{ timestamp: new Date().toISOString(), value: 77.5 }]);
      const printed = await shell(`${filled(example, { METRIC_ID: id })}cat rack-1.csv`);
      expect(printed).toMatch(new RegExp(`77\\.5.*,230,.?${metrics.power}`, "s"));
    },
  },
  "docs/gnocchi-api.md": {
    '{ "and"': async (example, { ask }) => {
      expect(await ask("POST /v1/search/resource/instance", JSON.parse(example))).toMatchObject([{ id: VM }]);
    },
    "gnocchi resource search": needs("gnocchiClient", shell(VM)),
    '[ { "op"': async (example, { orzo, ask }) => {
      const headers = {
        authorization: basicAuth("admin", orzo.password),
        "content-type": "application/json-patch+json",
      };
      await fetch(`${orzo.url}/v1/resource_type/instance`, { method: "PATCH", headers, body: example });
      const vm = await ask(`GET /v1/resource/instance/${VM}`);
      expect([vm.zone, "rack" in vm]).toEqual(["nova", false]);
    },
  },
  "docs/ingest.md": {
    curl: async (example, { shell, orzo }) => {
      await shell(example);
      expect(await valuesOf(orzo, "disk.used@path=_var")).toEqual([42]);
    },
  },
  "docs/moving-in.md": { "orzo check": checkOldSite },
  "docs/notifications.md": {
    '{ "message_id"': async (example, { ask }) => {
      expect(await ask("POST /v1/notifications", JSON.parse(example))).toMatchObject({ accepted: 1, dead_letters: [] });
    },
    "orzo notification test": shell(
      '"volume":3072',
      withFiles(() => ({
        "backup.json": exampleOf("docs/notifications.md", '{ "message_id"'),
        "meters.yaml": exampleOf("docs/notifications.md", "metric:"),
      })),
    ),
  },
  "docs/operations.md": {
    "orzo backup": shell(/Restored/, ({ folder }) => ({
      "/srv/backups/orzo": "backup",
      "postgresql://orzo@db/orzo": `sqlite://${folder}/restored.db`,
      "ceph://metrics?user=orzo": `file://${folder}/restored`,
    })),
    "orzo expire": shell("Nothing was deleted"),
  },
  "docs/plugins.md": {
    import: (_example, { orzo }) => expect.poll(() => valuesOf(orzo, "folder.size"), PATIENCE).toContain(5),
    "orzo serve": async (example, { shell, folder }) => {
      const cwd = writeFiles(scratchFolder(), { "data/plugins/folders.mjs": exampleOf("docs/plugins.md", "import") });
      const printed = await shell(filled(example, { "/srv/projects": join(folder, "projects") }), cwd);
      expect(printed).toContain("Orzo is running");
    },
  },
  "docs/polling.md": { "orzo user add": shell("Created the token") },
  "docs/telemetry-api.md": {
    "/v2/meters": async (example, { ask }) => {
      expect(await ask(`GET ${filled(example, { ID: VM }).trim()}`)).toMatchObject([{ counter_volume: 200 }]);
    },
    '{"filter"': async (example, { ask }) => {
      expect(await ask("POST /v2/query/samples", JSON.parse(example))).toMatchObject([{ volume: 90 }]);
    },
    "export ORZO_URL": shell([/cpu .* 200\.0/, "memory.usage", "Cardinality"], ({ token }) => ({ "…": token, ID: VM })),
    import: (example, { addressed, token }) => {
      const given = `const [token, id] = ${JSON.stringify([token, VM])};`;
      const source = `${given}\n${addressed(example)}console.log(JSON.stringify(hours));`;
      const printed = execFileSync(process.execPath, ["--input-type=module", "-e", source], { cwd: ROOT });
      expect(JSON.parse(printed)).toMatchObject([{ avg: 90 }]);
    },
  },
  "docs/usage.md": {
    "orzo usage": shell([/red +\| 6 /, /small/, `"id": "${VM}"`]),
    '{ "start"': async (example, { ask }) => {
      expect(await ask("GET /v1/usage?metric=vcpus&month=2026-01")).toEqual(JSON.parse(example));
    },
  },
};
