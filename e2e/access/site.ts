// A server with two projects, for the walk. It runs in this process, so that its routers and rows can be read.
import { randomUUID } from "node:crypto";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { readdirSync } from "node:fs";
import { Prisma } from "@orzo/prisma/sqlite";
import { pino } from "pino";
import { onTestFinished } from "vitest";
import { configuredAuth } from "../../apps/server/src/auth/modes.ts";
import { settingsSchema } from "../../apps/server/src/config/schema.ts";
import { createApp } from "../../apps/server/src/http/app.ts";
import { alarmSiteOf } from "../../apps/server/src/node/alarms.ts";
import { storedPollstersOf } from "../../apps/server/src/node/dynamic-pollsters.ts";
import { openReceiver } from "../../apps/server/src/node/notifications.ts";
import { openPipeline } from "../../apps/server/src/node/pipeline.ts";
import { loadPlugins } from "../../apps/server/src/node/plugins.ts";
import { createToken, createUser } from "../../packages/core/src/access/index.ts";
import { installDefaults } from "../../packages/core/src/indexer/index.ts";
import { admin, emptySite } from "../../packages/core/test/fixtures.ts";
import { passwordOf } from "../support/keystone.ts";
import { basicAuth } from "../support/orzo.ts";

/** Whatever has this in it is the victim project's. */
const SECRET = "hush";
const SECRET_VALUE = 7654321;
/** And this is the owner's alone. */
const PERSONAL = "diary";

const PEOPLE = {
  admin: { name: "root", role: "admin", project: "operations" },
  owner: { name: `${SECRET}-owner`, role: "member", project: `${SECRET}-project` },
  "a reader of the project": { name: "rita", role: "reader", project: `${SECRET}-project` },
  "a reader of another project": { name: "rolf", role: "reader", project: "other" },
  "a member of another project": { name: "mallory", role: "member", project: "other" },
};

async function enrol(core, keystone, { name, role, project }) {
  const password = passwordOf(name);
  if (!keystone) {
    await createUser(core, admin, { name, role, project, password });
    return { password, project, headers: { authorization: basicAuth(name, password) } };
  }
  await keystone.grant(name, role, project);
  const headers = { "x-auth-token": await keystone.tokenOf(name, project) };
  return { password, project: await keystone.idOf("project", project), headers };
}

async function appWithRoutes(core, settings) {
  const routes = [];
  const watch = ({ fastify }) =>
    fastify.addHook("onRoute", ({ method, url }) => {
      for (const one of [method].flat()) routes.push({ method: one, url });
    });
  subscribe("fastify.initialization", watch);
  const log = pino({ level: "silent" });
  const pipeline = await openPipeline(core, settings);
  const plugins = await loadPlugins(settings, log);
  const receiver = openReceiver(core, settings, plugins, pipeline);
  const pollsters = storedPollstersOf(core, settings, plugins);
  const app = await createApp({
    core,
    settings,
    auth: configuredAuth(core, settings),
    log,
    pipeline,
    pollsters,
    receiver,
    alarms: alarmSiteOf(core, settings),
  });
  unsubscribe("fastify.initialization", watch);
  onTestFinished(() => app.close());
  await app.ready();
  return { app, routes };
}

/** Under `keystone` if one is given, and otherwise under `local`. */
export async function openSite(dialect, keystone) {
  const site = emptySite(dialect);
  const core = await site.open();
  await installDefaults(core, { defaultPolicies: true });
  const settings = settingsSchema.parse(keystone ? { "auth.mode": "keystone", "keystone.url": keystone.url } : {});
  const { app, routes } = await appWithRoutes(core, settings);
  const people = { nobody: { password: "a guess", headers: {} } };
  for (const [who, person] of Object.entries(PEOPLE)) people[who] = await enrol(core, keystone, person);
  // These exist under Keystone too, as after a change of mode.
  if (keystone) await createUser(core, admin, PEOPLE.owner);

  const send = (who, { method, url, body, headers }) =>
    app.inject({
      method,
      url,
      payload: Buffer.isBuffer(body) ? body : JSON.stringify(body),
      headers: {
        accept: "application/json",
        ...(method !== "GET" && { "content-type": "application/json" }),
        ...headers,
        ...people[who].headers,
      },
    });

  const as = (who) => async (line, body) => {
    const [method, url] = line.split(" ");
    const reply = await send(who, { method, url, body });
    if (reply.statusCode >= 300) throw new Error(`${line} as ${who}: ${reply.body}`);
    return reply.body && reply.json();
  };
  const [asAdmin, asOwner] = [as("admin"), as("owner")];
  const secrets = [SECRET, String(SECRET_VALUE), people.owner.project];
  const personal = [PERSONAL];
  let seeds = 0;

  /** New data of the victim's, since the rightful sender of an example may delete it. */
  async function seed() {
    const [spare, unused] = [`spare${++seeds}`, `unused${seeds}`];
    await asAdmin("POST /v1/archive_policy", { name: spare, definition: [{ granularity: 300, points: 10 }] });
    await asAdmin("POST /v1/archive_policy_rule", { name: spare, metric_pattern: spare, archive_policy_name: "low" });
    await asAdmin("POST /v1/resource_type", { name: spare });
    const metricName = `${SECRET}-name`;
    const { id: resource, metrics } = await asOwner("POST /v1/resource/generic", {
      id: randomUUID(),
      user_id: `${SECRET}-user`,
      project_id: people.owner.project,
      metrics: { [metricName]: { archive_policy_name: "low", unit: `${SECRET}-unit` } },
    });
    const metric = metrics[metricName];
    const time = new Date(site.now / 1000 - 600_000).toISOString();
    await asOwner(`POST /v1/metric/${metric}/measures`, [{ timestamp: time, value: SECRET_VALUE }]);
    const { id: tokenId } = await createToken(core, admin, { user: PEOPLE.owner.name, name: PERSONAL });
    const { dead_letters } = await asAdmin("POST /v1/notifications", [
      { event_type: "undated", payload: `${SECRET}-payload` },
      { event_type: "dated", timestamp: time, priority: "debug" },
    ]);
    secrets.push(resource, metric);
    personal.push(tokenId);
    return {
      ...{ resource, metric, metricName, time, tokenId, asAdmin, asOwner, password: people.owner.password },
      /** The name of a policy, a rule and a type that nothing uses; and a name that nothing has. */
      ...{ spare, unused },
      deadLetter: dead_letters[0].id,
      project: people.owner.project,
      signIn: { name: PEOPLE.owner.name, project: PEOPLE.owner.project },
      /** For rows that no route makes. */
      transaction: (work) => core.database.transaction(work),
      colleague: async () => (await createUser(core, admin, { ...PEOPLE.owner, name: spare })).name,
    };
  }

  /** Every row of the indexer, and the stored objects, which never change. */
  async function everything() {
    const { queries } = core.database;
    const lines = readdirSync(site.objectsFolder, { recursive: true }).map((name) => `object ${name}`);
    const plain = (_key, value) => {
      if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
      return typeof value === "bigint" ? String(value) : value;
    };
    for (const model of Object.keys(Prisma.ModelName).map((name) => name[0].toLowerCase() + name.slice(1))) {
      for (const row of await queries[model].findMany()) lines.push(`${model} ${JSON.stringify(row, plain)}`);
    }
    return new Set(lines);
  }

  let latest = new Set();

  /** The lines of `everything` that have come and gone since the last call. */
  async function changes() {
    const before = latest;
    latest = await everything();
    return [
      ...[...before].filter((line) => !latest.has(line)).map((line) => `- ${line}`),
      ...[...latest].filter((line) => !before.has(line)).map((line) => `+ ${line}`),
    ];
  }

  /** What the victim sees of its own data. */
  const ownersView = async ({ metric }) => [
    await asOwner("GET /v1/resource/generic?history=true"),
    await asOwner("GET /v1/metric"),
    await asOwner(`GET /v1/metric/${metric}/measures`),
  ];

  return { routes, people, send, seed, changes, ownersView, secrets, personal };
}
