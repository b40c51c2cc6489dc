import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const DIALECTS = ["sqlite", "postgresql", "mysql"];
export const ROOT = fileURLToPath(new URL("..", import.meta.url));

export const readModels = () =>
  readdirSync(join(ROOT, "models"))
    .filter((file) => file.endsWith(".prisma"))
    .sort()
    .map((file) => readFileSync(join(ROOT, "models", file), "utf8"))
    .join("\n");

export const withHeader = (dialect, models) => `datasource db {\n  provider = "${dialect}"\n}\n\n${models}`;

/** The committed migrations of a dialect, oldest first. */
export function readMigrations(dialect) {
  const folder = join(ROOT, "migrations", dialect);
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .sort()
    .map((file) => ({ name: file.replace(/\.sql$/, ""), sql: readFileSync(join(folder, file), "utf8") }));
}

function parseModel([, model, body]) {
  const lines = body.matchAll(/((?:^ {2}\/\/\/.*\n)*)^ {2}(\w+) +(\w+)(.*)$/gm);
  const fields = Array.from(lines, ([, comment, field, type, rest]) => ({
    field,
    name: /@map\("(\w+)"\)/.exec(rest)?.[1] ?? field,
    type,
    rest,
    comment,
  }));
  const key = fields.find(({ rest }) => /@id\b/.test(rest));
  if (!key) throw new Error(`The model ${model} needs a field that is its @id`);
  return { model, name: /@@map\("(\w+)"\)/.exec(body)[1], key, fields, attributes: body.match(/(?<=^ {2})@@.*/gm) };
}

/** Each model, after those that it refers to. Its `columns` are the fields that are not relations. */
export function parseModels(models) {
  const parsed = Array.from(models.matchAll(/^model (\w+) \{$(.*?)^\}/gms), parseModel);
  const byModel = new Map(parsed.map((table) => [table.model, table]));
  const ordered = new Set();
  const add = (table) => {
    for (const { type, rest } of table.fields)
      if (rest.includes("fields:") && type !== table.model) add(byModel.get(type));
    ordered.add(table);
  };
  parsed.forEach(add);
  return Array.from(ordered, (table) => ({ ...table, columns: table.fields.filter(({ type }) => !byModel.has(type)) }));
}

/** The tables with their columns' types. A backup is written and restored by this. */
export const describeTables = (models) =>
  parseModels(models).map(({ name, key, columns }) => ({
    name,
    key: key.name,
    serial: key.rest.includes("autoincrement"),
    columns: columns.map(({ name, type }) => ({ name, type })),
  }));
