import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, type Page } from "@playwright/test";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** Only colours differ between the themes. */
const RULES = { dark: { runOnly: ["color-contrast"] }, light: {} };

/** Runs in the page. */
async function seriousViolations(rules) {
  const { violations } = await window.axe.run(document, { resultTypes: ["violations"], ...rules });
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`));
}

/**
 * Fails on any serious or critical axe violation that lasts, in light and in dark. A chart is dimmed while its next
 * answer loads, which a single scan could take for poor contrast.
 */
export async function expectAccessible(page: Page) {
  // Loading axe costs more than a scan, so a document keeps it. The console has no frames to load it into.
  if (await page.evaluate(() => !("axe" in window))) await page.evaluate(AXE);
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await expect(page.locator("html")).toContainClass(colorScheme);
    const scan = () => page.evaluate(seriousViolations, RULES[colorScheme]);
    await expect.poll(scan, { message: `axe, in ${colorScheme}`, timeout: 30_000 }).toEqual([]);
  }
}
