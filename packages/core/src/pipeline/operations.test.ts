import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { admin, describeDialects, emptySite, scratchFolder } from "../../test/fixtures.ts";
import {
  at,
  event,
  fileWith,
  idOf,
  oneSink,
  openNode,
  sample,
  sealerWith,
  testPublishers,
} from "../../test/pipeline.ts";
import { Sealer } from "../access/index.ts";
import { callerOf } from "../base/index.ts";
import { maskSecrets } from "./config/secrets.ts";
import { getPipelines, savePipelines, tracePipelines, validatePipelines } from "./index.ts";

const kind = "samples";
const { publishers } = testPublishers();
const namesIn = async (pipeline) => (await getPipelines(pipeline, admin, { kind })).pipelines.map(({ name }) => name);

const VALID = `sources:
  - name: in
    interval: 600
    meters: ["*", "!cpu"]
    resources: [snmp://public@switch]
    sinks: [out]
sinks:
  - name: out
    transformers:
    publishers:
      - test://billing:hunter2@host/path?token=t0ps3cret&topic=a
`;

describeDialects("saved pipelines", (dialect) => {
  test("are live on every node, and their credentials are kept but never shown", async () => {
    const site = emptySite(dialect);
    const [one, two] = [await openNode(site, { publishers }), await openNode(site, { publishers })];
    const saved = await savePipelines(one.pipeline, admin, { kind, text: VALID, version: 0 });
    expect(saved).toMatchObject({ origin: "saved", version: 1, savedBy: "admin", errors: [] });
    expect(JSON.stringify(saved)).not.toMatch(/hunter2|t0ps3cret|public@/);
    const [{ content, sealed }] = await one.core.database.queries.savedPipeline.findMany();
    expect(content + sealed).not.toMatch(/hunter2|t0ps3cret|public@/);

    await savePipelines(one.pipeline, admin, { kind, text: saved.text.replace("name: in", "name: all"), version: 1 });
    await two.pipeline.tick();
    const [route] = two.pipeline.routes.samples;
    expect([route.name, route.destinations[0].url]).toEqual(["all:out", expect.stringMatching(/hunter2.*t0ps3cret/)]);

    const moved = { kind, text: saved.text.replace("@host", "@elsewhere"), version: 2 };
    await expect(savePipelines(one.pipeline, admin, moved)).rejects.toThrow(
      "line 11: Type this URL's credentials again",
    );
    for (const version of [0, 1]) {
      await expect(savePipelines(two.pipeline, admin, { kind, text: VALID, version })).rejects.toMatchObject({
        kind: "conflict",
      });
    }
    expect(await savePipelines(two.pipeline, admin, { kind, text: null, version: 2 })).toMatchObject({
      origin: "shipped",
    });
  });
});

test("a node that cannot load the saved pipelines takes nothing, rather than sending it astray", async () => {
  const { site, pipeline } = await openNode(undefined, { publishers });
  await savePipelines(pipeline, admin, { kind, text: VALID, version: 0 });
  await expect((await openNode(site)).send(sample())).rejects.toThrow("There is no publisher for test://");
});

test("a node without the key says so, and follows the saved pipelines once it has it", async () => {
  const { site, pipeline } = await openNode(undefined, { publishers, sealer: sealerWith("k".repeat(32)) });
  await savePipelines(pipeline, admin, { kind, text: VALID, version: 0 });
  const file = join(scratchFolder(), "secrets.key");
  const other = await openNode(site, { publishers, sealer: new Sealer({ file }) });
  await expect(other.send(sample())).rejects.toThrow("this node has none");
  const { text } = await getPipelines(other.pipeline, admin, { kind });
  await expect(savePipelines(other.pipeline, admin, { kind, text, version: 1 })).rejects.toThrow("credentials again");

  writeFileSync(file, "k".repeat(32));
  await other.pipeline.tick();
  expect(other.pipeline.routes.samples[0].destinations[0].url).toContain("hunter2");
});

test("credentials that were saved unencrypted are used, and encrypted at the next save", async () => {
  const { core, pipeline } = await openNode(undefined, { publishers });
  const { savedPipeline } = core.database.queries;
  await savedPipeline.create({ data: { kind, content: VALID, version: 1, savedBy: "admin", savedAt: 0 } });
  const { text } = await getPipelines(pipeline, admin, { kind });
  expect(pipeline.routes.samples[0].destinations[0].url).toContain("hunter2");
  await savePipelines(pipeline, admin, { kind, text, version: 1 });
  expect((await savedPipeline.findFirst()).content).not.toContain("hunter2");
  expect(pipeline.routes.samples[0].destinations[0].url).toContain("hunter2");
});

test("a file is reloaded, and its last good version stays while it is broken or gone", async () => {
  const path = fileWith(VALID);
  const { pipeline } = await openNode(undefined, { publishers, files: { samples: path } });
  writeFileSync(
    path,
    "- {name: old, interval: 60, counters: ['*'], transformers: null, publishers: [direct, 'file:///x']}",
  );
  expect(await namesIn(pipeline)).toEqual(["old:old"]);
  writeFileSync(path, VALID.replace("[out]", "[nowhere]"));
  expect((await getPipelines(pipeline, admin, { kind })).errors).toEqual([
    `${path}, line 6: There is no sink named nowhere`,
  ]);
  await expect(openNode(undefined, { publishers, files: { samples: path } })).rejects.toThrow("line 6");
  rmSync(path);
  expect(await namesIn(pipeline)).toEqual(["old:old"]);
  await expect(savePipelines(pipeline, admin, { kind, text: VALID, version: 0 })).rejects.toThrow(`read from ${path}`);
});

test("a fault is named with its line and cause", async () => {
  const { pipeline } = await openNode(undefined, { publishers });
  const transformer = (text) => ["transformers:", `transformers:\n      - ${text}`];
  const faults = [
    [['"*", "!cpu"', 'a, "!cpu"'], 4, "Both included and excluded meters"],
    [['"*", "!cpu"', '"*", a'], 4, "Included meters specified with wildcard"],
    [["600", "often"], 3, "interval"],
    [["sinks: [out]", "sinks: []"], 6, "No sinks specified"],
    [["test://", "smtp://"], 11, "There is no publisher for smtp://"],
    [["test://", "file://"], 11, "Only a pipeline that is read from a file"],
    [[/test:.*/, "gnocchi://?resources_definition_file=x"], 11, "Only a pipeline that is read from a file"],
    [["topic=a", "policy=maybe"], 11, "policy"],
    [[/test:.*/, String.raw`"test://u:p\x40h"`], 11, "on one line"],
    [transformer("name: rate"), 10, "There is no transformer named rate"],
    [transformer("name: delta\n        parameters:\n          growth_only: 7"), 12, "delta: growth_only"],
    [transformer("{name: rate_of_change, parameters: {target: {scale: 1 +}}}"), 10, "target.scale"],
    [transformer("{name: arithmetic, parameters: {target: {expr: 1 + 1}}}"), 10, "at least one meter"],
    [
      transformer(String.raw`{name: delta, parameters: {source: {map_from: {name: a}}, target: {map_to: {name: \1}}}}`),
      10,
      "no group 1",
    ],
    [[/\nsinks:.*/s, ""], 1, "sinks"],
  ];
  for (const [change, line, cause] of faults) {
    const { fault } = await validatePipelines(pipeline, admin, { kind, text: VALID.replace(...change) });
    expect(fault).toEqual({ line, cause: expect.stringContaining(cause) });
  }
  expect(await validatePipelines(pipeline, admin, { kind, text: oneSink(["gnocchi://"]) })).toMatchObject({
    fault: null,
  });
});

test("a saved pipeline names none of a node's files", async () => {
  const { pipeline } = await openNode(undefined, { publishers });
  const faultOf = async (option) =>
    (await validatePipelines(pipeline, admin, { kind, text: oneSink([`test://out?${option}`]) })).fault;
  for (const option of ["clientcert", "clientkey", "verify_ssl", "ssl_ca_file", "ssl_key_file"]) {
    expect((await faultOf(`${option}=own.pem&${option}=`)).cause).toMatch(/files of a node/);
  }
  expect(await faultOf("verify_ssl=False")).toBeNull();
});

test.each([
  ["a://h?token=be@fore", "a://h?token=****"],
  ["a://u:p@ss/w?rd@h:1/x", "a://u:****@h:1/x"],
  ["- 'a://token@h?password=p,q&x=1'", "- 'a://****@h?password=****&x=1'"],
  ['["a://h?api_key=k", "b://h:9"]', '["a://h?api_key=****", "b://h:9"]'],
])("%s is shown without its secrets", (text, shown) => expect(maskSecrets(text)).toBe(shown));

test("a trace says where samples and events would go, and stores nothing", async () => {
  const { pipeline, send, core, counts } = await openNode();
  const cpu = (minutes) =>
    sample({ name: "cpu", volume: minutes * 30e9, timestamp: at(minutes), resource_metadata: { flavor_id: "A" } });
  await send(cpu(0));
  const batch = { samples: [cpu(1)], events: [event("compute.instance.delete.end", at(2), { instance_id: "r1" })] };
  const { pipelines } = await tracePipelines(pipeline, admin, batch);
  const resource = { id: idOf("r1"), type: "instance" };
  expect(pipelines).toMatchObject([
    {
      name: "meters:keep",
      publishers: [{ landings: [{ resource, metric: "cpu", policy: "ceilometer-low-rate" }] }, { kind: "archive" }],
    },
    { name: "cpu:utilisation", samples: [{ name: "cpu_util", volume: 50 }] },
    { name: "events:keep", publishers: [{ landings: [{ resource, action: "delete" }] }, {}] },
  ]);
  expect(await core.database.queries.receipt.count()).toBe(1);
  expect(counts(pipelines[1].transformers[0].stage)).toMatchObject({ received: 1 });
});

test("only administrators see or change pipelines", async () => {
  const { pipeline } = await openNode();
  for (const operation of [getPipelines, validatePipelines, savePipelines, tracePipelines]) {
    await expect(operation(pipeline, callerOf("s", "p", ["service"]), {})).rejects.toMatchObject({ kind: "forbidden" });
  }
});
