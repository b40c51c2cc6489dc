import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const DIALECTS = ["sqlite", "postgresql"];
export const ROOT = fileURLToPath(new URL("..", import.meta.url));

export const readModels = () => readFileSync(join(ROOT, "models.prisma"), "utf8");

export const withHeader = (dialect, models) => `datasource db {\n  provider = "${dialect}"\n}\n\n${models}`;

/** The committed migrations of a dialect, oldest first. */
export function readMigrations(dialect) {
  const folder = join(ROOT, "migrations", dialect);
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .sort()
    .map((file) => ({ name: file.replace(/\.sql$/, ""), sql: readFileSync(join(folder, file), "utf8") }));
}
