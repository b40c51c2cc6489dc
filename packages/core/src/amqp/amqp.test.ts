import { expect, test } from "vitest";
import { MAX_MESSAGE_BYTES, parseTransportUrl, readEnvelope, writeEnvelope } from "./index.ts";

test("a transport URL gives each broker its own credentials, and a label without them", () => {
  expect(
    parseTransportUrl("rabbit://a:p%40ss%2F:100%@one,b:é@[::1]:5673/%2Fnova?rabbit_quorum_queue=True"),
  ).toMatchObject({
    label: "rabbit://one:5672,[::1]:5673/%2Fnova",
    hosts: [
      { host: "one", port: 5672, username: "a", password: "p@ss/:100%" },
      { host: "::1", port: 5673, username: "b", password: "é" },
    ],
    virtualHost: "/nova",
    tls: null,
    durable: true,
    quorum: true,
  });
  for (const end of ["", "/", "//"]) expect(parseTransportUrl(`rabbit://one${end}`).virtualHost).toBe("/");
  expect(parseTransportUrl("rabbit://one?ssl=1&ssl_ca_file=/ca")).toMatchObject({
    hosts: [{ port: 5671, username: "guest" }],
    tls: { caFile: "/ca" },
  });
});

test.each([
  ["amqp://u:hunter2@one", "must look like"],
  ["rabbit://u:hunter2/x@one/", "percent-encode"],
  ["rabbit://u:hunter2,x@one/", "percent-encode"],
  ["rabbit://u:hunter2@one:99999", "HOST:PORT"],
  ["rabbit://u:hunter2@one?ssl=maybe", "true or false for ssl"],
  ["rabbit:///", "names no host"],
])("%s is refused without its password", (url, cause) => {
  expect(() => parseTransportUrl(url)).toThrow(cause);
  expect(() => parseTransportUrl(url)).not.toThrow("hunter2");
});

test("a message is read with or without its envelope", () => {
  expect(readEnvelope(writeEnvelope({ a: [1] }))).toEqual({ a: [1], _unique_id: expect.stringMatching(/^\w{32}$/) });
  expect(readEnvelope(Buffer.from('{"a": [1]}'))).toEqual({ a: [1] });
});

test.each([
  ["not valid JSON", "{"],
  ["not a JSON object", "[]"],
  ["oslo.version", '{"oslo.version": "3.0", "oslo.message": "{}"}'],
  ["oslo.message", '{"oslo.version": "2.0", "oslo.message": {}}'],
  ["nested", "[".repeat(100_000)],
  ["over 16 MiB", " ".repeat(MAX_MESSAGE_BYTES + 1)],
])("an unreadable message names its cause: %s", (cause, body) => {
  expect(() => readEnvelope(Buffer.from(body))).toThrow(cause);
});
