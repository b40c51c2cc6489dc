import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildIfStale, install } from "./lib/prepare.mjs";
import { ROOT, script } from "./lib/run.mjs";

await script(async () => {
  await install();
  await buildIfStale();
});

// The server runs in this very process, so signals and its exit code need no passing on.
const program = join(ROOT, "bin", "orzo.js");
process.argv.splice(1, 1, program, "serve");
await import(pathToFileURL(program).href);
