import { buildIfStale, install } from "./lib/prepare.mjs";
import { mustRun, script } from "./lib/run.mjs";

await script(async () => {
  await install();
  await buildIfStale();
  await mustRun("playwright", ["test", "--config", "e2e/screenshot"]);
});
