import { expect, test } from "vitest";
import { admin, describeDialects, emptySite } from "../../test/fixtures.ts";
import { startedCore } from "../../test/indexer.ts";
import { callerOf } from "../index.ts";
import { createMetric, createResource, createResourceType, listMetrics, listResources } from "./index.ts";

/** In code-point order. A collation would merge or reorder them, and a careless driver misquote them. */
const TEXTS = ["?'\"\\", "A", "B", "a", "a\t", "a ", "e", "null", "ss", "ß", "é", "\uffee", "😀", "😁"];

describeDialects("the database", (dialect) => {
  test("tells all texts apart, and sorts them by code point, in columns and in attributes", async () => {
    const { core } = await startedCore(dialect);
    await createResourceType(core, admin, { name: "vm", attributes: { host: { type: "string" } } });
    const { id: resourceId } = await createResource(core, admin, { type: "generic", originalId: "one" });
    for (const text of TEXTS.toReversed()) {
      await createResource(core, admin, { type: "vm", originalId: text, attributes: { host: text } });
      await createMetric(core, admin, { resourceId, name: text, policyName: "low" });
    }
    const find = async (query) =>
      (await listResources(core, admin, { type: "vm", ...query })).map((it) => it.originalId);

    expect((await listMetrics(core, admin, { sort: [{ key: "name" }] })).map(({ name }) => name)).toEqual(TEXTS);
    for (const field of ["originalId", "attributes.host"]) {
      const sort = [{ key: field }];
      expect(await find({ sort })).toEqual(TEXTS);
      for (const [at, value] of TEXTS.entries()) {
        expect(await find({ filter: { op: "=", field, value } })).toEqual([value]);
        expect(await find({ filter: { op: "in", field, values: [value, "other"] } })).toEqual([value]);
        expect(await find({ sort, filter: { op: "<", field, value } })).toEqual(TEXTS.slice(0, at));
      }
      const single = TEXTS.filter((text) => [...text].length === 1);
      expect(await find({ sort, filter: { op: "like", field, value: "_" } })).toEqual(single);
    }
  });

  test("keeps the longest texts whole, and sorts by their ends", async () => {
    const { core } = await startedCore(dialect);
    const long = (end) => "語".repeat(254) + end;
    const callers = [..."cadb"].map((end) => callerOf(long("u"), long(end), ["admin"]));
    for (const caller of callers) await createMetric(core, caller, { name: long("n"), policyName: "low" });
    const listed = await listMetrics(core, admin, { name: long("n"), sort: [{ key: "creator" }] });
    expect(listed.map(({ creator }) => creator)).toEqual(callers.map(({ creator }) => creator).sort());
  });

  test("counts the rows that an update matched, changed or not", async () => {
    const { database } = await emptySite(dialect).open();
    expect(await database.queries.counter.updateMany({ data: { last: 0 } })).toEqual({ count: 1 });
  });
});

describeDialects(
  "a database server",
  (dialect) => {
    test("lets nodes start together", async () => {
      const site = emptySite(dialect);
      const cores = await Promise.all([site.open(), site.open(), site.open()]);
      expect(new Set(cores.map((core) => core.measures.catalog.storeId)).size).toBe(1);
    });

    test("shows others' commits to a transaction, and not to a snapshot", async () => {
      const { database } = await emptySite(dialect).open();
      const seenChange = async (tx) => {
        const before = await tx.counter.findFirst();
        await database.queries.counter.updateMany({ data: { last: { increment: 1 } } });
        return (await tx.counter.findFirst()).last - before.last;
      };
      // More rounds than connections, so that each is also used after a snapshot.
      for (let round = 0; round < 12; round++) {
        expect(await database.snapshot(seenChange)).toBe(0);
        expect(await database.transaction(seenChange)).toBe(1);
      }
    });

    test("runs the loser of a deadlock again, or else asks to retry", async () => {
      const { database } = await emptySite(dialect).open();
      const { counter } = database.queries;
      await counter.createMany({ data: ["a", "b"].map((name) => ({ name, last: 0 })) });
      const collide = (options) => {
        const locked = new Set();
        const raise = (tx, name) => tx.$executeRaw`UPDATE counter SET last_given = last_given + 1 WHERE name = ${name}`;
        const both = ([first, second]) =>
          database.transaction(async (tx) => {
            await raise(tx, first);
            locked.add(first);
            await expect.poll(() => locked.size).toBe(2);
            await raise(tx, second);
          }, options);
        return Promise.allSettled([both("ab"), both("ba")]);
      };
      expect((await collide()).map(({ status }) => status)).toEqual(["fulfilled", "fulfilled"]);
      expect(await counter.count({ where: { last: 2 } })).toBe(2);
      const reasons = (await collide({ long: true })).flatMap(({ reason }) => reason ?? []);
      expect(reasons).toMatchObject([{ kind: "unavailable", retryAfterSeconds: 1 }]);
    });
  },
  ["postgresql", "mysql"],
);
