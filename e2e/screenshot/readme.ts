// Takes the README's screenshot from the demo. `npm run screenshot` runs it.
import { writeFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { signIn } from "../console/fixtures.ts";
import { startOrzo } from "../support/orzo.ts";

const IMAGE = new URL("../../docs/console.png", import.meta.url);
const MAX_BYTES = 300_000;
const CHARTS_IN_VIEW = 4;

test("the demo's dashboard", async ({ page }) => {
  const orzo = await startOrzo({ args: ["--demo"], settings: { "polling.enabled": false } });
  try {
    await signIn(page, orzo, `${orzo.url}/dashboards/`);
    await page.getByRole("link", { name: "The cloud by project" }).click();
    await page.waitForURL(/id=/);
    await page.goto(`${page.url()}&range=3d`);
    await expect(page.getByRole("slider", { name: "Chart of" }).nth(CHARTS_IN_VIEW - 1)).toBeVisible();
    await expect(page.getByRole("status", { name: "Loading" })).toHaveCount(0);
    await page.evaluate(() => document.fonts.ready);
    await page.mouse.move(0, 0);

    const image = await page.screenshot();
    expect(image.length).toBeLessThan(MAX_BYTES);
    writeFileSync(IMAGE, image);
  } finally {
    await orzo.dispose();
  }
});
