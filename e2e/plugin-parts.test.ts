import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { SAMPLE_MAKER, valuesOf, writeFiles } from "./support/plugins.ts";
import { orzoForTest, scratchFolder } from "./support/vitest.ts";

const PATIENCE = { timeout: 60_000 };

const PLUGIN = `import { appendFileSync } from "node:fs";
${SAMPLE_MAKER}
export default {
  name: "acme",
  setup: () => ({
    authenticators: [
      { module: "acme", name: "Key", parameters: [{ name: "key" }], create: ([key]) => () => ({ "x-key": key }) },
    ],
    notificationHandlers: [
      { name: "jobs", eventTypes: ["acme.*"], samplesOf: ({ payload }) => [sample("acme.job", "j", payload.size)] },
    ],
    transformers: [{
      name: "times",
      create: ({ by }) => ({ transform: (one, step) => step.emit({ ...one, volume: one.volume * by }) }),
    }],
    publishers: [{
      schemes: ["ledger"],
      create: (url) => ({
        publish({ samples }, signal, refuse) {
          for (const one of samples) {
            if (one.volume < 0) refuse(one, "No refunds");
            else appendFileSync(new URL(url).pathname, one.name + " " + one.volume + "\\n");
          }
        },
        close() {},
      }),
    }],
  }),
};`;

test("a plugin's authenticator, notification handler, transformer and publisher all take part", async () => {
  const api = createServer(({ headers }, reply) =>
    reply.writeHead(headers["x-key"] === "sesame" ? 200 : 401).end('[{"id": "d", "size": 4}]'),
  );
  await once(api.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void api.close());
  const cwd = scratchFolder();
  writeFiles(cwd, {
    ledger: "",
    "plugins/acme.mjs": PLUGIN,
    "pollsters.d/acme.yaml": `- {name: acme.disk, sample_type: gauge, unit: B, value_attribute: size, module: acme,
      authentication_object: Key, authentication_parameters: sesame, url_path: "http://127.0.0.1:${api.address().port}"}`,
    "pipeline.yaml": `sources: [{name: acme, meters: [acme.*], sinks: [out]}]
sinks: [{name: out, transformers: [{name: times, parameters: {by: 10}}], publishers: ["gnocchi://", "ledger://${cwd}/ledger"]}]`,
  });
  const settings = { "auth.mode": "basic", "plugins.folder": "plugins", "pipeline.file": "pipeline.yaml" };
  const orzo = await orzoForTest({ cwd, settings: { ...settings, "polling.pollster_list": "acme.*" } });
  const timestamp = new Date().toISOString();
  const jobs = [-1, 7].map((size) => ({
    message_id: `m${size}`,
    event_type: "acme.job.end",
    publisher_id: "acme",
    timestamp,
    payload: { size },
  }));
  await orzo.request("POST", "/v1/notifications", jobs);

  const ledger = () => [...new Set(readFileSync(join(cwd, "ledger"), "utf8").trim().split("\n"))].sort();
  await expect.poll(ledger, PATIENCE).toEqual(["acme.disk 40", "acme.job 70"]);
  await expect.poll(() => valuesOf(orzo, "acme.disk"), PATIENCE).toContain(40);
  await expect
    .poll(async () => (await orzo.request("GET", "/metrics")).body, PATIENCE)
    .toContain('the destination refused it"} 1\n');
  expect((await orzo.stop()).code).toBe(0);
});
