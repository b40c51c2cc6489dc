// The built program without a broker: the command line, and notifications by HTTP.
import { randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { writeEnvelope } from "../../packages/core/src/amqp/index.ts";
import { CLOUD, message } from "../../packages/core/test/notifications.ts";
import { runOrzo } from "../support/orzo.ts";
import { orzoForTest, scratchFolder } from "../support/vitest.ts";

const PAGE = readFileSync(new URL("../../docs/notifications.md", import.meta.url), "utf8");
const example = (language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "s").exec(PAGE)[1];

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

test("notification test prints the samples of files, and names what it can't read", { timeout: 120_000 }, async () => {
  const cwd = folderWith({
    "meters.yaml": example("yaml"),
    "backup.json": Buffer.from(`\ufeff${example("json").replaceAll("\n", "\r\n")}`, "utf16le"),
    "sent.json": writeEnvelope(message("l3.meter", CLOUD["l3.meter"])),
    "broken.json": '{\n"event_type": "a"\n"payload": 1}',
  });
  const own = await runOrzo(["notification", "test", "backup.json", "--meters", "meters.yaml", "--json"], { cwd });
  expect(own.code).toBe(0);
  expect(JSON.parse(own.stdout)).toEqual({
    ...{ name: "backup.written", type: "delta", unit: "B", volume: 3072, source: "openstack" },
    ...{ user_id: null, project_id: "p1", resource_id: "job-7", timestamp: "2025-05-01T10:00:00+00:00" },
    resource_metadata: { target: "tape" },
  });

  const shipped = await runOrzo(["notification", "test", "broken.json", "sent.json"], { cwd });
  expect(shipped).toMatchObject({ code: 1, stderr: expect.stringMatching(/broken.json: not valid JSON.* on line 3/) });
  expect(JSON.parse(shipped.stdout)).toMatchObject({ name: "bandwidth", volume: 1500 });
  expect(shipped.stderr).toMatch(/gives 1 sample and 1 event\n.*resource_id: label-1/s);
});

test("no notification, however odd, holds up the others", { timeout: 120_000 }, async () => {
  const settings = {
    "polling.enabled": false,
    "notifications.store_raw": "info",
    "notifications.existence_meters": true,
  };
  const orzo = await orzoForTest({ settings });
  const deep = JSON.parse(`${"[".repeat(197)}${"]".repeat(197)}`);
  const oddities = [
    deep,
    "a\0b",
    "\ud800",
    "x".repeat(70_000),
    "a/b",
    "",
    -1e308,
    true,
    { "": {} },
    "9999-12-31",
    "1970-01-01",
  ];
  const sent = ["l3.meter", "compute.instance.create.end", "volume.delete.end"].flatMap((type) =>
    oddities.flatMap((odd) => [
      message(type, odd),
      ...Object.keys(CLOUD[type]).map((field) => message(type, { ...CLOUD[type], [field]: odd })),
      ...["message_id", "timestamp", "publisher_id"].map((field) => message(type, CLOUD[type], { [field]: odd })),
    ]),
  );
  const label_id = randomUUID();
  const reply = await orzo.request("POST", "/v1/notifications", [...sent, message("l3.meter", { label_id, bytes: 7 })]);
  expect(reply.status, orzo.output.stderr).toBe(202);
  expect((await orzo.request("GET", `/v1/resource/generic/${label_id}/metric/bandwidth/measures`)).body[0][2]).toBe(7);
});

test("posted notifications count once, by definitions that are reloaded", { timeout: 120_000 }, async () => {
  const folder = folderWith({ "meters.yaml": example("yaml") });
  const orzo = await orzoForTest({
    settings: { "polling.enabled": false, "notifications.meter_definitions": folder, "cluster.timeout": "4s" },
  });
  const sent = { ...JSON.parse(example("json")), timestamp: new Date().toISOString() };
  const post = (body) => orzo.request("POST", "/v1/notifications", body);

  expect(await post(sent)).toMatchObject({
    status: 202,
    body: { accepted: 1, samples: 1, events: 1, dead_letters: [] },
  });
  expect(await post([sent, { ...sent, message_id: "another" }, 7])).toMatchObject({
    status: 202,
    body: { accepted: 2, dead_letters: [{ index: 2, reason: "not a JSON object" }] },
  });
  expect(await post({})).toMatchObject({ status: 400, body: { description: expect.stringContaining("event_type") } });
  const [{ id }] = (await orzo.request("GET", "/v1/metric?name=backup.written")).body;
  expect((await orzo.request("GET", `/v1/metric/${id}/measures?aggregation=sum`)).body[0][2]).toBe(6144);

  writeFileSync(join(folder, "meters.yaml"), example("yaml").replace("delta", "sum"));
  const findings = async () => (await orzo.request("GET", "/trpc/health.current")).body.result.data.findings;
  const broken = expect.objectContaining({ advice: expect.stringMatching(/meters.yaml, line 4: .*must be gauge/) });
  await vi.waitFor(async () => expect(await findings()).toContainEqual(broken), { timeout: 60_000, interval: 200 });
  expect((await post(sent)).body.samples).toBe(1);
});
