import { defineConfig } from "@playwright/test";
import base from "../playwright.config.ts";

export default defineConfig(base, {
  testDir: ".",
  testMatch: "readme.ts",
  outputDir: "../test-results",
  use: { viewport: { width: 1440, height: 699 }, colorScheme: "light", timezoneId: "UTC" },
});
