// MySQL's migrations, for which the WebAssembly build of Prisma's schema engine has no connector.
// Each statement is atomic. Run a second time, it changes nothing or fails with "exists" or "does not exist".
import { isDeepStrictEqual } from "node:util";
import { mysqlTables, quote } from "./mysql-tables.mjs";

/** Code-point order, with trailing spaces counted. Each server runs only the comment that is meant for it. */
const COLLATION = "/*M! utf8mb4_nopad_bin */ /*!80017 utf8mb4_0900_bin */";

function createTable([name, { key, columns, indexes, foreignKeys }]) {
  const parts = [
    ...Array.from(columns, ([column, definition]) => `${quote(column)} ${definition}`),
    `PRIMARY KEY (${quote(key)})`,
    ...indexes.values(),
    ...Array.from(foreignKeys.values(), ({ sql }) => sql),
  ];
  const options = `ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE ${COLLATION}`;
  return `CREATE TABLE ${quote(name)} (\n    ${parts.join(",\n    ")}\n) ${options}`;
}

const onlyIn = (one, other) => [...one].filter(([name]) => !other.has(name));

const differing = (one, other) => [...one].filter(([name, value]) => !isDeepStrictEqual(value, other.get(name)));

function reshape(from, to) {
  const dropped = onlyIn(from.indexes, to.indexes).map(([name]) => `DROP INDEX ${quote(name)}`);
  const added = onlyIn(to.indexes, from.indexes).map(([, sql]) => `ADD ${sql}`);
  const columns = differing(to.columns, from.columns).map(
    ([name, definition]) => `${from.columns.has(name) ? "MODIFY" : "ADD"} COLUMN ${quote(name)} ${definition}`,
  );
  // Together, because a foreign key needs an index at all times, and a String's type depends on its indexes.
  const changes = [...dropped, ...onlyIn(from.columns, to.columns).map(([name]) => `DROP COLUMN ${quote(name)}`)];
  changes.push(...columns, ...added);
  return changes.length > 0 ? [changes.join(",\n    ")] : [];
}

/** The SQL that takes a database from one text of models to another. */
export function diffMysql(fromModels, toModels) {
  const [before, after] = [fromModels, toModels].map(mysqlTables);
  const kept = [...after.keys()].filter((name) => before.has(name));
  const rekeyed = kept.find((name) => before.get(name).key !== after.get(name).key);
  if (rekeyed) throw new Error(`The table ${rekeyed} can't change its @id on MySQL; make a new table`);
  const alter = (changesOf) =>
    kept.flatMap((name) =>
      changesOf(before.get(name), after.get(name)).map((it) => `ALTER TABLE ${quote(name)} ${it}`),
    );

  const statements = [
    ...alter((from, to) =>
      differing(from.foreignKeys, to.foreignKeys).map(([name]) => `DROP FOREIGN KEY ${quote(name)}`),
    ),
    ...onlyIn(before, after)
      .reverse()
      .map(([name]) => `DROP TABLE ${quote(name)}`),
    ...alter(reshape),
    ...onlyIn(after, before).map(createTable),
    ...alter((from, to) => differing(to.foreignKeys, from.foreignKeys).map(([, { sql }]) => `ADD ${sql}`)),
  ];
  return statements.map((statement) => `${statement};\n`).join("\n");
}
