import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { NEEDS } from "../../../../../scripts/lib/needs.mjs";
import { partsOf, pollOnce, volumesOf } from "../../../test/peers/pollsters.ts";
import { AUTH_PASSWORD, COMMUNITY, PRIVACY_PASSWORD, startSnmpd } from "../../../test/peers/snmpd.ts";
import { SECOND } from "../../base/index.ts";
import { snmpPlugin } from "./index.ts";
import { METERS } from "./meters.ts";
import { readMeters } from "./readings.ts";
import { parseTarget } from "./target.ts";

const poll = (resources, options = {}, timeout = 30 * SECOND) =>
  pollOnce(partsOf(snmpPlugin({ timeout })), "snmp", { resources, ...options });
const onlyMemory = { wants: (name) => name === "hardware.memory.total" };

test.each([
  ["snmp://Node-1", { host: "node-1", port: 161, credentials: "public" }],
  ["snmp://a%40b@c@[::1]:1161/", { host: "::1", port: 1161, url: "snmp://[::1]:1161", credentials: "a%40b@c" }],
  ["snmp://me:a:b@h", { url: "snmp://h", credentials: { name: "me", auth: { protocol: "md5", key: "a:b" } } }],
  [
    "snmp://me:pw@h?auth_proto=SHA&priv_proto=aes256&priv_password=a%26b",
    { credentials: { auth: { protocol: "sha" }, privacy: { protocol: "aes256r", key: "a&b" } } },
  ],
])("%s is read", (url, target) => expect(parseTarget(url)).toMatchObject(target));

test.each([
  ["snmp://me:s3cret@h?auth_proto=s3cret", "snmp://h: auth_proto must be one of md5, sha,"],
  ["snmp://me:s3cret@h?priv_proto=3des&priv_password=s3cret", "priv_proto must be one of des, aes128, aes256"],
  ["snmp://me:s3cret@h?priv_proto=aes128", "priv_proto needs a priv_password"],
  ["snmp://me@h?priv_password=s3cret", "needs a user and a password"],
  ["snmp://me:s3cret/x@h", "not of the form"],
  ["snmp://s3cret@h:70000", "not of the form"],
])("%s is refused without its secrets", (url, cause) => {
  expect(() => parseTarget(url)).toThrow(cause);
  expect(() => parseTarget(url)).not.toThrow("s3cret");
});

test("a counter is read in 64 bits for the rows that have them", async () => {
  const columns = {
    "1.3.6.1.2.1.2.2.1.2": { 1: Buffer.from("old"), 2: Buffer.from("new") },
    "1.3.6.1.2.1.2.2.1.10": { 1: 10, 2: 20 },
    "1.3.6.1.2.1.31.1.1.1.6": { 2: 2 ** 40 },
  };
  const reader = { column: async (oid) => new Map(Object.entries(columns[oid] ?? {})) };
  const meters = METERS.filter(({ name }) => name === "hardware.network.incoming.bytes");
  expect(await readMeters(reader, meters)).toMatchObject([
    { part: "old", volume: 10 },
    { part: "new", volume: 2 ** 40 },
  ]);
});

describe.skipIf(!NEEDS.snmpd.isMet())("on a real snmpd", () => {
  let snmpd: Awaited<ReturnType<typeof startSnmpd>>;
  beforeAll(async () => {
    snmpd = await startSnmpd();
  });
  afterAll(() => snmpd?.stop());

  const memoryTotal = () => Number(/MemTotal:\s+(\d+)/.exec(readFileSync("/proc/meminfo", "utf8"))[1]);

  test("version 2c gives this machine's figures", async () => {
    const { samples, skipped } = await poll([`snmp://${COMMUNITY}@${snmpd.address}`, "http://for.another.invalid"]);
    const volumes = volumesOf(samples);
    expect(volumes["hardware.memory.total of 127.0.0.1"]).toBe(memoryTotal());
    expect(volumes["hardware.memory.used of 127.0.0.1"]).toBeGreaterThan(0);
    expect(volumes["hardware.memory.used of 127.0.0.1"]).toBeLessThan(memoryTotal());
    expect(volumes["hardware.cpu.load.1min of 127.0.0.1"]).toBeGreaterThanOrEqual(0);
    expect(samples.find(({ name }) => name === "hardware.disk.size.total").resource_metadata.path).toBe("/");
    expect(samples).toContainEqual({
      name: "hardware.network.incoming.bytes",
      type: "cumulative",
      unit: "B",
      volume: expect.any(Number),
      user_id: null,
      project_id: null,
      resource_id: "127.0.0.1.lo",
      resource_metadata: {
        name: "lo",
        ip: expect.stringMatching(/^127\./),
        mac: "",
        speed: 1_250_000,
        resource_id: "127.0.0.1.lo",
        resource_url: `snmp://${snmpd.address}`,
      },
      source: "hardware",
    });
    // snmpd has percentages only after a minute, and a container may have no block devices.
    expect(skipped.filter((line) => !/cpu\.(util|idle)|disk\.(read|write)/.test(line))).toEqual([]);
    expect(JSON.stringify([samples, skipped])).not.toContain("s3cret");
  });

  const privacy = `priv_proto=aes128&priv_password=${PRIVACY_PASSWORD}`;

  test.each([
    ["md5", ""],
    ["sha-aes128", `?auth_proto=sha&${privacy}`],
    ["sha256-aes128", `?auth_proto=sha256&${privacy}`],
  ])("version 3 works for the user %s", async (user, query) => {
    const wants = (name) => /memory.total|incoming.bytes/.test(name);
    const { samples } = await poll([`snmp://${user}:${AUTH_PASSWORD}@${snmpd.address}${query}`], { wants });
    expect(volumesOf(samples)).toMatchObject({
      "hardware.memory.total of 127.0.0.1": memoryTotal(),
      "hardware.network.incoming.bytes of 127.0.0.1.lo": expect.any(Number),
    });
    expect(JSON.stringify(samples)).not.toContain("s3cret");
  });

  test("a discovered host lends its id and owner, and not its community", async () => {
    const host = { resource_url: `snmp://${COMMUNITY}@${snmpd.address}`, resource_id: "n1", project_id: "p", rack: 4 };
    expect((await poll([host], onlyMemory)).samples).toMatchObject([
      { resource_id: "n1", project_id: "p", resource_metadata: { rack: 4, resource_url: `snmp://${snmpd.address}` } },
    ]);
  });

  test("wrong credentials are named as the cause, and not quoted", async () => {
    const failed = `a resource failed: snmp://${snmpd.address}`;
    expect((await poll([`snmp://md5:wrong-s3cret@${snmpd.address}`], onlyMemory)).skipped).toEqual([
      `${failed}: Wrong Digest (incorrect password, community or key)`,
    ]);
    expect((await poll([`snmp://wrong-s3cret@${snmpd.address}`], onlyMemory, SECOND / 50)).skipped).toEqual([
      `${failed}: no answer; check the address and the community`,
    ]);
  });

  test("a host that answers nonsense costs only its own samples, and is let go at the deadline", async () => {
    const deadline = new AbortController();
    const socket = createSocket("udp4").bind(0, "127.0.0.1");
    onTestFinished(() => socket.close());
    await once(socket, "listening");
    socket.on("message", (_request, { port }) => {
      socket.send("nonsense", port, "127.0.0.1", () => setImmediate(() => deadline.abort(new Error("too late"))));
    });
    const resources = [`snmp://${COMMUNITY}@${snmpd.address}`, `snmp://127.0.0.1:${socket.address().port}`];
    const { samples, skipped } = await poll(resources, { ...onlyMemory, signal: deadline.signal });
    expect(samples).toHaveLength(1);
    expect(skipped).toEqual(["a resource failed: too late"]);
  });
});
