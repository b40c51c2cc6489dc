import { createMetric, expect, expectAccessible, post, signIn, test } from "./fixtures.ts";
import { MARKUP } from "./forms.ts";
import { escapeDialog, openPalette, pressWhenIdle } from "./keys.ts";

test("the palette opens pages, forms, metrics and resources", async ({ page, orzo }) => {
  const id = await createMetric(orzo, { name: `zebra ${MARKUP}` });
  const resource = await post(orzo, "/v1/resource/generic", { id: "yak-01" });
  await signIn(page, orzo, "/rules/");
  async function jump(text: string, option: string) {
    await openPalette(page);
    await page.getByRole("combobox", { name: "Jump to" }).fill(text);
    await expect(page.getByRole("option", { selected: true })).toContainText(option);
    await pressWhenIdle(page, "Enter");
  }

  await page.getByRole("button", { name: "Jump to…" }).click();
  await expectAccessible(page);
  await page.keyboard.type("nothing of the kind");
  await expect(page.getByText("Nothing has that name")).toBeVisible();
  await escapeDialog(page);
  await expect(page.getByRole("button", { name: "Jump to…" })).toBeFocused();

  await jump("new rule", "New rule");
  await expect(page.getByRole("dialog", { name: "New rule" }).getByLabel("Name")).toBeFocused();
  await escapeDialog(page);
  await jump("polic", "Archive policies");
  await expect(page).toHaveURL("/policies/");
  await jump("dark", "Use the dark theme");
  await expect(page.locator("html")).toContainClass("dark");
  await jump("ZEBRA", MARKUP);
  await expect(page).toHaveURL(`/metrics/view/?id=${id}`);
  await jump("yak", "yak-01");
  await expect(page).toHaveURL(`/resources/view/?id=${resource.id}`);
});

test("every sequence that ? lists goes to its page, but not while typing", async ({ page, orzo }) => {
  await signIn(page, orzo, "/rules/");
  await page.getByLabel("Try a metric name").pressSequentially("gm?");
  await expect(page.getByLabel("Try a metric name")).toHaveValue("gm?");
  await page.getByRole("heading", { name: "Rules" }).click();

  await pressWhenIdle(page, "?");
  const rows = page.getByRole("dialog").locator("section", { hasText: "Go to" }).locator("dl > div");
  const links = page.getByRole("navigation", { name: "Main", includeHidden: true }).locator("a");
  await expect(rows.locator("dt")).toHaveText(await links.allTextContents());
  await expectAccessible(page);
  const sequences = await rows.locator("dd").allTextContents();
  await escapeDialog(page);
  for (const [index, keys] of sequences.entries()) {
    await page.getByRole("heading", { level: 1 }).click();
    await page.keyboard.type(keys);
    await expect(links.nth(index)).toHaveAttribute("aria-current", "page");
  }
});
