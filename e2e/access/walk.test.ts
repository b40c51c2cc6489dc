// Sends every route and procedure to those who have no right to it: nothing may leak, and nothing may change.
import { describe, expect, onTestFinished, test } from "vitest";
import { appRouter } from "../../apps/server/src/trpc/router.ts";
import { hasKeystone, startKeystone } from "../support/keystone.ts";
import { describeDialects, slowSuiteDialects } from "../support/vitest.ts";
import { EXAMPLES } from "./examples/index.ts";
import { openSite } from "./site.ts";

const PROCEDURES = appRouter._def.procedures;
const OWN_READER = "a reader of the project";
const OTHER_MEMBER = "a member of another project";
const INTRUDERS = ["nobody", OWN_READER, "a reader of another project", OTHER_MEMBER];
const OF_THEIR_OWN = /^(\+|- (catalogState|counter|shard) )/;
const TIME_LIMIT_MS = 300_000;

/** The routers also hold each method that a path doesn't take, only to answer 405. */
async function keysOf({ routes, send }) {
  const keys = new Set(Object.keys(PROCEDURES));
  for (const { method, url } of routes) {
    const key = EXAMPLES[url] === null ? url : `${method === "HEAD" ? "GET" : method} ${url}`;
    const probe = () => send("admin", { method, url: url.replace(/:\w+/g, "generic"), body: {} });
    if (key in EXAMPLES || (method !== "HEAD" && (await probe()).statusCode !== 405)) keys.add(key);
  }
  return [...keys];
}

function requestFor(key, { params, query, body, headers, input }, victim, sender) {
  if (key in PROCEDURES) {
    const given = typeof input === "function" ? input(sender) : input;
    if (PROCEDURES[key]._def.type === "mutation") return { method: "POST", url: `/trpc/${key}`, body: given ?? {} };
    return { method: "GET", url: `/trpc/${key}?${given ? new URLSearchParams({ input: JSON.stringify(given) }) : ""}` };
  }
  const [method, path] = key.split(" ");
  const values = { type: "generic", resource: victim.resource, metric: victim.metric, ...params };
  const url = `${path.replace(/:(\w+)/g, (_, name) => values[name])}?${new URLSearchParams(query)}`;
  return { method, url, body, headers };
}

/** Sends an example as `who`, and says what came of it. A secret that the request itself holds may be repeated. */
async function attempt(site, key, example, victim, who) {
  const request = requestFor(key, example, victim, site.people[who]);
  const reply = await site.send(who, request);
  const asked = `${request.url} ${Buffer.isBuffer(request.body) ? request.body : JSON.stringify(request.body)}`;
  // These two hold the marker of all the victim's texts, so knowing them must not excuse the others.
  const names = [victim.metricName, victim.signIn.name].filter((name) => asked.includes(name));
  const withoutNames = (text) => names.reduce((rest, name) => rest.replaceAll(name, ""), text);
  const [unnamed, answer] = [asked, JSON.stringify(reply.headers) + reply.body].map(withoutNames);
  const secrets = who === OWN_READER ? site.personal : [...site.personal, ...site.secrets];
  const shown = secrets.filter((secret) => answer.includes(secret) && !unnamed.includes(secret));
  return { request, status: reply.statusCode, text: reply.body, shown };
}

/** Returns whether anything changed. Reading every row is slow, so intruders share a look at the changes. */
async function check(site, key, example, victim, mode) {
  const view = await site.ownersView(victim);
  const intrude = async (who) => {
    const { status, text, shown } = await attempt(site, key, example, victim, who);
    const label = `${key} as ${who}: ${status} ${text.slice(0, 300)}`;
    expect.soft(shown, `leak: ${label}`).toEqual([]);
    expect.soft(status, label).toBeLessThan(500);
    if (who === "nobody" && !example.open) expect.soft(status, label).toBe(401);
    if (who !== "nobody" && example.by === "admin") expect.soft(status, label).toBe(403);
  };
  for (const who of INTRUDERS) if (!(example.makesOwn && who === OTHER_MEMBER)) await intrude(who);
  expect.soft(await site.changes(), `changes by intruders through ${key}`).toEqual([]);
  if (example.makesOwn) {
    await intrude(OTHER_MEMBER);
    const ofOthers = (await site.changes()).filter((line) => !OF_THEIR_OWN.test(line));
    expect.soft(ofOthers, `changes by ${OTHER_MEMBER} through ${key}`).toEqual([]);
  }
  expect.soft(await site.ownersView(victim), `the owner's data after ${key}`).toEqual(view);

  const control = await attempt(site, key, example, victim, example.by ?? "owner");
  const changed = (await site.changes()).length > 0;
  const label = `control run of ${key}: ${control.status} ${control.text.slice(0, 300)}`;
  if (example.localOnly && mode !== "local") {
    expect.soft(control.status, label).toBe(403);
    return changed;
  }
  const effect = example.effect ?? (control.request.method === "GET" ? "reads" : "writes");
  expect.soft(control.status, label).toBeLessThan(300);
  expect.soft(changed, `whether it changes anything, in the ${label}`).toBe(effect === "writes");
  if (effect === "reads") expect.soft(control.shown, `secrets in the ${label}`).not.toEqual([]);
  return changed;
}

async function walk(site, mode) {
  const keys = await keysOf(site);
  const advice = "Add an example of each to a table in e2e/access/examples/; its index.ts says how";
  expect
    .soft(
      keys.filter((key) => !(key in EXAMPLES)),
      advice,
    )
    .toEqual([]);
  expect
    .soft(
      Object.keys(EXAMPLES).filter((key) => !keys.includes(key)),
      "examples of nothing",
    )
    .toEqual([]);
  const newVictim = () => site.seed().finally(site.changes);
  let victim = await newVictim();
  for (const key of keys.filter((key) => EXAMPLES[key])) {
    const examples = [await EXAMPLES[key](victim)].flat();
    let changed = (await site.changes()).length > 0;
    for (const example of examples) {
      if (await check(site, key, example, victim, mode)) changed = true;
    }
    if (changed) victim = await newVictim();
  }
}

describeDialects(
  "the walk under local",
  (dialect) => {
    test("nothing leaks and nothing changes", { timeout: TIME_LIMIT_MS }, async () =>
      walk(await openSite(dialect), "local"),
    );
  },
  slowSuiteDialects,
);

describe.skipIf(!hasKeystone)("the walk under keystone (python3-keystone)", () => {
  test("nothing leaks and nothing changes", { timeout: TIME_LIMIT_MS }, async () => {
    const keystone = await startKeystone();
    onTestFinished(keystone.stop);
    await walk(await openSite("sqlite", keystone), "keystone");
  });
});
