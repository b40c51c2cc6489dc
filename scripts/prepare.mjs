// npm's `prepare`. It builds when the checkout is being packed, as by `npm pack` or an install from git.
import { buildIfStale, install } from "./lib/prepare.mjs";
import { ScriptError, script } from "./lib/run.mjs";

const { env } = process;

// npm also runs this after `npm ci` and `npm install` in a checkout, but names no package then.
if (env.npm_package_resolved) {
  await script(async () => {
    const isGlobal = env.npm_config_global === "true" || env.npm_config_location === "global";
    if (env._PACOTE_NO_PREPARE_ && isGlobal && env.npm_config_install_links !== "true") {
      throw new ScriptError("Add --install-links: without it, npm links to a clone that it then deletes");
    }
    // These were meant for the command that packs, and would lead the build's own npm astray.
    for (const name of ["global", "location", "prefix", "install_links", "dry_run", "omit", "json"]) {
      delete env[`npm_config_${name}`];
    }
    await install();
    await buildIfStale();
  });
}
