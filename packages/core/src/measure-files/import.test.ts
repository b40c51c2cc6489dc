import { expect, test } from "vitest";
import { admin } from "../../test/fixtures.ts";
import { ann, bob, startedCore } from "../../test/indexer.ts";
import { read, seededRandom, settle, siteWithMetric, write } from "../../test/measures.ts";
import { DAY, formatIsoTime, HOUR, SECOND } from "../base/index.ts";
import { createMetric, createResource, getMetric, listMetrics } from "../indexer/index.ts";
import { addMeasures } from "../measures/index.ts";
import { exportMeasureFile, importMeasureFile } from "./index.ts";

const importing = (core, file, options = {}, caller = admin) =>
  importMeasureFile(core, caller, Buffer.from(file), options);
const csvOf = (points) => points.map(([time, value]) => `${formatIsoTime(time)},${value}\n`).join("");

test.each(["csv", "json"])("an export as %s comes back bit for bit, on another site too", async (format) => {
  const [{ core, site }, { core: other }] = [await startedCore(), await startedCore()];
  const id = "5b7ebe90-4ad2-4c83-ad2c-f6344884ab70";
  for (const one of [core, other]) await createResource(one, admin, { type: "generic", originalId: id });
  const random = seededRandom(1);
  const values = [-0, 5e-324, Number.MAX_VALUE, 1e21, 1.234, 0.1 + 0.2];
  while (values.length < 200) values.push((random.next() - 0.5) * 10 ** (random.below(40) - 20));
  // In pairs that share a time, as deltas can.
  const times = values.map((_, row) => site.now - HOUR + (row >> 1) * 1_000_001);
  for (const name of ['=1+"a";b', "'=1", " é\n"]) {
    const metric = await createMetric(core, admin, { resourceId: id, name, unit: "-" });
    await addMeasures(core, admin, [
      { metric: { id: metric.id }, times, values, sampleIds: times.map((_, row) => row) },
    ]);
  }
  const exported = async (from) => String((await exportMeasureFile(from, admin, { resource: id, format })).bytes);
  const file = await exported(core);
  if (format === "csv")
    expect(file).toContain(
      `,-0,"${(await getMetric(core, admin, { resourceId: id, name: "'=1" })).id}","${id}","''=1","'-",`,
    );
  else
    expect(
      JSON.parse(file)
        .slice(0, 200)
        .map(({ value }) => value),
    ).toEqual(values);

  expect(await importing(core, file)).toMatchObject({ stored: true, measures: 600, notes: [] });
  expect(await exported(core)).toBe(file);
  expect(await importing(other, file, { unknownMetrics: "create" })).toMatchObject({ stored: true, measures: 600 });
  const withoutIds = (text) => text.replace(/[0-9a-f-]{36}/g, "");
  expect(withoutIds(await exported(other))).toBe(withoutIds(file));
});

test("a dry run or a problem stores nothing, and creates nothing", async () => {
  const { core, site } = await startedCore();
  await createResource(core, ann, { type: "generic", originalId: "vm", projectId: "red" });
  const file = `resource,time,cpu,memory\nvm,${formatIsoTime(site.now)},1,2\n`;
  const create = { unknownMetrics: "create" };

  expect((await importing(core, file, {}, ann)).problems).toMatchObject([{ line: 2, option: "unknownMetrics" }]);
  expect((await importing(core, file, create, bob)).problems).toEqual([
    { line: 2, message: "There is no resource “vm”" },
  ]);
  expect((await importing(core, `${file}vm,never,1,2`, create, ann)).problems).toMatchObject([{ line: 3 }]);
  expect(await importing(core, file, { ...create, dryRun: true }, ann)).toMatchObject({
    stored: false,
    problems: [],
    preview: [1, 2].map((value) => ({ line: 2, time: site.now, value })),
  });
  expect(await listMetrics(core, admin)).toEqual([]);

  // The administrator knows it by its creator's id for it.
  expect(await importing(core, file, create)).toMatchObject({ stored: true, measures: 2 });
  expect(await listMetrics(core, admin)).toHaveLength(2);
});

test("a heading finds its metric in any case, and a row that names none is a problem of its own", async () => {
  const { core, site } = await startedCore();
  const { id } = await createResource(core, admin, { type: "generic", originalId: "vm" });
  await createMetric(core, admin, { resourceId: id, name: "débit" });
  const time = formatIsoTime(site.now);
  expect(await importing(core, `resource,time,DE\u0301BIT\nvm,${time},1\n,${time},2`)).toMatchObject({
    metrics: [{ name: "débit" }],
    problems: [{ line: 3, message: "The row names no resource" }],
  });
  const both = await importing(core, `time,débit,Débit\n${time},1,2`, { resource: "vm" });
  expect(both.problems).toMatchObject([{ message: "“vm” has no metric “Débit”" }]);
});

test("series and repeated times are never merged unasked", async () => {
  const { core, site, metric } = await siteWithMetric();
  const time = formatIsoTime(site.now);
  const file = `time,series,value,unit\n${time},a,1,\n${time},b,2,\n${time},b,2,\n${time},b,3,\n`;
  const options = { metric: metric.id, only: "b" };
  expect((await importing(core, file, { metric: metric.id })).problems).toMatchObject([{ option: "only" }]);
  expect((await importing(core, file, options)).problems).toMatchObject([
    { line: 5, message: expect.stringContaining("line 3 gives it 2") },
  ]);
  expect(await read(core, metric)).toEqual([]);
  await importing(core, file, { ...options, duplicates: "last" });
  expect((await read(core, metric))[0][1]).toBe(3);
});

test("what is too old is a problem until it is skipped, and an export says what it lacks", async () => {
  const definition = [{ granularity: 300 * SECOND, points: 8640 }];
  const { core, site, metric, metricd } = await siteWithMetric({ policy: { definition, rawRetention: 2 * DAY } });
  const [old, recent] = [site.now - 10 * DAY, site.now - HOUR];
  await write(core, metric, [
    [old, 1],
    [recent, 2],
  ]);
  for (let pass = 0; pass < 3; pass++) await settle(site, metricd, 2 * HOUR);

  const file = csvOf([
    [recent + HOUR, 4],
    [old, 3],
  ]);
  expect(await importing(core, file, { metric: metric.id })).toMatchObject({
    stored: false,
    problems: [{ line: 2, option: "tooOld" }],
  });
  const skipping = await importing(core, file, { metric: metric.id, tooOld: "skip" });
  expect(skipping).toMatchObject({ stored: true, measures: 1, tooOld: 1 });

  const exported = async (more) => {
    const { bytes, warnings } = await exportMeasureFile(core, admin, { metrics: [metric.id], format: "json", ...more });
    return [JSON.parse(String(bytes)).map(({ value }) => value), warnings];
  };
  expect(await exported({})).toEqual([[2, 4], [expect.stringContaining("has only aggregates before")]]);
  expect(await exported({ start: recent })).toEqual([[2, 4], []]);
  expect(await exported({ granularity: 300 * SECOND })).toEqual([[1, 2, 4], []]);
});

test("measures in the future, or that the policy does not keep, are noted", async () => {
  const { core, site, metric } = await siteWithMetric();
  const file = csvOf([
    [site.now - 40 * DAY, 1],
    [site.now, 2],
    [site.now + DAY, 3],
  ]);
  expect((await importing(core, file, { metric: metric.id })).notes).toEqual([
    "In the future: 1 measure, on line 3",
    "Older than the archive policy keeps, so never shown: 1 measure, on line 1",
  ]);
});
