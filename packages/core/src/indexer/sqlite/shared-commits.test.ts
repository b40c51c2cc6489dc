import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../../../test/fixtures.ts";
import { Database } from "../database.ts";
import { Connection } from "./connection.ts";
import { openSqlite } from "./engine.ts";

async function open() {
  // However slow the machine, no commit grows too old to take more.
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => vi.useRealTimers());
  const path = join(scratchFolder(), "test.db");
  const database = new Database("sqlite", openSqlite(path));
  const other = new Connection(path);
  onTestFinished(() => database.close().then(() => other.close()));
  await database.queries.$executeRaw`CREATE TABLE note (id INTEGER PRIMARY KEY)`;
  const committed = () => other.run("SELECT id FROM note").rows.map(([id]) => Number(id));
  return { database, committed };
}

const insert = (tx, id) => tx.$executeRaw`INSERT INTO note VALUES (${id})`;

test("transactions that arrive together see each other, and learn their outcome after their one commit", async () => {
  const { database, committed } = await open();
  const write = async (id) => {
    const during = await database.transaction(async (tx) => {
      await insert(tx, id);
      return [(await tx.$queryRaw`SELECT id FROM note`).length, committed()];
    });
    return [...during, committed()];
  };
  expect(await Promise.all([write(1), write(2)])).toEqual([
    [1, [], [1, 2]],
    [2, [], [1, 2]],
  ]);
});

test.each([1, 2, 3])("when transaction %i of three fails, it alone is undone", async (failing) => {
  const { database, committed } = await open();
  const ids = [1, 2, 3];
  const outcomes = await Promise.allSettled(
    ids.map((id) =>
      database.transaction(async (tx) => {
        await insert(tx, id);
        if (id === failing) throw new Error("refused");
      }),
    ),
  );
  expect(outcomes.map(({ status }) => status === "rejected")).toEqual(ids.map((id) => id === failing));
  expect(committed()).toEqual(ids.filter((id) => id !== failing));
});

test("one that another's failure took down runs again, and gives the result of that run", async () => {
  const { database, committed } = await open();
  let runs = 0;
  const outcomes = await Promise.allSettled([
    database.transaction((tx) => insert(tx, 1).then(() => ++runs)),
    database.transaction((tx) => tx.$executeRaw`INSERT OR ROLLBACK INTO note VALUES (1)`),
    database.transaction((tx) => insert(tx, 3)),
  ]);
  expect(outcomes).toMatchObject([{ value: 2 }, { status: "rejected" }, { value: 1 }]);
  expect(committed()).toEqual([1, 3]);
});
