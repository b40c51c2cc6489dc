import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";

/** The system's browser. Without one, Playwright looks for its own download. */
const chromium = (process.env.PATH ?? "")
  .split(delimiter)
  .map((folder) => join(folder, "chromium"))
  .find((path) => existsSync(path));

export default defineConfig({
  testDir: "console",
  testMatch: "*.spec.ts",
  timeout: 180_000,
  expect: { timeout: 15_000 },
  workers: 2,
  reporter: "list",
  use: {
    viewport: { width: 1440, height: 900 },
    // Not UTC, so that a mix-up of the two shows.
    timezoneId: "Asia/Kolkata",
    // A trace doubles a test's time. To see why one fails, run it with `--trace on`.
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: chromium,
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
    },
  },
});
