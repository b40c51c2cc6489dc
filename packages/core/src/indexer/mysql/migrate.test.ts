import { describe, expect, onTestFinished, test } from "vitest";
import { diffMysql } from "../../../../../prisma/scripts/mysql-diff.mjs";
import { runMariadb } from "../../../../../scripts/lib/mariadb.mjs";
import { dialects, emptyIndexer } from "../../../test/fixtures.ts";
import { openDatabase } from "../connect.ts";
import { resumeMigration, whileMigrating } from "./migrate.ts";

const model = (name, ...lines) =>
  `model ${name} {\n${["id String @id", ...lines, `@@map("${name}")`].map((line) => `  ${line}\n`).join("")}}\n`;
const link = (target, options = "") => `to${target} ${target} @relation(fields: [owner], references: [id]${options})`;

const BEFORE = [
  model("host", "label String", "old Int", "rack String", "@@index([old])", "@@index([rack])"),
  model("disk", "owner String", "size Int", link("host")),
  model("gone", "owner String", link("host")),
  model("port", "owner String"),
].join("");

const AFTER = [
  model("host", "label String @unique", "rack String", 'note String @default("none")'),
  model("disk", "owner String", "size BigInt?", link("host", ", onDelete: Cascade"), "@@index([owner, size])"),
  model("fresh", "owner String", "state Bytes", link("disk")),
  model("port", "owner String", link("fresh")),
].join("");

const statementsOf = (from, to) => diffMysql(from, to).split(";\n").slice(0, -1);

const schemaOf = (url) =>
  [
    "table_name, column_name, column_type, is_nullable, column_default, collation_name FROM information_schema.columns WHERE table_schema",
    "table_name, index_name, column_name, seq_in_index, non_unique, sub_part FROM information_schema.statistics WHERE table_schema",
    "constraint_name, referenced_table_name, delete_rule FROM information_schema.referential_constraints WHERE constraint_schema",
  ].map((query) => runMariadb(url, `SELECT ${query} = DATABASE() ORDER BY 1, 2, 3`));

/** With no tables but those that record migrations. */
async function blank() {
  const url = emptyIndexer("mysql");
  const database = await openDatabase(url, 0);
  onTestFinished(() => database.close());
  const run = (name, statements, through = (tx) => tx) =>
    database.transaction((tx) => whileMigrating(tx, () => resumeMigration(through(tx), name, statements)));
  return { url, run };
}

/** The connection is lost right after the first change of schema. */
function cutOff(tx) {
  let lost = false;
  const unlessLost =
    (method) =>
    async (...args) => {
      if (lost) throw new Error("cut off");
      const result = await tx[method](...args);
      lost = method === "$executeRawUnsafe";
      return result;
    };
  return Object.fromEntries(["$queryRaw", "$executeRaw", "$executeRawUnsafe"].map((it) => [it, unlessLost(it)]));
}

test("a model that MySQL can't hold gets no migration", () => {
  expect(() => diffMysql("", model("a", "at DateTime"))).toThrow("the type DateTime");
  const wide = ["b String", "c String", "@@unique([id, b, c])"];
  expect(() => diffMysql("", model("a", ...wide))).toThrow("too wide");
  expect(diffMysql("", model("a", "/// At most 8 characters.", ...wide))).toContain("`b` VARCHAR(8) NOT NULL");
});

describe.skipIf(!dialects.includes("mysql"))("migrations on MariaDB", () => {
  test("give the tables of a new database, though interrupted after every statement", async () => {
    const [direct, stepwise] = [await blank(), await blank()];
    await direct.run("all", statementsOf("", AFTER));
    for (const [name, statements] of Object.entries({
      one: statementsOf("", BEFORE),
      two: statementsOf(BEFORE, AFTER),
    })) {
      for (let count = 1; count <= statements.length; count++) {
        await stepwise
          .run(name, statements.slice(0, count), cutOff)
          .catch((error) => expect(error.message).toBe("cut off"));
        await stepwise.run(name, statements.slice(0, count));
      }
    }
    expect(schemaOf(stepwise.url)).toEqual(schemaOf(direct.url));
  });

  test("never take a table that was in the way for their own", async () => {
    const { url, run } = await blank();
    runMariadb(url, "CREATE TABLE disk (other INT)");
    await expect(run("one", statementsOf("", BEFORE))).rejects.toThrow("'disk' already exists");
    await expect(run("one", statementsOf("", BEFORE))).rejects.toThrow("'disk' already exists");
  });

  test("leave Gnocchi's database untouched", async () => {
    const url = emptyIndexer("mysql");
    runMariadb(url, "CREATE TABLE metric (id BINARY(16))");
    await expect(openDatabase(url.replace("mysql", "mysql+pymysql"))).rejects.toThrow("a database of its own");
    expect(runMariadb(url, "SHOW TABLES")).toBe("metric\n");
  });
});
