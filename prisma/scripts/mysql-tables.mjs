// The models as MySQL's tables, by the convention in models/README.md. What it can't express is an error.
import { parseModels } from "./schema.mjs";

const TYPES = {
  String: "LONGTEXT",
  Bytes: "LONGBLOB",
  Int: "INTEGER",
  BigInt: "BIGINT",
  Float: "DOUBLE",
  Boolean: "BOOLEAN",
};
const ACTIONS = { Cascade: "CASCADE", Restrict: "RESTRICT", NoAction: "NO ACTION", SetNull: "SET NULL" };
const KEY_CHARACTERS = 380;
const MAX_INDEX_BYTES = 3072;
const MAX_NAME_LENGTH = 64;

export const quote = (name) => `\`${name}\``;

function unsupported(table, what) {
  throw new Error(`The model ${table.model} has ${what}, which prisma/scripts/mysql-tables.mjs can't write for MySQL`);
}

const columnOf = (table, field) =>
  table.columns.find((column) => column.field === field) ?? unsupported(table, `a key on ${field}`);

const nameOf = (table, columns, suffix) =>
  [table.name, ...columns.map(({ name }) => name)].join("_").slice(0, MAX_NAME_LENGTH - suffix.length) + suffix;

const isOptional = ({ rest }) => rest.startsWith("?");

function relationsOf(table, tables) {
  return table.fields
    .filter(({ rest }) => rest.includes("fields:"))
    .map((relation) => {
      const argument = (name) => new RegExp(`${name}: \\[?(\\w+)`).exec(relation.rest)?.[1];
      if (/fields: \[\w+,/.test(relation.rest)) unsupported(table, "a relation of several fields");
      const action = (name) => ACTIONS[name] ?? unsupported(table, `the action ${name}`);
      const target = tables.find(({ model }) => model === relation.type);
      return {
        column: columnOf(table, argument("fields")),
        target,
        referenced: columnOf(target, argument("references")),
        onDelete: action(argument("onDelete") ?? (isOptional(relation) ? "SetNull" : "Restrict")),
        onUpdate: action(argument("onUpdate") ?? "Cascade"),
      };
    });
}

function indexesOf(table, relations) {
  const indexes = table.columns
    .filter(({ rest }) => /@unique\b/.test(rest))
    .map((column) => ({ unique: true, columns: [column] }));
  for (const attribute of table.attributes.filter((text) => !text.startsWith("@@map("))) {
    const [, kind, list] =
      /^@@(index|unique)\(\[(.*)\](, \w+: "\w+")*\)$/.exec(attribute) ?? unsupported(table, attribute);
    // An index is read in either direction.
    const fields = list.replace(/\(sort: \w+\)/g, "").split(/, */);
    indexes.push({ unique: kind === "unique", columns: fields.map((field) => columnOf(table, field)) });
  }
  // InnoDB needs an index for each foreign key. One that it made by itself would be unknown to later migrations.
  for (const { column } of relations) {
    const isCovered = column === table.key || indexes.some(({ columns }) => columns[0] === column);
    if (!isCovered) indexes.push({ unique: false, columns: [column] });
  }
  return indexes;
}

function defaultOf(table, { rest }) {
  const value = /@default\(("[^"]*"|\w+\(\w*\)|[^)]*)\)/.exec(rest)?.[1];
  // Prisma's client makes these ids itself.
  if (value === undefined || /^(uuid|cuid|ulid|nanoid)\(/.test(value)) return "";
  if (value === "autoincrement()") return " AUTO_INCREMENT";
  if (/^(true|false|-?[\d.]+)$/.test(value)) return ` DEFAULT ${value}`;
  // MySQL takes a LONGTEXT's default only in brackets.
  return /^"[^'\\]*"$/.test(value) ? ` DEFAULT ('${value.slice(1, -1)}')` : unsupported(table, `the default ${value}`);
}

const statedWidth = ({ comment }) => /At most (\d+) characters/.exec(comment)?.[1];

function tableOf(table, tables) {
  const relations = relationsOf(table, tables);
  const indexes = indexesOf(table, relations);
  const widthOf = (column) => {
    if (column.type !== "String") return undefined;
    const isKey = column === table.key || indexes.some(({ columns }) => columns.includes(column));
    const referenced = relations.find((relation) => relation.column === column)?.referenced;
    return statedWidth(referenced ?? column) ?? (isKey ? KEY_CHARACTERS : undefined);
  };
  const typeOf = (column) => {
    if (widthOf(column)) return `VARCHAR(${widthOf(column)})`;
    return TYPES[column.type] ?? unsupported(table, `the type ${column.type}`);
  };
  const column = (it) => [it.name, `${typeOf(it)} ${isOptional(it) ? "NULL" : "NOT NULL"}${defaultOf(table, it)}`];
  const index = ({ unique, columns }) => {
    const name = nameOf(table, columns, unique ? "_key" : "_idx");
    if (columns.reduce((bytes, it) => bytes + 4 * (widthOf(it) ?? 2), 0) > MAX_INDEX_BYTES) {
      throw new Error(`The index ${name} is too wide for MySQL; give its fields "/// At most N characters."`);
    }
    return [name, `${unique ? "UNIQUE " : ""}INDEX ${quote(name)} (${columns.map((it) => quote(it.name)).join(", ")})`];
  };
  const foreignKey = ({ column, target, referenced, onDelete, onUpdate }) => {
    const name = nameOf(table, [column], "_fkey");
    const link = `(${quote(column.name)}) REFERENCES ${quote(target.name)} (${quote(referenced.name)})`;
    const sql = `CONSTRAINT ${quote(name)} FOREIGN KEY ${link} ON DELETE ${onDelete} ON UPDATE ${onUpdate}`;
    return [name, { sql, type: typeOf(column) }];
  };
  return {
    key: table.key.name,
    columns: new Map(table.columns.map(column)),
    indexes: new Map(indexes.map(index)),
    foreignKeys: new Map(relations.map(foreignKey)),
  };
}

/** By name, each after the tables that it refers to. A table's parts are SQL, by name too. */
export function mysqlTables(models) {
  const tables = parseModels(models);
  return new Map(tables.map((table) => [table.name, tableOf(table, tables)]));
}
