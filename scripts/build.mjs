import { build, install } from "./lib/prepare.mjs";
import { script } from "./lib/run.mjs";

await script(async () => {
  await install();
  await build();
});
