// Bundles the server into dist/server. Chunks that are imported on demand, such as each dialect's, load only then.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..", "..");
const outdir = join(root, "dist", "server");
const nativePackages = Object.keys(JSON.parse(readFileSync(join(root, "package.json"), "utf8")).dependencies);

const { metafile } = await build({
  absWorkingDir: import.meta.dirname,
  entryPoints: {
    main: "src/main.ts",
    client: "src/client/client.ts",
    "metricd-worker": "src/node/metricd-worker.ts",
    // Piscina starts its threads from a worker.js beside its own code.
    worker: join(dirname(createRequire(import.meta.url).resolve("piscina")), "worker.js"),
  },
  outdir,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  // The last two are optional add-ons of piscina and pg, which Orzo never asks for.
  external: [...nativePackages, "@napi-rs/nice", "pg-native"],
  // What the bundled CommonJS packages expect to find.
  banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  define: { __dirname: "import.meta.dirname" },
  metafile: true,
  logLevel: "warning",
}).catch(() => process.exit(1));

const written = new Set(Object.keys(metafile.outputs).map((path) => basename(path)));
for (const file of readdirSync(outdir)) {
  if (!written.has(file)) rmSync(join(outdir, file), { force: true });
}
