import { chartOf, choose, expectCharted, rangeButton, typeRange } from "./chart.ts";
import { createMetric, expect, post, signIn, test } from "./fixtures.ts";
import { escapeDialog } from "./keys.ts";

/** Two lines with a gap between them, and a lone point. */
const MEASURES = {
  "2024-05-01T10:00:00Z": 10,
  "2024-05-01T10:00:30Z": 20,
  "2024-05-01T10:01:00Z": 30,
  "2024-05-01T10:02:00Z": 40,
  "2024-05-01T10:30:00Z": 50,
  "2024-05-01T10:31:00Z": 60,
  "2024-05-01T11:30:00Z": 7,
};

const pathOf = (id: string) => `/metrics/view/?id=${id}&range=2024-05-01T10:00:00Z..2024-05-01T12:00:00Z`;

test("range, granularity and method chart what was written, and survive a reload", async ({ page, orzo }) => {
  const id = await createMetric(orzo, { name: "power", unit: "W" }, MEASURES);
  await signIn(page, orzo, `/metrics/view/?id=${id}`);
  await page.getByRole("radio", { name: "UTC" }).click();
  await typeRange(page, "2024-05-01 10:00 to 12:00");
  await expect(page.getByRole("combobox", { name: "Granularity" })).toContainText("Auto (1m)");
  const means = { "10:00": 15, "10:01": 30, "10:02": 40, "10:30": 50, "10:31": 60, "11:30": 7 };
  await expectCharted(
    page,
    "power",
    Object.entries(means).map(([time, value]) => `2024-05-01 ${time} UTC: mean ${value} W`),
  );

  await choose(page, "Granularity", "1 hour");
  await choose(page, "Method", "sum");
  await expect(page).toHaveURL(`${pathOf(id)}&granularity=1h&method=sum`);
  await page.reload();
  await expect(rangeButton(page)).toContainText("2024-05-01 10:00 to 12:00");
  await expectCharted(page, "power", ["2024-05-01 10:00 UTC: sum 210 W", "2024-05-01 11:00 UTC: sum 7 W"]);

  await page.getByRole("radio", { name: "Local" }).click();
  await expectCharted(page, "power", ["2024-05-01 15:30 UTC+5:30: sum 210 W", "2024-05-01 16:30 UTC+5:30: sum 7 W"]);
});

test("gaps stay open, a lone point is a dot, and dragging zooms until Back", async ({ page, orzo }) => {
  await signIn(page, orzo, pathOf(await createMetric(orzo, { name: "power" }, MEASURES)));
  const line = page.locator(".recharts-area-curve");
  await expect(line).toHaveAttribute("d", /^M[^ML]+L[^ML]+L[^ML]+M[^ML]+L[^ML]+M[^ML]+$/);
  await expect(page.locator("[aria-busy] circle")).toHaveCount(1);

  const chart = chartOf(page, "power");
  const width = await chart.evaluate((element) => element.clientWidth);
  await chart.dragTo(chart, { sourcePosition: { x: 0.2 * width, y: 50 }, targetPosition: { x: 0.4 * width, y: 50 } });
  await expectCharted(page, "power", ["2024-05-01 16:00 UTC+5:30: mean 50", "2024-05-01 16:01 UTC+5:30: mean 60"]);
  await page.goBack();
  await expect(chart).toHaveAttribute("aria-valuemax", "6");
});

test("an empty chart says why, and leads to the measures", async ({ page, orzo }) => {
  await signIn(page, orzo, pathOf(await createMetric(orzo, { name: "power" }, MEASURES)));
  await page.getByRole("button", { name: "Later" }).click();
  await expect(page.getByText("The newest is from 2024-05-01 17:00 UTC+5:30.")).toBeVisible();

  await typeRange(page, "2023-02-30");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("“2023-02-30” is not a time");
  await escapeDialog(page);
  await typeRange(page, "2022-02-28");
  await expect(page.getByText("This range is past retention")).toBeVisible();
  await page.getByRole("button", { name: "Show the newest" }).click();
  await expect(chartOf(page, "power")).toHaveAttribute("aria-valuemax", "6");
});

test("a live chart shows new measures without a reload", async ({ page, orzo }) => {
  const id = await createMetric(orzo, { name: "power", archive_policy_name: "high" });
  await signIn(page, orzo, `/metrics/view/?id=${id}&granularity=nonsense&method=nonsense&range=nonsense`);
  await expect(page.getByText("No measures yet")).toBeVisible();
  await post(orzo, `/v1/metric/${id}/measures`, [{ timestamp: new Date().toISOString(), value: 42 }]);
  await chartOf(page, "power").hover();
  await expect(page.getByRole("tooltip")).toContainText("mean42");
});
