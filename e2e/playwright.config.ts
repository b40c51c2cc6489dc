import { defineConfig } from "@playwright/test";
import { launchOptions } from "../scripts/lib/chromium.mjs";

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
    launchOptions: launchOptions(),
  },
});
