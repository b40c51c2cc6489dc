import { setTimeout as sleep } from "node:timers/promises";
import { startOrzo } from "../lib/servers.mjs";
import { insertResources } from "./resources.mjs";

const METERS = [
  "cpu",
  "memory",
  "memory.usage",
  "vcpus",
  "disk.root.size",
  "disk.device.read.bytes",
  "disk.device.write.bytes",
  "network.incoming.bytes",
  "network.outgoing.bytes",
  "power.state",
];
const ROLES = ["web", "db", "cache", "worker", "build"];
const PROJECTS = 100;
const STEP = 300;
/** The resources that come first by name, and so fill the first pages, have a whole sparkline of polls. */
const POLLS = { all: 2, first: 60 };
const WITH_HISTORY = 200;

const range = (length) => Array.from({ length }, (_, n) => n);

export async function startSite(folder, settings, profile) {
  const { port, pid, password, stop } = await startOrzo(folder, {
    settings: { "auth.mode": "local", "polling.enabled": false, ...settings },
    profile,
  });
  const url = `http://127.0.0.1:${port}`;

  async function send(path, headers, body) {
    const init = body && { method: "POST", body: JSON.stringify(body) };
    const reply = await fetch(url + path, { ...init, headers: { "content-type": "application/json", ...headers } });
    const text = await reply.text();
    if (!reply.ok) throw new Error(`${reply.status} from ${path}: ${text}`);
    return { body: text && JSON.parse(text), headers: reply.headers };
  }
  return {
    url,
    password,
    call: async (path, body) => (await send(path, { authorization: `Basic ${btoa(`admin:${password}`)}` }, body)).body,
    /** A session like a browser's. */
    async signIn(name, password) {
      const cookie = (await send("/trpc/session.signIn", {}, { name, password })).headers
        .get("set-cookie")
        .split(";")[0];
      const query = async (procedure, input) =>
        (await send(`/trpc/${procedure}?${new URLSearchParams({ input: JSON.stringify(input) })}`, { cookie })).body
          .result.data;
      return { cookie, query };
    },
    pid,
    stop,
  };
}

function measuresOf(count) {
  const newest = Math.floor(Date.now() / 1000 / STEP) * STEP;
  return range(count).map((n) => ({
    timestamp: newest - (count - 1 - n) * STEP,
    value: Math.round(5000 + 3000 * Math.sin(n / 300) + 2000 * Math.random()) / 100,
  }));
}

/** Gives the resources, and the id of one more metric that has a year of measures, five minutes apart. */
export async function fill({ call }, indexerUrl, count) {
  const definition = [STEP, 3600, 86400].map((granularity) => ({ granularity, timespan: 366 * 86400 }));
  await call("/v1/archive_policy", { name: "year", definition });
  const text = { type: "string", required: true };
  await call("/v1/resource_type", { name: "vm", attributes: { display_name: text, host: text, flavor_name: text } });
  const resources = range(count).map((n) => ({
    id: crypto.randomUUID(),
    project: `project-${n % PROJECTS}`,
    attributes: {
      display_name: `${ROLES[Math.floor(n / PROJECTS) % ROLES.length]}-${n}`,
      host: `compute-${n % 499}`,
      flavor_name: `m1.${["small", "medium", "large"][n % 3]}`,
    },
  }));
  await insertResources(indexerUrl, "vm", resources);

  const byName = resources.toSorted((a, b) => (a.attributes.display_name < b.attributes.display_name ? -1 : 1));
  const withHistory = new Set(byName.slice(0, WITH_HISTORY));
  for (let from = 0; from < count; from += 500) {
    const batch = resources.slice(from, from + 500).map((resource) => {
      const entry = {
        archive_policy_name: "year",
        measures: measuresOf(withHistory.has(resource) ? POLLS.first : POLLS.all),
      };
      return [resource.id, Object.fromEntries(METERS.map((name) => [name, entry]))];
    });
    await call("/v1/batch/resources/metrics/measures?create_metrics=true", Object.fromEntries(batch));
  }

  const { id: year } = await call("/v1/metric", { name: "year", unit: "%", archive_policy_name: "year" });
  await call(`/v1/metric/${year}/measures`, measuresOf((365 * 86400) / STEP));
  while ((await call("/v1/status?details=false")).storage.summary.measures > 0) await sleep(200);
  return { resources, year };
}
