// Node can't run the source, so a workload that calls into core is bundled first.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

/** `input` is esbuild's `entryPoints` or `stdin`. Gives a file in node_modules, from where native packages are found. */
export async function bundle(input) {
  const outfile = join(import.meta.dirname, "..", "..", "node_modules", ".cache", `bench-${crypto.randomUUID()}.mjs`);
  await build({
    ...input,
    ...{ outfile, bundle: true, format: "esm", platform: "node" },
    external: ["libsql", "mariadb", "pg-native", "koffi", "snappy"],
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  });
  return outfile;
}

export async function importBundled(input) {
  const file = await bundle(input);
  return import(file).finally(() => rmSync(file));
}
