// How the databases differ in SQL. MySQL's sessions take "name" and || as the others do; see mysql/session.ts.
import { join, raw, type Sql, sqltag as sql } from "@prisma/client/runtime/client";

/** "mysql" is MariaDB too. */
export type Dialect = "sqlite" | "postgresql" | "mysql";

export type JsonKind = "text" | "number" | "boolean";

interface Spelling {
  /** Makes text sort by code point, whatever the database's locale. */
  inCodeOrder(text: Sql): Sql;
  orderWithNulls(value: Sql, descending: boolean, nullsFirst: boolean): Sql;
  /** A member of a JSON object, or NULL. `name` holds no quote or backslash. */
  jsonText(json: Sql, name: string): Sql;
  /** A boolean is 0 or 1. Text does not fail the query: another resource type may keep some under the same name. */
  jsonNumber(json: Sql, name: string): Sql;
  /** What is at the end of a path of names, or NULL if that is of another kind. A boolean is 0 or 1. */
  jsonOfKind(json: Sql, path: string[], kind: JsonKind): Sql;
  /** `list` is of any length but 0, and all text or all numbers. */
  isAmong(value: Sql, list: (string | number)[]): Sql;
  isAmongRows(value: Sql, rows: Sql): Sql;
  /** A match in which case counts: its operator, its wildcards for many and for one, and how a character is made plain. */
  like: { operator: string; wildcards: string; plain(character: string): string };
  /** For a LIKE in which case does not count. */
  foldCase(text: Sql): Sql;
  /** The function that gives the position of its second argument in its first. */
  position: string;
  double: string;
  placeholder(position: number): string;
  /** What ends a SELECT that locks its rows, or null where transactions run one at a time. */
  locks: { change: string; use: string } | null;
  /** Whether UPDATE and DELETE take RETURNING. */
  returning: boolean;
  /** Ends an INSERT, so that it leaves out the rows whose unique key is taken. `column` is any of the table's. */
  skipDuplicates(column: string): string;
  /** Limits the time of each SELECT in a transaction. A limit that would outlive it has a `lift`. */
  timeLimit: { set(seconds: number): string; lift?: string; exceeded: string[] } | null;
  /** Needed after rows were inserted with numbers of their own. */
  continueNumbering?(table: string, key: string): Sql;
}

const direction = (descending: boolean) => raw(descending ? "DESC" : "ASC");

const pathTo = (...names: string[]) => `$."${names.join('"."')}"`;

const STANDARD = {
  inCodeOrder: (text) => text,
  orderWithNulls: (value, descending, nullsFirst) =>
    sql`${value} ${direction(descending)} NULLS ${raw(nullsFirst ? "FIRST" : "LAST")}`,
  isAmongRows: (value, rows) => sql`${value} IN (${rows})`,
  like: { operator: "LIKE", wildcards: "%_", plain: (character) => character.replace(/[%_\\]/, "\\$&") },
  foldCase: (text) => sql`LOWER(${text})`,
  double: "DOUBLE PRECISION",
  placeholder: () => "?",
  returning: true,
  skipDuplicates: () => "ON CONFLICT DO NOTHING",
} satisfies Partial<Spelling>;

const sqlite: Spelling = {
  ...STANDARD,
  jsonText: (json, name) => sql`json_extract(${json}, ${pathTo(name)})`,
  jsonNumber: (json, name) => sqlite.jsonText(json, name),
  jsonOfKind(json, path, kind) {
    const types = raw({ text: "'text'", number: "'integer', 'real'", boolean: "'true', 'false'" }[kind]);
    const at = sql`${json}, ${pathTo(...path)}`;
    return sql`(CASE WHEN json_type(${at}) IN (${types}) THEN json_extract(${at}) END)`;
  },
  isAmong: (value, list) => sql`${value} IN (SELECT value FROM json_each(${JSON.stringify(list)}))`,
  // Its own LIKE ignores case, and LOWER would only slow that.
  like: { operator: "GLOB", wildcards: "*?", plain: (character) => character.replace(/[*?[]/, "[$&]") },
  foldCase: (text) => text,
  position: "instr",
  locks: null,
  timeLimit: null,
};

const postgresql: Spelling = {
  ...STANDARD,
  inCodeOrder: (text) => sql`${text} COLLATE "C"`,
  jsonText: (json, name) => sql`(${json}::jsonb ->> ${name}::text)`,
  jsonNumber(json, name) {
    const it = sql`(${json}::jsonb -> ${name}::text)`;
    return sql`(CASE jsonb_typeof(${it}) WHEN 'number' THEN ${it}::float8 WHEN 'boolean' THEN ${it}::bool::int END)`;
  },
  jsonOfKind(json, path, kind) {
    const it = sql`(${json}::jsonb #> ${`{"${path.join('","')}"}`}::text::text[])`;
    const read = raw({ text: " #>> '{}'", number: "::float8", boolean: "::bool::int" }[kind]);
    const type = raw(kind === "text" ? "'string'" : `'${kind}'`);
    return sql`(CASE WHEN jsonb_typeof(${it}) = ${type} THEN ${it}${read} END)`;
  },
  isAmong(value, list) {
    const cast = raw(typeof list[0] === "number" ? "float8" : "text");
    return sql`${value} IN (SELECT jsonb_array_elements_text(${JSON.stringify(list)}::jsonb)::${cast})`;
  },
  // It hashes the rows only if it expects few, as it does of any array. Otherwise it scans them for each value.
  isAmongRows: (value, rows) => sql`${value} IN (SELECT unnest(ARRAY(${rows})))`,
  position: "strpos",
  placeholder: (position) => `$${position}`,
  locks: { change: "FOR UPDATE", use: "FOR KEY SHARE" },
  timeLimit: { set: (seconds) => `SET LOCAL statement_timeout = '${seconds}s'`, exceeded: ["57014"] },
  continueNumbering: (table, key) =>
    sql`SELECT setval(pg_get_serial_sequence(${table}, ${key}), MAX(${raw(key)})) FROM ${raw(table)}`,
};

// Only MariaDB runs a comment that starts with M!, and only MySQL one that starts with !80000.
const mysql: Spelling = {
  ...STANDARD,
  orderWithNulls(value, descending, nullsFirst) {
    const order = sql`${value} ${direction(descending)}`;
    // Null is its least value.
    return nullsFirst === descending ? sql`${value} IS NULL ${direction(nullsFirst)}, ${order}` : order;
  },
  // The cast gives the session's collation. JSON's own ignores trailing spaces.
  jsonText: (json, name) => sql`CAST(JSON_UNQUOTE(JSON_EXTRACT(${json}, ${pathTo(name)})) AS CHAR)`,
  jsonNumber(json, name) {
    const text = mysql.jsonText(json, name);
    return sql`(CASE ${text} WHEN 'true' THEN 1 WHEN 'false' THEN 0 ELSE CAST(${text} AS DOUBLE) END)`;
  },
  jsonOfKind(json, path, kind) {
    const it = sql`JSON_EXTRACT(${json}, ${pathTo(...path)})`;
    const text = sql`CAST(JSON_UNQUOTE(${it}) AS CHAR)`;
    const [types, value] = {
      text: ["'STRING'", text] as const,
      number: ["'INTEGER', 'UNSIGNED INTEGER', 'DOUBLE'", sql`CAST(${text} AS DOUBLE)`] as const,
      boolean: ["'BOOLEAN'", sql`${text} = 'true'`] as const,
    }[kind];
    return sql`(CASE WHEN CAST(JSON_TYPE(${it}) AS CHAR) IN (${raw(types)}) THEN ${value} END)`;
  },
  // The driver writes values into the statement, so their number has no limit.
  isAmong: (value, list) => sql`${value} IN (${join(list)})`,
  position: "instr",
  double: "DOUBLE",
  locks: { change: "FOR UPDATE", use: "LOCK IN SHARE MODE" },
  returning: false,
  // INSERT IGNORE would hide other errors too.
  skipDuplicates: (column) => `ON DUPLICATE KEY UPDATE ${column} = ${column}`,
  timeLimit: {
    set: (seconds) => `SET /*M! max_statement_time = ${seconds} */ /*!80000 max_execution_time = ${seconds * 1000} */`,
    lift: "SET /*M! max_statement_time */ /*!80000 max_execution_time */ = DEFAULT",
    exceeded: ["1969", "3024"],
  },
};

export const DIALECTS: Record<Dialect, Spelling> = { sqlite, postgresql, mysql };
