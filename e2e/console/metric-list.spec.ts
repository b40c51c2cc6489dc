import { chartOf } from "./chart.ts";
import { createMetric, expect, post, signIn, test } from "./fixtures.ts";
import { pressWhenIdle } from "./keys.ts";

test("search finds metrics by name and resource, and survives a reload", async ({ page, orzo }) => {
  await signIn(page, orzo, "/metrics/");
  await expect(page.getByText("No metrics yet")).toBeVisible();
  for (const id of ["web-1", "db-1"]) {
    const resource = await post(orzo, "/v1/resource/generic", { id });
    await createMetric(orzo, { name: "memory", unit: "B", resource_id: resource.id }, { "2024-05-01T10:00:00Z": 1536 });
    await createMetric(orzo, { name: "cpu", resource_id: resource.id });
  }

  const rows = page.locator("tbody tr");
  await pressWhenIdle(page, "/");
  await page.keyboard.type("MEM web");
  await expect(rows).toHaveText([/memory.*web-1.*medium.*1\.5 KiB/]);
  await expect(page).toHaveURL(/q=MEM\+web/);
  await page.reload();
  await expect(rows).toHaveCount(1);

  await page.getByRole("searchbox").fill("disk");
  await expect(page.getByText("No metric matches “disk”")).toBeVisible();
  await page.getByRole("button", { name: "Show all metrics" }).click();
  await expect(rows).toHaveText([/cpu.*db-1.*No measures/, /cpu.*web-1/, /memory.*db-1/, /memory.*web-1/]);
});

test("the list is paged", async ({ page, orzo }) => {
  const names = Array.from({ length: 52 }, (_, index) => `m${100 + index}`);
  const metrics = Object.fromEntries(names.map((name) => [name, { archive_policy_name: "low" }]));
  await post(orzo, "/v1/resource/generic", { id: "many", metrics });
  await signIn(page, orzo, "/metrics/");
  const links = page.locator("td:first-child").getByRole("link");
  await expect(links).toHaveText(names.slice(0, 50));

  await page.getByRole("button", { name: "Next" }).click();
  await expect(page).toHaveURL(/after=/);
  await page.reload();
  await expect(links).toHaveText(names.slice(50));
  await expect(page.getByRole("button", { name: "Next" })).toBeDisabled();
  await page.getByRole("button", { name: "Previous" }).click();
  await expect(links).toHaveText(names.slice(0, 50));
});

test("names that hold markup stay text", async ({ page, orzo }) => {
  const name = "<img src=x onerror=console.error(1)>";
  const resource = await post(orzo, "/v1/resource/generic", { id: "<marquee>vm" });
  await createMetric(orzo, { name, unit: "<u>", resource_id: resource.id }, { [new Date().toISOString()]: 3 });
  await signIn(page, orzo, "/metrics/");
  await expect(page.getByRole("row", { name })).toContainText("<marquee>vm");
  await expect(page.locator("img, marquee, u")).toHaveCount(0);

  await page.getByRole("link", { name }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(name);
  await chartOf(page, name).hover();
  await expect(page.getByRole("tooltip")).toContainText("3 <u>");
  await expect(page.locator("img, marquee, u")).toHaveCount(0);
});
