import fc from "fast-check";
import { expect, test } from "vitest";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { ann, bob } from "../../test/indexer.ts";
import { START, sample } from "../../test/samples.ts";
import { callerOf, DAY, groupBy, MINUTE, SECOND, sumOf } from "../base/index.ts";
import { parseJson, toJson } from "../expression/index.ts";
import {
  archiveEvents,
  archiveSamples,
  computeStatistics,
  describeTraits,
  expireArchive,
  getArchivedResource,
  getEvent,
  getSample,
  listArchivedResources,
  listEvents,
  listEventTypes,
  listMeters,
  listSamples,
  previewArchiveExpiry,
} from "./index.ts";

const text = (name, value) => ({ name, type: "text", value });
const event = (message_id, generated, traits = []) => ({ message_id, event_type: "boot", generated, traits, raw: {} });
const is = (field, op, value) => ({ field, op, value });
const ids = (rows) => rows.map((row) => row.message_id);

/** Always true, but of so many conditions that SQLite takes a few dozen rows for a step. */
const costly = (time, field) => ({
  op: "or",
  filters: [is(time, ">", 0), ...Array.from({ length: 400 }, () => is(field, "=", "x"))],
});

describeDialects("the archive", (dialect) => {
  async function archiveOf(samples, events = []) {
    const site = emptySite(dialect);
    const core = await site.open();
    const add = (more, moreEvents = []) =>
      core.database.transaction(async (tx) => {
        await archiveSamples(tx, more, site.now);
        await archiveEvents(tx, moreEvents);
      });
    await add(samples, events);
    return { site, core, add };
  }

  test("keeps each sample once and exactly, with its source and signature, and shares metadata", async () => {
    const json = '{"size":1.0,"big":12345678901234567890,"é":{"list":[1,"two"]}}';
    const volumes = [1, 0.1 + 0.2, 5e-324, -1.7976931348623157e308, 2 ** 53 + 2, 1e21, 0];
    const samples = volumes.map((volume, at) =>
      sample({
        volume,
        timestamp: START - at,
        message_id: `m${at}`,
        message_signature: "c0ffee",
        resource_metadata: parseJson(json),
      }),
    );
    const { site, core, add } = await archiveOf([...samples, samples[0]]);
    await add([{ ...samples[1], volume: 99 }]);

    const found = await listSamples(core, admin, {});
    expect(found).toEqual(samples.map((it) => ({ ...it, recorded_at: site.now })));
    expect(toJson(found[0].resource_metadata)).toBe(json);
    // They are of two days.
    expect(await core.database.queries.sampleMetadata.count()).toBe(2);
  });

  test("what no database can store fails neither the batch nor a later search", async () => {
    const odd = { resource_id: "r".repeat(500), unit: "a\0", resource_metadata: { n: Number.NaN, t: "NaN \0 \ud800" } };
    const { core } = await archiveOf([sample(odd), sample({ ...odd, resource_id: "r".repeat(501) })]);
    const found = await listSamples(core, admin, { filter: is("metadata.n", "=", "NaN") });
    expect(found.map((it) => it.resource_metadata.t)).toEqual(["NaN \ufffd \ufffd", "NaN \ufffd \ufffd"]);
    expect(await listMeters(core, admin, {})).toHaveLength(2);
  });

  test("filters and orders by every kind of field", async () => {
    const { core } = await archiveOf([
      sample({
        message_id: "a",
        volume: 0.25,
        resource_metadata: { size: 2, on: true, "image.name": "Zé", u: { "a.b": "x" } },
      }),
      sample({
        message_id: "b",
        volume: 3,
        resource_metadata: { size: "2", on: false, image: { name: "Zé" } },
        user_id: null,
      }),
      sample({
        message_id: "c",
        volume: 3,
        resource_metadata: { size: 10.5, on: "true" },
        name: "Mem",
        timestamp: START + 1,
      }),
      sample({ message_id: "d", volume: -1, project_id: "blue" }),
    ]);
    for (const [filter, expected] of [
      [is("metadata.size", "=", 2), "a"],
      [is("metadata.size", "=", "2"), "b"],
      [is("metadata.size", ">", 2), "c"],
      [is("metadata.size", "!=", 2), "c"],
      [{ op: "not", filter: is("metadata.absent", "=", "x") }, ""],
      [{ op: "in", field: "metadata.size", values: [2, "2"] }, "ab"],
      [is("metadata.on", "=", true), "a"],
      [is("metadata.on", "=", false), "b"],
      [is("metadata.image.name", "=", "Zé"), "ab"],
      [is("metadata.image.name", "=", "zé"), ""],
      [is("metadata.image.name", "like", "Z_"), "ab"],
      [is("metadata.u.a.b", "=", "x"), "a"],
      [is("metadata.it's {odd}, $[0]*", "=", "x"), ""],
      [is("volume", "=", 0.25), "a"],
      [is("name", "<", "b"), "c"],
      [is("timestamp", ">", START), "c"],
      [is("timestamp", "<=", START), "abd"],
      [{ op: "or", filters: [is("project_id", "=", "blue"), is("timestamp", "=", START + 1)] }, "cd"],
    ]) {
      expect
        .soft(
          ids(await listSamples(core, admin, { filter }))
            .sort()
            .join(""),
          JSON.stringify(filter),
        )
        .toBe(expected);
    }
    const orderBy = [
      { field: "volume", descending: true },
      { field: "user_id", descending: false },
    ];
    expect(ids(await listSamples(core, admin, { orderBy, limit: 3 }))).toEqual(["b", "c", "a"]);
    await expect(listSamples(core, admin, { filter: is('metadata.a"b', "=", 1) })).rejects.toMatchObject({
      kind: "invalid",
    });
  });

  /** One resource has most of them, and many share a time. */
  const MANY = Array.from({ length: 240 }, (_, n) =>
    sample({
      message_id: `m${String(n).padStart(3, "0")}`,
      resource_id: n % 2 ? "busy" : `vm${n % 14}`,
      project_id: n % 14 < 6 || n % 2 ? "red" : "blue",
      timestamp: START + 7 + Math.floor(n / 3) * MINUTE,
      volume: 1e12 + ((n * 37) % 101),
      resource_metadata: { flavor: n < 200 ? "small" : "large" },
    }),
  );

  test.each([
    ["in one statement", undefined],
    ["in steps", costly("recorded_at", "metadata.k")],
  ])("lists and summarizes %s", async (_, filter) => {
    const { core } = await archiveOf(MANY);
    const first = await listSamples(core, admin, { filter, limit: 101 });
    const after = { time: first[100].timestamp, message_id: first[100].message_id };
    expect(ids([...first, ...(await listSamples(core, admin, { filter, after, limit: 500 }))])).toEqual(
      ids(MANY).reverse(),
    );
    const least = await listSamples(core, ann, { filter, orderBy: [{ field: "volume", descending: false }], limit: 9 });
    const red = MANY.filter((it) => it.project_id === "red");
    expect(least.map((it) => it.volume)).toEqual(
      red
        .map((it) => it.volume)
        .sort((a, b) => a - b)
        .slice(0, 9),
    );

    const resources = await listArchivedResources(core, ann, { filter });
    expect(resources.map((it) => it.resource_id)).toEqual(["busy", "vm0", "vm2", "vm4"]);
    expect(resources[0]).toMatchObject({
      ...{ first_sample_timestamp: START + 7, last_sample_timestamp: MANY[239].timestamp },
      ...{ metadata: { flavor: "large" }, meters: ["cpu"] },
    });

    const period = 50 * MINUTE;
    const query = {
      meter: "cpu",
      filter,
      period,
      groupBy: ["project_id", "metadata.flavor"],
      stddev: true,
      cardinality: ["resource_id"],
    };
    const startOf = ({ timestamp }) => timestamp - ((timestamp - START - 7) % period);
    const groups = groupBy(MANY, (it) => `${startOf(it)} ${it.project_id} ${it.resource_metadata.flavor}`);
    const expected = [...groups.keys()].sort().map((key) => {
      const group = groups.get(key);
      const volumes = group.map((it) => it.volume);
      const [count, sum] = [group.length, sumOf(volumes, Number)];
      return {
        ...{ unit: "%", count, sum, avg: sum / count, min: Math.min(...volumes), max: Math.max(...volumes) },
        ...{ periodStart: startOf(group[0]), first: group[0].timestamp, last: group.at(-1).timestamp },
        group: { project_id: group[0].project_id, "metadata.flavor": group[0].resource_metadata.flavor },
        stddev: expect.closeTo(Math.sqrt(sumOf(volumes, (it) => (it - sum / count) ** 2) / count), 3),
        cardinality: { resource_id: new Set(group.map((it) => it.resource_id)).size },
      };
    });
    expect(await computeStatistics(core, admin, query)).toEqual(expected);
  });

  test("periods count from the filter's start, units stay apart, and overflow is no failure", async () => {
    const huge = sample({ name: "huge", volume: 1.7e308 });
    const { core } = await archiveOf([
      sample(),
      sample({ unit: "ns", volume: 0.5 }),
      sample({ timestamp: START + MINUTE }),
      huge,
      huge,
    ]);
    const filter = is("timestamp", ">", START - 10 * SECOND);
    const rows = await computeStatistics(core, admin, { meter: "cpu", filter, period: MINUTE });
    expect(rows.map(({ periodStart, unit, sum }) => [(periodStart - START) / SECOND, unit, sum])).toEqual([
      [-10, "%", 1],
      [-10, "ns", 0.5],
      [50, "%", 1],
    ]);
    expect(await computeStatistics(core, admin, { meter: "none", period: MINUTE })).toEqual([]);
    const overflowing = computeStatistics(core, admin, { meter: "huge", stddev: true });
    if (dialect === "postgresql") await expect(overflowing).rejects.toMatchObject({ kind: "invalid" });
    else expect(await overflowing).toMatchObject([{ count: 2, max: 1.7e308, stddev: 0 }]);
  });

  test("a counter that has grown large and hardly moves has its exact stddev", async () => {
    const volumes = [0, 2, 1e15, 1e15 + 4096];
    const { core } = await archiveOf(volumes.map((volume, at) => sample({ volume, timestamp: START + at * MINUTE })));
    const rows = await computeStatistics(core, admin, { meter: "cpu", period: 2 * MINUTE, stddev: true });
    expect(rows.map((row) => row.stddev)).toEqual([1, 2048]);
  });

  test("any volume comes back exactly", async () => {
    const volumes = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { seed: 7, numRuns: 3000 });
    const samples = [...volumes, ...volumes.map((_, n) => n / 7)].map((volume, at) =>
      sample({ volume: volume || 0, timestamp: START - at }),
    );
    const { core } = await archiveOf(samples);
    const found = await listSamples(core, admin, { limit: 6000 });
    expect(found.map((it) => it.volume)).toEqual(samples.map((it) => it.volume));
    const rows = await computeStatistics(core, admin, { meter: "cpu", period: 1 });
    expect(rows.map((row) => row.max).reverse()).toEqual(samples.map((it) => it.volume));
  });

  test("takes filters of the stated depth and size, and no filter or group reaches another project", async () => {
    const resource_metadata = parseJson(`{"a":{"b":{"c":{"d":1}}},"long":${"9".repeat(400)},"of":"red"}`);
    const { core } = await archiveOf([
      sample({ message_id: "red", resource_metadata }),
      sample({ message_id: "blue", project_id: "blue", user_id: "bob", resource_metadata: { of: "blue" } }),
    ]);
    const leaf = { op: "in", field: "metadata.a.b.c.d", values: [1, "1", true] };
    const nested = (wrap) => Array.from({ length: 20 }).reduce(wrap, leaf);
    for (const filter of [
      nested((filter) => ({ op: "not", filter })),
      nested((filter, _, n) => ({ op: n % 2 ? "or" : "and", filters: [is("volume", "=", 1), filter] })),
      { op: "or", filters: [is("project_id", "=", "blue"), ...Array(499).fill(is("metadata.of", "!=", "x"))] },
      { op: "not", filter: is("project_id", "=", "green") },
      // No float holds the stored number.
      { op: "or", filters: [is("metadata.long", ">", 1), is("volume", "=", 1)] },
    ]) {
      expect(ids(await listSamples(core, ann, { filter }))).toEqual(["red"]);
      expect(await listMeters(core, ann, { filter })).toMatchObject([{ project_id: "red" }]);
      expect(await listArchivedResources(core, ann, { filter })).toMatchObject([{ metadata: { of: "red" } }]);
    }
    const query = { meter: "cpu", groupBy: ["metadata.of"], cardinality: ["project_id", "user_id"] };
    expect(await computeStatistics(core, ann, query)).toMatchObject([
      { group: { "metadata.of": "red" }, count: 1, cardinality: { project_id: 1, user_id: 1 } },
    ]);
  });

  if (dialect !== "sqlite") {
    test("a writer holds the row of a stream that the expirer could delete", async () => {
      const { core } = await archiveOf([sample()]);
      const { queries } = core.database;
      const { id } = await queries.sampleStream.findFirstOrThrow();
      const free = () =>
        queries.$queryRawUnsafe(`SELECT id FROM sample_stream WHERE id = ${id} FOR UPDATE SKIP LOCKED`);
      await core.database.transaction(async (tx) => {
        await archiveSamples(tx, [sample()]);
        expect(await free()).toEqual([]);
      });
      expect(await free()).toHaveLength(1);
    });
  }

  test("a caller sees their project's samples, or without a project their own", async () => {
    const { core } = await archiveOf([
      sample({ message_id: "red" }),
      sample({
        message_id: "blue",
        project_id: "blue",
        name: "disk",
        resource_metadata: { secret: 1 },
        timestamp: START + 1,
      }),
      sample({ message_id: "loose", project_id: null, user_id: "lou", resource_id: "host" }),
    ]);
    expect(ids(await listSamples(core, ann, {}))).toEqual(["red"]);
    expect(ids(await listSamples(core, callerOf("lou", null, ["member"]), {}))).toEqual(["loose"]);
    expect(ids(await listSamples(core, callerOf("ann", null, ["member"]), {}))).toEqual([]);
    expect(await getArchivedResource(core, ann, "vm")).toMatchObject({ project_id: "red", meters: ["cpu"] });
    expect(await computeStatistics(core, bob, { meter: "cpu" })).toEqual([]);
    await expect(getSample(core, bob, "red")).rejects.toMatchObject({ kind: "not-found" });
    expect((await listMeters(core, admin, {})).map((it) => `${it.name} ${it.resource_id}`)).toEqual([
      "cpu host",
      "cpu vm",
      "disk vm",
    ]);
    expect(await listMeters(core, admin, { unique: true })).toHaveLength(2);
    expect(await listMeters(core, admin, { filter: is("metadata.secret", "=", 1) })).toMatchObject([{ name: "disk" }]);
  });

  test("events are found by their traits, and scoped as Panko scopes them", async () => {
    const traits = [
      { name: "at", type: "datetime", value: START + 1 },
      { name: "load", type: "float", value: 0.5 },
      text("project_id", "red"),
      { name: "size", type: "int", value: 4 },
      text("user_id", "ann"),
    ];
    const hers = { ...event("hers", START, traits), raw: { a: [1] } };
    const others = [
      event("colleague", START + 1, [text("project_id", "red"), text("user_id", "rita"), text("size", "4")]),
      { ...event("nobody", START + 2), event_type: "audit" },
    ];
    const { core, add } = await archiveOf([], [hers, ...others, hers]);
    const seen = async (caller, query = {}) => ids(await listEvents(core, caller, query));
    expect(await getEvent(core, ann, "hers")).toEqual(hers);
    expect(await seen(ann, { allProjects: true })).toEqual(["hers"]);
    expect(await seen(bob)).toEqual([]);
    const blueAdmin = callerOf("root", "blue", ["admin"]);
    expect(await seen(blueAdmin)).toEqual(["nobody"]);
    expect(await seen(blueAdmin, { allProjects: true, descending: true })).toEqual(["nobody", "colleague", "hers"]);
    for (const filter of [
      is("traits.int:size", ">=", 4),
      is("traits.int:size", "!=", 5),
      is("traits.datetime:at", "=", START + 1),
      is("traits.float:load", "<", 0.6),
    ]) {
      expect(await seen(admin, { filter })).toEqual(["hers"]);
    }
    expect(await seen(admin, { filter: is("traits.text:size", "=", "4") })).toEqual(["colleague"]);
    expect(await listEventTypes(core, admin)).toEqual(["audit", "boot"]);
    expect(await describeTraits(core, admin, "boot")).toHaveLength(6);

    const later = Array.from({ length: 150 }, (_, n) => event(`e${n}`, START + 10 + n));
    await add([], later);
    const query = {
      filter: costly("generated", "traits.text:k"),
      after: { time: START + 2, message_id: "nobody" },
      limit: 140,
    };
    expect(await seen(admin, query)).toEqual(ids(later.slice(0, 140)));
  });

  test("expiry deletes what its preview shows, with the metadata and meters that only those had", async () => {
    const old = Array.from({ length: 2100 }, (_, n) =>
      sample({ name: n % 2 ? "cpu" : "gone", timestamp: START - 40 * DAY - n, resource_metadata: { a: 1 } }),
    );
    const kept = sample({ timestamp: START - 30 * DAY + 720 * MINUTE, resource_metadata: { a: 1 } });
    const { core, add } = await archiveOf([...old, kept], [event("old", START - 8 * DAY), event("new", START)]);
    const timesToLive = { samples: 30 * DAY, events: 7 * DAY };
    expect(await expireArchive(core, admin, {})).toEqual({ samples: 0, events: 0 });
    expect(await previewArchiveExpiry(core, admin, timesToLive)).toMatchObject({ samples: 2100, events: 1 });
    expect(await expireArchive(core, admin, timesToLive)).toEqual({ samples: 2100, events: 1 });
    expect(await listSamples(core, admin, {})).toMatchObject([kept]);
    const { sampleStream, sampleMetadata } = core.database.queries;
    expect([await sampleStream.count(), await sampleMetadata.count()]).toEqual([1, 1]);

    await add([sample({ name: "gone" })]);
    expect(await listMeters(core, admin, {})).toHaveLength(2);
    await expect(expireArchive(core, ann, timesToLive)).rejects.toMatchObject({ kind: "forbidden" });
  });
});
