import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { describeDialects, dialects, emptyIndexer, scratchFolder } from "../../test/fixtures.ts";
import { openDatabase } from "./connect.ts";
import { CONNECTION_LIMITS } from "./database.ts";
import { explainDatabaseError } from "./failures.ts";

const NOT_ANSWERING = { kind: "unavailable", message: "The indexer is not answering", retryAfterSeconds: 5 };

const model = ({ queries }) => queries.counter.updateMany({ data: { last: 1 } });
const raw = ({ queries }) => queries.$executeRaw`UPDATE counter SET last_given = 1`;
const inTransaction = (work) => (database) => database.transaction((queries) => work({ queries }));
const snapshot = (database) => database.snapshot((queries) => queries.counter.findMany());

/** Prisma gives one failure a different shape for a model, a raw query, the start of a transaction and its end. */
const STEPS = [
  [model, "UPDATE"],
  [raw, "UPDATE"],
  ...["BEGIN", "UPDATE", "COMMIT"].map((statement) => [inTransaction(raw), statement]),
  ...["SET TRANSACTION", "SELECT", "COMMIT"].map((statement) => [snapshot, statement]),
];

const outcomeOf = (work, database) => work(database).then(() => "done", explainDatabaseError);

const psql = (url, sql) => execFileSync("psql", ["-qX", url, "-c", sql]);

async function open(url) {
  const database = await openDatabase(url);
  onTestFinished(() => database.close());
  return database;
}

/** Passes connections on to the server at `url`, from a loopback port or from a Unix socket. */
async function relayTo(url, address = { host: "127.0.0.1", port: 0 }) {
  const clients = [];
  let trap = null;
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: new URL(url).hostname, port: new URL(url).port, noDelay: true });
    clients.push(client);
    client.on("error", () => {}).on("close", () => upstream.destroy());
    upstream.on("error", () => client.destroy()).pipe(client);
    client.on("data", (bytes) => {
      if (!trap?.pattern.test(bytes.toString("latin1"))) return upstream.write(bytes);
      trap.cut(client);
      trap = null;
    });
  });
  await once(server.listen(address), "listening");
  const hangUp = () => Promise.all(clients.flatMap((client) => (client.destroyed ? [] : once(client.end(), "close"))));
  onTestFinished(() => server.close());
  return {
    url: Object.assign(new URL(url), { port: server.address().port }).href,
    /** The next client to send `statement` is given to `cut`, and the server never sees it. */
    cutAt(statement, cut) {
      // Not the READ COMMITTED of a spare connection's set-up.
      trap = { pattern: new RegExp(`${statement}\\b`), cut };
    },
    hasCut: () => !trap,
    hangUp,
    close: () => server.close() && hangUp(),
  };
}

async function expectOutageAtEachStep(url, cut) {
  const relay = await relayTo(url);
  const database = await open(relay.url);
  for (const [work, statement] of STEPS) {
    relay.cutAt(statement, cut);
    expect(await outcomeOf(work, database), statement).toMatchObject(NOT_ANSWERING);
    await expect.poll(() => outcomeOf(work, database)).toBe("done");
  }
}

async function expectOutageOfWrites(database) {
  for (const work of [model, raw, inTransaction(model), inTransaction(raw)]) {
    expect(await outcomeOf(work, database)).toMatchObject(NOT_ANSWERING);
  }
}

describeDialects(
  "a connection",
  (dialect) => {
    test("that is reset at any step is an outage that passes", () =>
      expectOutageAtEachStep(emptyIndexer(dialect), (client) => client.resetAndDestroy()));

    test("that is closed at any step is an outage that passes", () =>
      expectOutageAtEachStep(emptyIndexer(dialect), (client) => client.end()));

    test("that stays silent is given up, and nobody commits what it had begun", async () => {
      const url = emptyIndexer(dialect);
      const other = await open(url);
      await other.queries.counter.create({ data: { name: "locked", last: 0 } });
      const limits = { ...CONNECTION_LIMITS };
      onTestFinished(() => void Object.assign(CONNECTION_LIMITS, limits));
      CONNECTION_LIMITS.silenceSeconds = 1;
      const database = await vi.waitFor(() => open(url), { timeout: 30_000 });

      await other.transaction(async (queries) => {
        await raw({ queries });
        const blocked = inTransaction(async ({ queries }) => {
          await queries.counter.create({ data: { name: "half", last: 0 } });
          await raw({ queries });
        });
        expect(await outcomeOf(blocked, database)).toMatchObject(NOT_ANSWERING);
      });
      await expect.poll(() => outcomeOf(inTransaction(raw), database)).toBe("done");
      expect(await other.queries.counter.count({ where: { name: "half" } })).toBe(0);
    });

    test("does not make an outage of a statement's own fault", async () => {
      const wrong = ({ queries }) => queries.$executeRaw`UPDATE counter SET absent = 1`;
      expect(await outcomeOf(wrong, await open(emptyIndexer(dialect)))).toMatchObject({ code: "P2010" });
    });
  },
  ["postgresql", "mysql"],
);

describe.skipIf(!dialects.includes("mysql"))("MariaDB", () => {
  // Before 3.5 the driver left a rejection unhandled here, which ends the process.
  test("is connected to again when a connection is lost during its set-up", async () => {
    const relay = await relayTo(emptyIndexer("mysql"));
    const database = await open(relay.url);
    await relay.hangUp();
    relay.cutAt("SET NAMES", (client) => client.resetAndDestroy());
    await expect.poll(async () => [await outcomeOf(raw, database), relay.hasCut()]).toEqual(["done", true]);
  });
});

describe.skipIf(!dialects.includes("postgresql"))("PostgreSQL is not answering when it", () => {
  const OTHERS = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()";
  const endSessions = (url) => psql(url, `SELECT pg_terminate_backend(pid) ${OTHERS}`);

  test("ends the session at any step", () => {
    const url = emptyIndexer("postgresql");
    return expectOutageAtEachStep(url, () => endSessions(url));
  });

  test("has left its port", async () => {
    const relay = await relayTo(emptyIndexer("postgresql"));
    const database = await open(relay.url);
    await relay.close();
    await expectOutageOfWrites(database);
  });

  test("has removed its Unix socket", async () => {
    const [url, folder] = [emptyIndexer("postgresql"), scratchFolder()];
    const relay = await relayTo(url, { path: join(folder, `.s.PGSQL.${new URL(url).port}`) });
    const database = await open(`${url}?host=${folder}`);
    await relay.close();
    await expectOutageOfWrites(database);
  });

  test("is read-only, as during a failover", async () => {
    const url = emptyIndexer("postgresql");
    const relay = await relayTo(url);
    const database = await open(relay.url);
    psql(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET default_transaction_read_only = on`);
    await relay.hangUp();
    await expectOutageOfWrites(database);
  });

  test("has too many connections", async () => {
    const url = emptyIndexer("postgresql");
    // A superuser has no limit.
    const name = new URL(url).pathname.slice(1);
    psql(url, `CREATE USER ${name} PASSWORD '${name}'; ALTER DATABASE ${name} OWNER TO ${name}`);
    const relay = await relayTo(Object.assign(new URL(url), { username: name, password: name }).href);
    const database = await open(relay.url);
    psql(url, `ALTER USER ${name} CONNECTION LIMIT 0`);
    await relay.hangUp();
    await expectOutageOfWrites(database);
  });
});
