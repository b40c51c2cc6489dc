import { expect, type Page } from "@playwright/test";

export const chartOf = (page: Page, label: string) => page.getByRole("slider", { name: `Chart of ${label}` });

/** Walks the crosshair over every point with the keyboard, and compares what it reads out. */
export async function expectCharted(page: Page, label: string, readings: string[]) {
  const chart = chartOf(page, label);
  await expect(async () => {
    const found = [];
    await chart.press("Home");
    for (let left = Number(await chart.getAttribute("aria-valuemax")); left > 0; left--) {
      found.push(await chart.getAttribute("aria-valuetext"));
      await chart.press("ArrowRight");
    }
    expect(found).toEqual(readings);
  }).toPass({ timeout: 15_000 });
}

export async function choose(page: Page, select: string, option: string) {
  await page.getByRole("combobox", { name: select }).click();
  await page
    .getByRole("option")
    .filter({ has: page.getByText(option, { exact: true }) })
    .click();
}

export const rangeButton = (page: Page) => page.getByRole("button", { name: "Time range" });

export async function typeRange(page: Page, phrase: string) {
  await rangeButton(page).click();
  await page.getByRole("textbox", { name: "Range" }).fill(phrase);
  await page.keyboard.press("Enter");
}
