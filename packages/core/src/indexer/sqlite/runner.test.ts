import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../../../test/fixtures.ts";
import { Database, isForeignKeyViolation, isUniqueViolation } from "../database.ts";
import { openSqlite } from "./engine.ts";

const BULK = "x".repeat(20_000);

async function open() {
  const database = new Database("sqlite", openSqlite(join(scratchFolder(), "test.db")));
  onTestFinished(() => database.close());
  await database.queries.$executeRaw`
    CREATE TABLE note (id BIGINT PRIMARY KEY, body TEXT, parent BIGINT REFERENCES note DEFERRABLE INITIALLY DEFERRED)`;
  const ids = async () =>
    (await database.queries.$queryRaw`SELECT id FROM note WHERE body = ${BULK}`).map(({ id }) => id);
  return { database, ids };
}

const insert = (tx, id, parent = null) => tx.$executeRaw`INSERT INTO note VALUES (${id}, ${BULK}, ${parent})`;

test("bulk statements keep their order, and give what small ones give", async () => {
  const { database, ids } = await open();
  const results = await database.transaction((tx) =>
    Promise.all([insert(tx, 1n), insert(tx, 2n), tx.$queryRaw`SELECT COUNT(*) AS count FROM note`]),
  );
  expect([results, await ids()]).toEqual([
    [1, 1, [{ count: 2n }]],
    [1n, 2n],
  ]);
});

test("a failure on the other thread, even of the commit, rolls back and is told", async () => {
  const { database, ids } = await open();
  const fails = (work) => expect(database.transaction(work)).rejects;
  await fails((tx) => Promise.all([insert(tx, 1n), insert(tx, 1n), insert(tx, 2n)])).toSatisfy(isUniqueViolation);
  await fails((tx) => insert(tx, 3n, 99n)).toSatisfy(isForeignKeyViolation);
  await database.transaction((tx) => insert(tx, 4n));
  expect(await ids()).toEqual([4n]);
  await database.queries.$queryRaw`PRAGMA max_page_count = 1`;
  await fails((tx) => insert(tx, 5n)).toMatchObject({ kind: "storage-full" });
});
