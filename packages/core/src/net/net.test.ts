import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { NEEDS } from "../../../../scripts/lib/needs.mjs";
import { scratchFolder } from "../../test/fixtures.ts";
import { serveApi } from "../../test/polled-api.ts";
import { MINUTE } from "../base/index.ts";
import { addressGuard, isAddressException } from "./address-guard.ts";
import { describeReply, HttpClient, textOf } from "./index.ts";

const get = (url, request = {}, options = {}) => new HttpClient(options).request({ url, timeout: MINUTE, ...request });
const redirectTo =
  (location, status = 302) =>
  (reply) =>
    reply.writeHead(status, { location }).end();
const resolve = async () => ["127.0.0.1"];

// These are only judged. Every connection below is to this test's own servers.
test.each([
  ["169.254.1.1", "link-local"],
  ["::ffff:169.254.1.1", "link-local"],
  ["::ffff:a9fe:101", "link-local"],
  ["64:ff9b::a9fe:101", "link-local"],
  ["64:ff9b:1::a9fe:101", "link-local"],
  ["::ffff:0:a9fe:101", "link-local"],
  ["::169.254.1.1", "link-local"],
  ["2002:a9fe:101::1", "link-local"],
  ["2002:c000:201::1", undefined],
  ["fe80::1%eth0", "link-local"],
  ["0.0.0.0", "loopback"],
  ["::1", "loopback"],
  ["172.31.0.1", "private"],
  ["fd12::1", "private"],
  ["172.32.0.1", undefined],
  ["2001:db8::1", undefined],
  ["10.1.2.3", undefined],
])("the guard takes %s for %s", (address, kind) => {
  const refusalOf = addressGuard({ refuse: ["link-local", "loopback", "private"], allow: ["10.1.0.0/16"] });
  expect(refusalOf("host", address)).toBe(kind && `${address} is a ${kind} address`);
});

test("an exception is an address, a range or a name", () => {
  const entries = ["10.0.0.1", "fe80::/10", "api.example.org", "10.0.0.0/33", "10.0.0", "http://x"];
  expect(entries.map(isAddressException)).toEqual([true, true, true, false, false, false]);
});

test("the guard judges the address connected to, however it is spelt or reached", async () => {
  const api = await serveApi({ "/": "fine" });
  api.routes["/hop"] = redirectTo(`http://other.test:${api.port}/`);
  const options = { addresses: { refuse: ["loopback"], allow: ["Allowed.test"], setting: "allowed" }, resolve };
  for (const host of ["127.0.0.1", "2130706433", "0x7f.1", "[::ffff:127.0.0.1]", "other.test"]) {
    await expect(get(`http://${host}:${api.port}/`, {}, options)).rejects.toMatchObject({
      failure: "refused-address",
      message: expect.stringContaining("is a loopback address, which the setting allowed does not allow"),
    });
  }
  await expect(get(`http://allowed.test:${api.port}/hop`, {}, options)).rejects.toThrow(
    "Will not connect to other.test",
  );
  expect(api.paths()).toEqual(["/hop"]);
  expect(textOf(await get(`http://allowed.test:${api.port}/`, {}, options))).toBe("fine");
});

test("a request ends though the server switches protocols, or its signer never answers", async () => {
  const api = await serveApi({ "/": (reply) => reply.writeHead(101, { connection: "upgrade", upgrade: "x" }).end() });
  await expect(get(api.url)).rejects.toThrow("it gave no HTTP reply");
  const sign = () => new Promise(() => {});
  await expect(get(api.url, { sign, timeout: 1000 })).rejects.toMatchObject({ failure: "timeout" });
});

test("where only the status matters, a body that never ends is no failure", async () => {
  const api = await serveApi({ "/": (reply) => reply.writeHead(202).write("Thinking") });
  expect(await get(api.url, { ignoresBody: true })).toMatchObject({ status: 202 });
  await expect.poll(() => api.requests[0].socket.destroyed).toBe(true);
});

test("credentials follow a redirect on the same host only", async () => {
  const other = await serveApi({ "/end?key=secret": (reply) => reply.writeHead(401).end() });
  const api = await serveApi({ "/a": redirectTo("b"), "/b": redirectTo(`${other.url}/end?key=secret`) });
  const sign = ({ url }) => ({ "x-signed": url.pathname });
  const reply = await get(`http://me:p%40ss@127.0.0.1:${api.port}/a`, {
    headers: { "X-Key": "k", Accept: "a/b" },
    sign,
  });
  expect(api.requests.map(({ headers }) => [headers.authorization, headers["x-key"], headers["x-signed"]])).toEqual([
    [`Basic ${btoa("me:p@ss")}`, "k", "/a"],
    [`Basic ${btoa("me:p@ss")}`, "k", "/b"],
  ]);
  expect(Object.keys(other.requests[0].headers).sort()).toEqual([
    "accept",
    "accept-encoding",
    "connection",
    "host",
    "user-agent",
  ]);
  expect(describeReply(reply)).toBe(
    `${other.url}/end answered 401 Unauthorized; credentials are not sent to another host`,
  );
});

test("a body follows only a redirect that keeps its method and its host", async () => {
  const other = await serveApi();
  const api = await serveApi({
    "/": "",
    "/307": redirectTo("/", 307),
    "/302": redirectTo("/"),
    "/away": redirectTo(other.url, 307),
  });
  const post = async (path) => (await get(api.url + path, { method: "POST", body: "secret" })).status;
  expect([await post("/307"), await post("/302"), await post("/away")]).toEqual([200, 302, 307]);
  expect(other.requests).toEqual([]);
});

test("size, time and redirects are bounded, and no failure quotes a credential", async () => {
  const api = await serveApi({
    "/long?key=secret": "x".repeat(2000),
    "/chunked?key=secret": (reply) => reply.write("x".repeat(2000)),
    "/packed?key=secret": (reply) =>
      reply.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync("x".repeat(1e5))),
    "/loop?key=secret": redirectTo("/loop?key=secret"),
    "/file?key=secret": redirectTo("ftp://127.0.0.1/secret"),
    "/cut?key=secret": (reply) => reply.write("x", () => reply.destroy()),
    "/silent?key=secret": () => {},
    "/stalled?key=secret": (reply) => reply.write("x"),
  });
  const failureOf = async (path, request = {}) => {
    const error = await get(`http://me:secret@127.0.0.1:${api.port}/${path}?key=secret`, {
      maxBytes: 1000,
      ...request,
    }).catch((thrown) => thrown);
    expect(error.message).not.toContain("secret");
    return error.failure;
  };
  for (const path of ["long", "chunked", "packed"]) expect(await failureOf(path)).toBe("too-large");
  for (const path of ["silent", "stalled"]) expect(await failureOf(path, { timeout: 50_000 })).toBe("timeout");
  expect(await failureOf("loop")).toBe("redirects");
  expect(await failureOf("file")).toBe("bad-request");
  expect(await failureOf("cut")).toBe("unreachable");
  expect(await failureOf("long", { headers: { key: "secret\r\nx: y" } })).toBe("bad-request");
  expect(textOf(await get(`${api.url}/packed?key=secret`))).toHaveLength(1e5);
});

test("an abort throws the signal's reason", async () => {
  const controller = new AbortController();
  const api = await serveApi({ "/": () => controller.abort(new Error("Stopping")) });
  await expect(get(api.url, { signal: controller.signal })).rejects.toThrow("Stopping");
});

test("a connection is used again, and one that the server has dropped is replaced", async () => {
  const api = await serveApi({ "/": (reply) => (api.requests.length === 2 ? reply.destroy() : reply.end()) });
  const client = new HttpClient();
  for (const _ of [1, 2]) expect((await client.request({ url: api.url, timeout: MINUTE })).status).toBe(200);
  expect(api.requests.map(({ socket }) => socket === api.requests[0].socket)).toEqual([true, true, false]);
});

test("text is read in the encoding that it marks or declares", () => {
  expect(textOf({ body: Buffer.from("\ufeffé", "utf16le") })).toBe("é");
  expect(
    textOf({ body: Buffer.from("é", "latin1"), headers: { "content-type": "text/xml; charset=ISO-8859-1" } }),
  ).toBe("é");
  expect(textOf({ body: Buffer.from("é"), headers: { "content-type": "text/xml; charset=nonsense" } })).toBe("é");
});

test.skipIf(!NEEDS.openssl.isMet())(
  "a certificate is checked against the given authority, unless insecure",
  async () => {
    const folder = scratchFolder();
    const make =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key -out cert -subj /CN=api.test";
    execFileSync("openssl", make.split(" "), { cwd: folder, stdio: "ignore" });
    const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(folder, name), "utf8"));
    const server = createServer({ key, cert }, (_, reply) => reply.end()).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    const at = (host, options) => get(`https://${host}:${server.address().port}`, {}, { resolve, ...options });

    await expect(at("api.test")).rejects.toThrow("self-signed certificate");
    await expect(at("other.test", { ca: cert })).rejects.toThrow("does not match");
    expect((await at("api.test", { ca: cert })).status).toBe(200);
    expect((await at("other.test", { insecure: true })).status).toBe(200);
  },
);
