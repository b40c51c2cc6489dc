import { expect, type Page } from "@playwright/test";

/** For a key that no field takes. React draws a thing a moment before it listens for its keys, and a test is that quick. */
export async function pressWhenIdle(page: Page, key: string) {
  await page.evaluate(() => new Promise((resolve) => requestIdleCallback(resolve, { timeout: 2000 })));
  await page.keyboard.press(key);
}

/** Waits for a dialog, and closes it with one Escape. */
export async function escapeDialog(page: Page) {
  await expect(page.getByRole("dialog")).toBeVisible();
  await pressWhenIdle(page, "Escape");
  await expect(page.getByRole("dialog")).toBeHidden();
}

/** Over a dialog the key does nothing, so one that is closing must be gone first. */
export async function openPalette(page: Page) {
  await expect(page.getByRole("dialog")).toBeHidden();
  await pressWhenIdle(page, "Control+k");
}
