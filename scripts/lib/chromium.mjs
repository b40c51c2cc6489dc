import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const folders = process.env.PATH.split(delimiter);

/** The system's browser. The headless shell costs far less CPU than the whole one. */
export const chromiumPath = () =>
  ["chromium-headless-shell", "chromium"]
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));

/** Playwright's. Without a browser of the system's, it looks for its own download. */
export const launchOptions = () => ({
  executablePath: chromiumPath(),
  // Left alone, Chromium calls its maker's servers.
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ],
});
