import { describe, expect, onTestFinished, test } from "vitest";
import { runMariadb, startMariadb } from "../../../../../scripts/lib/mariadb.mjs";
import { dialects, emptyIndexer } from "../../../test/fixtures.ts";
import { openDatabase } from "../connect.ts";
import { runSearch } from "../resources/search.ts";

async function open(url = emptyIndexer("mysql")) {
  const database = await openDatabase(url);
  onTestFinished(() => database.close());
  return database;
}

const addNode = (database, id, size = 1) =>
  database.transaction((tx) => tx.node.createMany({ data: { id, heartbeatAt: 0, report: "x".repeat(size) } }));

const NOT_ANSWERING = { kind: "unavailable", message: "The indexer is not answering", retryAfterSeconds: 5 };

describe.skipIf(!dialects.includes("mysql"))("a session on MariaDB", () => {
  test("says at once why it can't be opened", async () => {
    const url = emptyIndexer("mysql");
    await expect(openDatabase(`${url}x`)).rejects.toThrow("Unknown database");
    await expect(openDatabase(url.replace("@", "x@"))).rejects.toThrow("Access denied");
    await expect(openDatabase(`${url}?ssl=true`)).rejects.toThrow("ssl not enabled");
  });

  test("refuses a key that is too long, rather than cut it", async () => {
    await expect(addNode(await open(), "x".repeat(381))).rejects.toThrow("too long");
  });

  test("that idles in a transaction loses its locks", async () => {
    const database = await open();
    await addNode(database, "a");
    const paused = database.transaction(async (tx) => {
      expect(await tx.$queryRaw`SELECT @@idle_transaction_timeout AS seconds`).toEqual([{ seconds: 15n }]);
      await tx.$executeRaw`SET idle_transaction_timeout = 1`;
      await tx.node.updateMany({ data: { report: "paused" } });
      await database.transaction((other) => other.node.updateMany({ data: { heartbeatAt: 1 } }));
    });
    await expect(paused).rejects.toMatchObject(NOT_ANSWERING);
    expect(await database.queries.node.findMany()).toEqual([{ id: "a", heartbeatAt: 1n, report: "x" }]);
  });

  test("gives up on a search that takes too long, and on nothing after it", async () => {
    const database = await open();
    const limitOf = async (queries) => (await queries.$queryRaw`SELECT @@max_statement_time AS seconds`)[0].seconds;
    const everything = { type: { name: "generic", attributes: {} }, filter: { op: "and", filters: [] } };
    const search = runSearch({ database }, everything, async (queries) => {
      expect(await limitOf(queries)).toBe(20);
      await queries.$executeRaw`SET max_statement_time = 0.2`;
      await queries.$queryRaw`SELECT seq FROM seq_1_to_10000000000 WHERE seq % 1000000000 = 1`;
    });
    await expect(search).rejects.toThrow("took more than 20 seconds");
    for (let connection = 0; connection < 10; connection++) expect(await limitOf(database.queries)).toBe(0);
  });

  test("explains a server that is gone, full or given too much, and carries on afterwards", async () => {
    const server = await startMariadb([
      "--innodb-data-file-path=ibdata1:12M:autoextend:max:20M",
      "--max-allowed-packet=2M",
    ]);
    onTestFinished(server.stop);
    const url = server.env.ORZO_TEST_MARIADB_URL;
    const database = await open(url);

    const interrupted = database.transaction(async (tx) => {
      await server.kill();
      await tx.node.findMany();
    });
    await expect(interrupted).rejects.toMatchObject(NOT_ANSWERING);
    await expect(openDatabase(url)).rejects.toMatchObject({ kind: "unavailable", retryAfterSeconds: 5 });
    await server.start();
    await addNode(database, "back");
    expect(runMariadb(url, "SELECT id FROM node")).toBe("back\n");

    // The server hangs up as it refuses, and the reset can overtake its reason.
    await expect(addNode(database, "large", 3 << 20)).rejects.toThrow(/max_allowed_packet|not answering/);
    expect(runMariadb(url, "SELECT id FROM node")).toBe("back\n");
    const fill = async () => {
      for (let id = 0; id < 40; id++) await addNode(database, `${id}`, 1 << 20);
    };
    await expect(fill()).rejects.toMatchObject({ kind: "storage-full" });
  });
});
