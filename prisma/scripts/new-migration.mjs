// Writes the SQL that takes each dialect from migrations/applied.prisma to the files in models/.
//   npm run migration -w prisma -- add_alarms
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { bindMigrationAwareSqlAdapterFactory } from "@prisma/driver-adapter-utils";
import { diffMysql } from "./mysql-diff.mjs";
import { DIALECTS, ROOT, readMigrations, readModels, withHeader } from "./schema.mjs";

/** Prisma's native schema engine is a download, so this uses the WebAssembly build from the registry. */
async function loadSchemaEngine() {
  const folder = dirname(createRequire(import.meta.url).resolve("@prisma/schema-engine-wasm"));
  const glue = await import(pathToFileURL(join(folder, "schema_engine_bg.js")));
  const wasm = readFileSync(join(folder, "schema_engine_bg.wasm"));
  const { instance } = await WebAssembly.instantiate(wasm, { "./schema_engine_bg.js": glue });
  glue.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start();
  // A diff of two schemas never queries the adapter, but the engine needs a live one to start.
  const adapter = bindMigrationAwareSqlAdapterFactory(new PrismaLibSql({ url: ":memory:" }));
  return glue.SchemaEngine.new({ datamodels: undefined }, () => {}, adapter);
}

const label = process.argv[2];
if (!/^[a-z][a-z0-9_]*$/.test(label ?? "")) {
  console.error("Name the migration in snake_case: npm run migration -w prisma -- add_alarms");
  process.exit(1);
}

const appliedFile = join(ROOT, "migrations", "applied.prisma");
const applied = existsSync(appliedFile) ? readFileSync(appliedFile, "utf8") : "";
const engine = await loadSchemaEngine();

async function diff(dialect) {
  if (dialect === "mysql") return diffMysql(applied, readModels());
  const target = (models) => ({
    tag: "schemaDatamodel",
    files: [{ path: "schema.prisma", content: withHeader(dialect, models) }],
  });
  const { stdout } = await engine.diff({
    from: target(applied),
    to: target(readModels()),
    script: true,
    exitCode: null,
    filters: { externalTables: [], externalEnums: [] },
  });
  return stdout;
}

// Nothing is written unless every dialect has its migration.
const scripts = new Map();
for (const dialect of DIALECTS) scripts.set(dialect, await diff(dialect));

for (const [dialect, script] of scripts) {
  const folder = join(ROOT, "migrations", dialect);
  const file = join(folder, `${String(readMigrations(dialect).length + 1).padStart(4, "0")}_${label}.sql`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, script);
  console.log(file);
}
writeFileSync(appliedFile, readModels());
