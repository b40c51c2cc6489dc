import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { admin, describeDialects, emptySite, scratchFolder } from "../../../test/fixtures.ts";
import { openNode } from "../../../test/pipeline.ts";
import { BASE, contextWith, serveApi } from "../../../test/polled-api.ts";
import { Sealer } from "../../access/index.ts";
import {
  deletePollster,
  exportPollsters,
  getDefinition,
  importPollsters,
  listStoredPollsters,
  pausePollster,
  runPollsterNow,
  StoredPollsters,
  savePollster,
  testPollster,
} from "./index.ts";

const SECRET = "hush-hush";
const PLAIN = { ...BASE, url_path: "http://127.0.0.1:1/" };
const SIGNED = { ...PLAIN, headers: { "X-Api-Key": SECRET } };

async function open(dialect?) {
  const [site, folder] = [emptySite(dialect), scratchFolder()];
  const core = await site.open();
  const nodeWith = (key) => new StoredPollsters(core, contextWith(), new Sealer({ key, file: "" }), [folder]);
  return { site, core, folder, nodeWith, node: nodeWith("k".repeat(32)) };
}

const yamlOf = (...definitions) => definitions.map((one) => `- ${JSON.stringify(one)}\n`).join("");
const namesIn = async (node) => (await listStoredPollsters(node, admin)).definitions.map(({ name }) => name);

describeDialects("stored pollsters", (dialect) => {
  test("are saved, renamed, paused and deleted, and no secret is in the clear", async () => {
    const { site, core, node } = await open(dialect);
    const first = await savePollster(node, admin, { definition: SIGNED });
    await expect(savePollster(node, admin, { definition: PLAIN })).rejects.toMatchObject({
      field: ["definition", "name"],
    });
    await runPollsterNow(node, admin, { name: first.name });
    await pausePollster(node, admin, { name: first.name, paused: true });
    await expect(runPollsterNow(node, admin, { name: first.name })).rejects.toThrow("is paused");
    await expect(pausePollster(node, admin, { name: "none", paused: true })).rejects.toMatchObject({
      kind: "not-found",
    });

    const { definition } = await getDefinition(node, admin, { name: first.name });
    await savePollster(node, admin, { definition: { ...definition, name: "renamed" }, replaces: first });
    await expect(savePollster(node, admin, { definition: PLAIN, replaces: first })).rejects.toThrow(
      "since you opened it",
    );
    expect(node.source.current()).toMatchObject({
      pollsters: [{ pollster: { definition: { ...SIGNED, name: "renamed" } } }],
      paused: ["renamed"],
      runRequests: new Map([["renamed", site.now]]),
    });
    const rows = await core.database.queries.storedPollster.findMany({ omit: { changedAt: true } });
    expect(JSON.stringify([rows, definition, site.logged, await exportPollsters(node, admin, {})])).not.toContain(
      SECRET,
    );

    await deletePollster(node, admin, { name: "renamed" });
    expect(node.source.current()).toMatchObject({ pollsters: [], paused: [] });
  });
});

test("a node with another key says so, runs the rest, and takes the secret when it is typed again", async () => {
  const { node, nodeWith } = await open();
  const replaces = await savePollster(node, admin, { definition: SIGNED });
  await savePollster(node, admin, { definition: { ...PLAIN, name: "open" } });
  const other = nodeWith("o".repeat(32));
  await other.refresh();
  expect(other.source.current()).toMatchObject({
    pollsters: [{ pollster: { name: "open" } }],
    errors: [{ message: expect.stringMatching(/^items.size: Its secrets are encrypted with the key .* secrets.key/) }],
  });
  await savePollster(other, admin, { definition: SIGNED, replaces });
  expect(other.source.current().errors).toEqual([]);
});

test("a remote agent gets its namespaces' definitions that have no secret, once", async () => {
  const { node } = await open();
  const compute = { ...PLAIN, name: "compute", namespaces: ["compute"] };
  await importPollsters(node, admin, { text: yamlOf(PLAIN, compute, { ...compute, ...SIGNED, name: "signed" }) });
  const { tag, definitions } = node.ordersFor(["host", "compute"], "");
  expect(definitions.map(({ name }) => name)).toEqual(["compute"]);
  expect(node.ordersFor(["host", "compute"], tag)).toBeUndefined();
});

test("an import is all or nothing, and names each fault's line", async () => {
  const { node } = await open();
  const nested = { ...PLAIN, name: "nested", extra_metadata_fields: [{ name: "x", host_command: "true" }] };
  const text = yamlOf(PLAIN, { ...BASE, name: "command", host_command: "true" }, nested, PLAIN, {
    ...PLAIN,
    unit: null,
  });
  await expect(importPollsters(node, admin, { text })).rejects.toThrow(
    [
      "Line 2: host_command: is allowed only in a file",
      "Line 3: extra_metadata_fields.0.host_command: is allowed only in a file",
      "Line 4: items.size is defined twice",
      "Line 5: unit: is required",
    ].join("\n"),
  );
  await expect(importPollsters(node, admin, { text: "- a: [\n" })).rejects.toThrow(/^Line \d: /);
  await expect(savePollster(node, admin, { definition: nested })).rejects.toThrow("only in a file");
  expect(await namesIn(node)).toEqual([]);
});

test("an export, saved by Windows, imports again and keeps its secrets", async () => {
  const { node } = await open();
  const definition = { ...SIGNED, value_mapping: { on: 1, "010": 2 }, skip_sample_values: ["no", null, "1e3"] };
  const { warnings } = await importPollsters(node, admin, { text: yamlOf({ ...definition, colour: "red" }) });
  expect(warnings).toEqual(["Line 1: colour is not an attribute, and is ignored"]);
  const text = `\ufeff${(await exportPollsters(node, admin, {})).text.replaceAll("\n", "\r\n")}`;
  await expect(importPollsters(node, admin, { text })).rejects.toThrow("Line 2: items.size is stored already");
  await importPollsters(node, admin, { text, replace: true });
  expect(node.source.current().pollsters[0].pollster.definition).toEqual(definition);
});

test("a file's definition is shown without its secrets or command", async () => {
  const { node, folder } = await open();
  writeFileSync(join(folder, "a.yaml"), yamlOf(SIGNED, { ...BASE, name: "command", host_command: `tool ${SECRET}` }));
  const shown = await Promise.all(["items.size", "command"].map((name) => getDefinition(node, admin, { name })));
  expect(shown).toMatchObject([{ stored: null, definition: { url_path: PLAIN.url_path } }, { stored: null }]);
  expect(JSON.stringify(shown)).not.toContain(SECRET);
});

test("a test uses the kept secret at its own host alone, and does not show it", async () => {
  const { site, node } = await open();
  const parts = { pollsters: node, pipeline: (await openNode(site)).pipeline };
  const items = Array.from({ length: 150 }, (_, size) => ({
    id: `a/${size}`,
    size,
    echo: SECRET,
    pad: "x".repeat(3000),
  }));
  const [api, elsewhere] = [await serveApi({ "/": { items: [{ id: "b" }, ...items] } }), await serveApi()];
  const { name } = await savePollster(node, admin, {
    definition: { ...SIGNED, url_path: api.url, metadata_fields: ["echo"] },
  });
  const { definition } = await getDefinition(node, admin, { name });

  const trial = await testPollster(parts, admin, { definition, secretsOf: name });
  expect(api.requests[0].headers["x-api-key"]).toBe(SECRET);
  expect(JSON.stringify(trial)).not.toContain(SECRET);
  expect(trial.counts).toMatchObject({ samples: 150, skips: { "the value is missing": 1 } });
  expect(trial.samples[0].landings).toMatchObject([{ metric: name, resource: { originalId: "a_0" } }]);
  expect(trial.responses[0].truncated).toBe(true);
  expect(JSON.parse(trial.responses[0].outline).items).toHaveLength(10);

  const moved = { definition: { ...definition, url_path: elsewhere.url }, secretsOf: name };
  await expect(testPollster(parts, admin, moved)).rejects.toMatchObject({
    field: ["definition", "headers", "X-Api-Key"],
  });
  expect(elsewhere.requests).toEqual([]);
});
