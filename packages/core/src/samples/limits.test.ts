import { expect, onTestFinished, test, vi } from "vitest";
import { admin, emptySite } from "../../test/fixtures.ts";
import { START, sample } from "../../test/samples.ts";
import { SECOND } from "../base/index.ts";
import { archiveEvents, archiveSamples, computeStatistics, listEvents, listSamples, listTraitValues } from "./index.ts";
import { ARCHIVE_LIMITS } from "./schemas.ts";

/** To reach the real one would take many seconds. */
function lower(limit, value) {
  const spy = vi.spyOn(ARCHIVE_LIMITS, limit, "get").mockReturnValue(value);
  onTestFinished(() => spy.mockRestore());
}

async function archiveOf(samples, events = []) {
  const core = await emptySite("sqlite").open();
  await core.database.transaction(async (tx) => {
    await archiveSamples(tx, samples);
    await archiveEvents(tx, events);
  });
  return core;
}

const many = (length, make) => Array.from({ length }, (_, n) => make(n));

test("a list and statistics are refused at one row over their limits", async () => {
  lower("rows", 10);
  lower("statisticsRows", 10);
  const core = await archiveOf(many(11, (n) => sample({ timestamp: START + n })));
  expect(await listSamples(core, admin, { limit: 10 })).toHaveLength(10);
  await expect(listSamples(core, admin, { limit: 11 })).rejects.toThrow("more than 10 rows");
  const query = { meter: "cpu", period: 1 };
  const filter = { op: ">", field: "timestamp", value: START };
  expect(await computeStatistics(core, admin, { ...query, filter })).toHaveLength(10);
  await expect(computeStatistics(core, admin, query)).rejects.toThrow("more than 10 rows");
});

test("a list has 64 MiB of metadata, counted as the API spells it", async () => {
  const resource_metadata = { ["k".repeat(10_000)]: Object.fromEntries(many(100, (n) => [`a${n}`, 1])) };
  const core = await archiveOf(many(70, () => sample({ resource_metadata })));
  expect(await listSamples(core, admin, { limit: 60 })).toHaveLength(60);
  await expect(listSamples(core, admin, {})).rejects.toThrow("more than 64 MiB of metadata");
});

test("a list of events is limited in bytes, where the traits' values need no notifications", async () => {
  lower("metadataBytes", 1 << 20);
  const event = { event_type: "boot", generated: START, traits: [{ name: "n", type: "int", value: 1 }] };
  const raw = { text: "x".repeat(1 << 14) };
  const core = await archiveOf(
    [],
    many(64, (n) => ({ ...event, message_id: `e${n}`, raw })),
  );
  await expect(listEvents(core, admin, {})).rejects.toThrow("more than 1 MiB of traits and notifications");
  expect(await listTraitValues(core, admin, "boot", "n")).toHaveLength(64);
});

test("a search is given up after 20 seconds", async () => {
  const core = await archiveOf([sample()]);
  let now = 0;
  const slow = Object.create(core, { uptime: { value: () => (now += 11 * SECOND) } });
  await expect(computeStatistics(slow, admin, { meter: "cpu" })).rejects.toThrow("more than 20 seconds");
});
