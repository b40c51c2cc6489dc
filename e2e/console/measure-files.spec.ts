import { readFileSync } from "node:fs";
import { expect, expectAccessible, post, signIn, test } from "./fixtures.ts";

const choose = (page, name, buffer) =>
  page.locator("input[type=file]").setInputFiles({ name, mimeType: "text/csv", buffer });

test("a file is previewed, its questions are answered, and it is stored as shown", async ({ page, orzo }) => {
  const { metrics } = await post(orzo, "/v1/resource/generic", { id: "rack", metrics: { power: {}, copy: {} } });
  const stored = async () => (await orzo.request("GET", "/v1/measures/export?resource=rack&format=json")).body;
  await signIn(page, orzo, "/metrics/");
  await page.getByRole("link", { name: "Import measures" }).click();
  await expect(page.getByText("Drop a CSV or JSON file here")).toBeVisible();

  // Over the megabyte that other procedures take.
  await choose(
    page,
    "broken.csv",
    Buffer.from(`time,value\n2024-04-03,1\n2024-04-04,<b>x</b>\n${" ".repeat(1 << 20)}`),
  );
  await expect(page.getByRole("listitem").filter({ hasText: "Line 3" })).toContainText("“<b>x</b>” is not a number");
  await expect(page.getByRole("button", { name: "Import", exact: true })).toBeDisabled();
  await expectAccessible(page);

  const sheet = "Relevé\r\nDate;power;température\r\n03/04/2024 10:00;1.234,5;21\r\n";
  await choose(page, "sheet.csv", Buffer.from(sheet, "latin1"));
  await page.getByRole("button", { name: "3 Apr 2024" }).click();
  await page.getByRole("button", { name: "Resource", exact: true }).click();
  await page.getByRole("option", { name: "rack" }).click();
  await page.getByRole("button", { name: "Create the metrics that are missing" }).click();
  await page.getByRole("button", { name: "Time zone" }).click();
  await page.getByRole("option", { name: "Europe/Paris" }).click();
  await expect(page.getByRole("table", { name: "The first measures" }).getByRole("row")).toHaveText([
    /Line/,
    /power rack2024-04-03 08:00:001234\.5$/,
    /température rack2024-04-03 08:00:0021$/,
  ]);
  expect(await stored()).toEqual([]);

  await page.getByRole("button", { name: "Import 2 measures" }).click();
  await expect(page.getByRole("link", { name: "température" })).toBeVisible();
  expect(await stored()).toMatchObject([
    { name: "power", timestamp: "2024-04-03T08:00:00+00:00", value: 1234.5 },
    { name: "température", value: 21 },
  ]);

  await page.goto(`/explore/?metrics=${metrics.power}&range=2024-04-03T00:00:00Z..2024-04-04T00:00:00Z`);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "CSV" }).click(),
  ]);
  await page.goto(`/metrics/import/?metric=${metrics.copy}`);
  await choose(page, "chart.csv", readFileSync(await download.path()));
  await page.getByRole("button", { name: "Import 1 measure" }).click();
  await expect(page.getByRole("link", { name: "copy" })).toBeVisible();
  expect((await stored())[0]).toMatchObject({ name: "copy", timestamp: "2024-04-03T08:00:00+00:00", value: 1234.5 });
});
