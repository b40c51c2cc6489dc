import { callerOf } from "@orzo/core";
import fastify from "fastify";
import { expect, onTestFinished, test, vi } from "vitest";
import { emptySite } from "../../../../packages/core/test/fixtures.ts";
import { sampleOf } from "../../../../packages/core/test/publishers.ts";
import { agentApi } from "./agents.ts";

const HEARTBEAT = { id: "a-agent", version: "1", startedAt: 0, timeout: 20e6, flow: [] };

async function serve() {
  const [core, accept, app] = [await emptySite().open(), vi.fn(), fastify()];
  onTestFinished(() => app.close());
  const authenticate = async () => callerOf("agents", null, ["service"]);
  await app.register(agentApi, { core, intake: { accept }, authenticate });
  const url = await app.listen({ host: "127.0.0.1", port: 0 });
  const post = async (path, body) => {
    const request = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
    const reply = await fetch(`${url}/agent/v1/${path}`, request);
    await reply.arrayBuffer();
    return reply;
  };
  return { app, core, accept, post };
}

test.each([
  ["samples", 8 << 20, { samples: [] }, 200],
  ["heartbeat", 4 << 20, HEARTBEAT, 200],
  ["leave", 4096, { id: "a-agent" }, 204],
])("%s takes a body of %i bytes and no more", async (path, limit, body, status) => {
  const { app } = await serve();
  const statusWith = async (bytes) => {
    const [payload, headers] = [JSON.stringify(body).padEnd(bytes), { "content-type": "application/json" }];
    return (await app.inject({ method: "POST", url: `/agent/v1/${path}`, payload, headers })).statusCode;
  };
  expect([await statusWith(limit), await statusWith(limit + 1)]).toEqual([status, 413]);
});

test.each([
  ["samples", 64, { samples: [sampleOf()] }],
  ["heartbeat", 256, HEARTBEAT],
])("%s takes %i requests at once, and more when those have ended", async (path, limit, body) => {
  const { core, accept, post } = await serve();
  let store = () => {};
  accept.mockReturnValue(new Promise((resolve) => (store = resolve)));
  onTestFinished(store);
  vi.spyOn(core.roster, "announce").mockImplementation(accept);
  const waiting = Array.from({ length: limit }, () => post(path, body));
  await expect.poll(() => accept.mock.calls.length).toBe(limit);

  const { status, headers } = await post(path, body);
  expect([status, headers.get("retry-after")]).toEqual([429, "1"]);
  store();
  expect((await Promise.all(waiting)).map(({ status }) => status)).toEqual(Array(limit).fill(200));
  expect((await post(path, body)).status).toBe(200);
});

test("with 5,000 on the roster, only those are heard", async () => {
  const { core, post } = await serve();
  vi.spyOn(core.roster, "list").mockResolvedValue(Array.from({ length: 5000 }, (_, n) => ({ id: `${n}-agent` })));
  const statusOf = async (id) => (await post("heartbeat", { ...HEARTBEAT, id })).status;
  expect([await statusOf("new-agent"), await statusOf("7-agent")]).toEqual([413, 200]);
});
