import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BASE, serveApi } from "../packages/core/test/polled-api.ts";
import { eventually } from "../scripts/lib/loopback.mjs";
import { orzoForTest } from "./support/vitest.ts";

test("a stored definition goes live on a second node and a remote agent, which heed pause and run now", async () => {
  const api = await serveApi({ "/signed": [{ id: "disk", size: 42 }], "/open": [{ id: "fan", size: 7 }] });
  const common = {
    "polling.pollster_list": "open,signed",
    "cluster.timeout": "8s",
    "polling.default_interval": "1d",
    "polling.shuffle": "1s",
  };
  const server = await orzoForTest({ settings: { ...common, roles: "api" } });
  const shared = {
    "indexer.url": `sqlite://${server.dataDir}/indexer.db`,
    "storage.url": `file://${server.dataDir}/objects`,
  };
  const remote = { "agent.url": server.url, "agent.user": "admin", "agent.password": server.password };
  const [node, agent] = await Promise.all([
    orzoForTest({ settings: { ...common, ...shared, roles: "polling", "polling.namespaces": "central" } }),
    orzoForTest({ settings: { ...common, ...remote, roles: "polling", "polling.namespaces": "edge" } }),
  ]);
  const change = async (procedure, input) =>
    expect(await server.request("POST", `/trpc/pollsters.${procedure}`, input)).toMatchObject({ status: 200 });
  const listed = (expected) =>
    eventually(
      async () =>
        expect((await server.request("GET", "/trpc/pollsters.list")).body.result.data).toMatchObject(expected),
      60,
    );
  const states = (state) => ({ errors: [], pollsters: ["open", "signed"].map((name) => ({ name, state })) });
  const headers = { "X-Api-Key": "hush-hush" };

  await change("save", { definition: { ...BASE, name: "signed", url_path: `${api.url}/signed`, headers } });
  await change("save", { definition: { ...BASE, name: "open", url_path: `${api.url}/open`, namespaces: "edge" } });
  await listed({ errors: [{ message: expect.stringMatching(/^signed: .* this node has none. Set secrets.key/) }] });
  copyFileSync(join(server.dataDir, "secrets.key"), join(node.dataDir, "secrets.key"));
  await listed(states("ok"));
  expect(api.requests.find(({ url }) => url === "/signed").headers["x-api-key"]).toBe("hush-hush");
  await eventually(async () => {
    const [metric] = (await server.request("GET", "/v1/metric?name=signed")).body;
    expect((await server.request("GET", `/v1/metric/${metric.id}/measures`)).body.at(-1)[2]).toBe(42);
  }, 60);

  api.requests.length = 0;
  for (const name of ["open", "signed"]) await change("runNow", { name });
  await eventually(() => expect(new Set(api.paths())).toEqual(new Set(["/open", "/signed"])), 60);
  for (const name of ["open", "signed"]) await change("pause", { name, paused: true });
  await listed(states("paused"));
  for (const name of ["open", "signed"]) await change("delete", { name });
  await listed({ pollsters: [] });
  expect(JSON.stringify([server, node, agent].map(({ output }) => output))).not.toContain("hush-hush");
}, 180_000);
