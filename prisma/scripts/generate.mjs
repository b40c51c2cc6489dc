// Writes generated/: a Prisma client for each dialect, and the migrations and tables as a module that can be bundled.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { DIALECTS, describeTables, ROOT, readMigrations, readModels, withHeader } from "./schema.mjs";

const cli = createRequire(import.meta.url).resolve("prisma/build/index.js");
const generated = join(ROOT, "generated");
const env = {
  ...process.env,
  CHECKPOINT_DISABLE: "1",
  // Generating needs no schema engine, but downloads one unless this names an executable.
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
};

mkdirSync(generated, { recursive: true });
for (const dialect of DIALECTS) {
  const schema = join(generated, `${dialect}.prisma`);
  const generator = `generator client {\n  provider = "prisma-client"\n  output = "${dialect}"\n}\n\n`;
  writeFileSync(schema, generator + withHeader(dialect, readModels()));
  execFileSync(process.execPath, [cli, "generate", "--no-hints", "--schema", schema], { env, stdio: "inherit" });
}

const migrations = Object.fromEntries(DIALECTS.map((dialect) => [dialect, readMigrations(dialect)]));
const exported = Object.entries({ migrations, tables: describeTables(readModels()) });
const source = exported.map(([name, value]) => `export const ${name} = ${JSON.stringify(value, null, 2)};\n`);
writeFileSync(join(generated, "migrations.ts"), source.join(""));
