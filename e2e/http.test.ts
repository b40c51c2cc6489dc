import { expect, test } from "vitest";
import { basicAuth } from "./support/orzo.ts";
import { orzoForTest } from "./support/vitest.ts";

const start = (settings = {}) => orzoForTest({ settings: { "polling.enabled": false, ...settings } });

function post(orzo, path, body, headers = {}) {
  const init = { method: "POST", headers: { "content-type": "application/json", ...headers } };
  return fetch(orzo.url + path, { ...init, body: JSON.stringify(body) });
}

async function signIn(orzo, { name = "admin", password = orzo.password, headers = {} } = {}) {
  const reply = await post(orzo, "/trpc/session.signIn", { name, password }, headers);
  const setCookie = reply.headers.get("set-cookie");
  return { status: reply.status, body: await reply.json(), setCookie, cookie: setCookie?.split(";")[0] };
}

const currentCaller = async (orzo, headers) =>
  (await (await fetch(`${orzo.url}/trpc/session.current`, { headers })).json()).result.data.caller;

test("/ gives a browser the console, under a content policy, and other clients the version list", async () => {
  const orzo = await start();
  expect((await (await fetch(orzo.url)).json()).versions[0].id).toBe("v1.0");

  const headers = { accept: "text/html,*/*" };
  const page = await fetch(orzo.url, { headers });
  expect(await page.text()).toContain("<html");
  expect(page.headers.get("content-security-policy")).toMatch(/script-src 'self'( 'sha256-[^']+')+;/);
  expect(page.headers.get("x-content-type-options")).toBe("nosniff");
  expect(page.headers.get("x-frame-options")).toBe("DENY");

  const missing = await fetch(`${orzo.url}/nowhere/`, { headers });
  expect([missing.status, missing.headers.get("content-type")]).toEqual([404, expect.stringContaining("html")]);
});

test("a session starts with the password, and ends on the server at sign-out", async () => {
  const orzo = await start();
  expect(await currentCaller(orzo)).toBeNull();
  expect((await fetch(`${orzo.url}/v1/metric`)).status).toBe(401);
  expect(await signIn(orzo, { password: "wrong" })).toMatchObject({ status: 401, setCookie: null });
  expect((await signIn(orzo, { name: 7 })).body.error.data).toMatchObject({ code: "BAD_REQUEST", field: ["name"] });

  const { cookie, setCookie } = await signIn(orzo);
  expect(setCookie).toMatch(/HttpOnly; SameSite=Lax/);
  expect(await currentCaller(orzo, { cookie })).toMatchObject({ user: "admin", roles: ["admin"] });
  await post(orzo, "/trpc/session.signOut", undefined, { cookie });
  expect(await currentCaller(orzo, { cookie })).toBeNull();
});

test("a page on another origin can change nothing, unless it is allowed and brings its own credentials", async () => {
  const orzo = await start({ "api.cors_origins": "http://allowed.example" });
  const { cookie } = await signIn(orzo);
  const authorization = basicAuth("admin", orzo.password);
  const create = async (headers) => (await post(orzo, "/v1/metric", { archive_policy_name: "low" }, headers)).status;

  expect(await create({ cookie, origin: orzo.url })).toBe(201);
  expect(await create({ cookie, origin: "http://127.0.0.1:1" })).toBe(403);
  expect(await create({ cookie, "sec-fetch-site": "same-site" })).toBe(403);
  expect(await create({ cookie, origin: "http://allowed.example" })).toBe(403);
  expect(await create({ authorization, origin: "null" })).toBe(403);
  expect(await create({ authorization, origin: "http://allowed.example" })).toBe(201);

  const preflight = async (origin) => {
    const init = { method: "OPTIONS", headers: { origin, "access-control-request-method": "GET" } };
    return (await fetch(`${orzo.url}/v1/status`, init)).headers.get("access-control-allow-origin");
  };
  expect(await preflight("http://allowed.example")).toBe("http://allowed.example");
  expect(await preflight("http://other.example")).toBeNull();
});

test.each([true, false])("Forwarded counts only behind a trusted proxy: %s", async (trusted) => {
  const orzo = await start({ "api.trust_proxy": trusted });
  const headers = { forwarded: 'host=forged.example, for="[2001:db8::1]:80";proto=https;host=orzo.example' };
  const versions = await (await fetch(orzo.url, { headers })).text();
  expect(versions).toContain(trusted ? "https://orzo.example/v1" : `${orzo.url}/v1`);
  expect((await signIn(orzo, { headers })).setCookie.includes("Secure")).toBe(trusted);
});

test("basic mode trusts the name, and only admin administers", async () => {
  const orzo = await start({ "auth.mode": "basic" });
  const caller = { user: "ann", project: null, roles: ["member"], creator: "ann", listsEverything: true };
  expect(await currentCaller(orzo, { authorization: basicAuth("ann") })).toEqual(caller);
  expect(await currentCaller(orzo, { cookie: (await signIn(orzo, { name: "ann" })).cookie })).toEqual(caller);
  expect((await currentCaller(orzo, { authorization: basicAuth("admin") })).roles).toEqual(["admin"]);
  expect((await fetch(`${orzo.url}/v1/metric`, { headers: { authorization: "Basic" } })).status).toBe(401);
});
