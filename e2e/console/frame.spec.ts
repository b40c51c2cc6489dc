import { createMetric, expect, expectAccessible, signIn, submitPassword, test } from "./fixtures.ts";

test("the theme follows the system until one is chosen, which is then kept", async ({ page, orzo }) => {
  await page.emulateMedia({ colorScheme: "dark" });
  await signIn(page, orzo);
  await expect(page.locator("html")).toHaveCSS("color-scheme", "dark");
  await page.getByRole("radio", { name: "Light" }).click();
  await page.reload();
  await expect(page.getByRole("radio", { name: "Light" })).toBeChecked();
  await expect(page.locator("html")).toHaveCSS("color-scheme", "light");
});

test("on a phone the menu opens over the page, and nothing scrolls sideways", async ({ page, orzo }) => {
  const name = "a.very.long.name.".repeat(8);
  await createMetric(orzo, { name }, { [new Date().toISOString()]: 1 });
  const contentWidth = () => page.evaluate(() => document.documentElement.scrollWidth);
  await page.setViewportSize({ width: 360, height: 740 });
  await signIn(page, orzo);
  await page.getByRole("button", { name: "Menu" }).click();
  await page.getByRole("dialog").getByRole("link", { name: "Metrics" }).click();
  await expect(page.getByRole("link", { name })).toBeVisible();
  expect(await contentWidth()).toBe(360);

  await page.getByRole("link", { name }).click();
  await page.getByRole("button", { name: "Earlier" }).click();
  await expect(page.getByText("No measures in this range")).toBeVisible();
  expect(await contentWidth()).toBe(360);
});

test("an unknown address and an unknown metric say so", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of 404/);
  await signIn(page, orzo, "/metrics/view/?id=gone");
  await expect(page.getByText("There is no such metric")).toBeVisible();
  await page.goto("/nowhere/");
  await page.getByRole("link", { name: "Go to the overview" }).click();
  await expect(page.getByRole("heading", { name: "Overview" })).toBeVisible();
});

test("the pages outside the frame, the frame and the phone's menu are accessible", async ({
  page,
  orzo,
  expectedErrors,
}) => {
  expectedErrors.push(/status of 40[14]/);
  await page.goto("/nowhere/");
  await expect(page.getByText("There is no such page")).toBeVisible();
  await expectAccessible(page);
  await page.goto("/rules/");
  await submitPassword(page, "a guess");
  await expect(page.getByRole("main").getByRole("alert")).toBeVisible();
  await expectAccessible(page);
  await submitPassword(page, orzo.password);
  await expect(page.getByRole("table")).toBeVisible();
  await page.setViewportSize({ width: 360, height: 740 });
  await expectAccessible(page);
  await page.getByRole("button", { name: "Menu" }).click();
  await expectAccessible(page);
});

test("a browser whose clock is off is told so", async ({ page, orzo }) => {
  const measured = page.waitForResponse(/session\.clock/);
  await signIn(page, orzo, "/rules/");
  await measured;
  await expect(page.getByRole("table")).toBeVisible();
  await expect(page.getByText("This browser's clock")).toBeHidden();
  await page.clock.setSystemTime(Date.now() - 3 * 3_600_000);
  await page.reload();
  await expect(page.getByText(/This browser's clock is (3|2\.9\d|3\.0\d) h behind the server's/)).toBeVisible();
});
