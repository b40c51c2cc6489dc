import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { chartOf, choose, expectCharted } from "./chart.ts";
import { createMetric, expect, expectAccessible, post, signIn, test } from "./fixtures.ts";
import { createServers, HOSTILE, RANGE, readings } from "./small-cloud.ts";

const CHART = "the query";

const legendOf = (page) => page.getByRole("list", { name: "Legend" }).getByRole("button");

async function downloadedRows(page) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "CSV" }).click(),
  ]);
  return readFileSync(await download.path(), "utf8")
    .trimEnd()
    .split("\r\n");
}

test("picked metrics are charted, isolated, banded, tabled and downloaded as written", async ({ page, orzo }) => {
  await createServers(orzo);
  await signIn(page, orzo, `/explore/?${RANGE}`);
  await expect(page.getByText("Nothing to chart yet")).toBeVisible();
  await page.getByRole("combobox", { name: "Add a metric" }).fill("power");
  await page.getByRole("option", { name: "web-1" }).click();
  await page.getByRole("option", { name: HOSTILE }).click();
  await expect(page.getByText(/^2 series in \d/)).toBeVisible();
  await expectAccessible(page);
  await page.keyboard.press("Escape");
  const both = [
    [10, 5],
    [20, 6],
    [30, 7],
    [40, 8.5],
  ].map(([a, b]) => `web-1 ${a} W, ${HOSTILE} ${b} W`);
  await expectCharted(page, CHART, readings(...both));
  await expect(page.locator(".recharts-area-curve").first()).toHaveAttribute("d", /^M[^ML]+L[^ML]+L[^ML]+M[^ML]+$/);

  await legendOf(page).first().click();
  await expectCharted(page, CHART, readings("web-1 10 W", "web-1 20 W", "web-1 30 W", "web-1 40 W"));
  await legendOf(page).first().click();
  const rows = await downloadedRows(page);
  expect([rows.length, rows[0], rows[1], rows[8]]).toEqual([
    9,
    '\uFEFF"time","series","value","unit"',
    '"2024-05-01T10:00:00Z","web-1",10,"W"',
    `"2024-05-01T10:30:00Z","'${HOSTILE}",8.5,"W"`,
  ]);

  await choose(page, "Granularity", "1 hour");
  await page.getByLabel("Min–max band").check();
  await expect(page.locator("[data-band]")).toHaveCount(2);
  await choose(page, "Method", "sum");
  await page.getByRole("radio", { name: "Table" }).click();
  await expect(page).toHaveURL(/view=table/);
  await page.reload();
  await expect(page.getByRole("columnheader")).toHaveText(["Time (UTC+5:30)", "web-1 (W)", `${HOSTILE} (W)`]);
  await expect(page.getByRole("cell")).toHaveText(["100", "26.5"]);
  await expectAccessible(page);
});

test("a name is grouped and filtered, and its curl line gives the same values", async ({ page, orzo }) => {
  await createServers(orzo);
  await signIn(page, orzo, `/explore/?${RANGE}`);
  await page.getByRole("radio", { name: "By name" }).click();
  await choose(page, "Resources", "server");
  await page.getByRole("combobox", { name: "Metric name" }).fill("pow");
  await page.getByRole("option", { name: "power 3 resources" }).click();
  await page.getByRole("button", { name: "Group by" }).click();
  await page.getByRole("menuitem", { name: "project_id" }).click();
  const sums = [
    [5, 11],
    [6, 22],
    [7, 33],
    [8.5, 44],
  ];
  await expectCharted(page, CHART, readings(...sums.map(([lab, shop]) => `lab ${lab} W, shop ${shop} W`)));

  const filter = page.getByRole("textbox", { name: "Filter" });
  const filterBy = (text) => filter.fill(text).then(() => filter.press("Enter"));
  await filterBy("name = ");
  await expect(filter).toHaveAccessibleDescription(/Expected a value/);
  await filterBy("name = nobody");
  await expect(page.getByText("No resource matches")).toBeVisible();
  await filterBy(`name in ["${HOSTILE}", "web-2"]`);
  const kept = [
    [5, 1],
    [6, 2],
    [7, 3],
    [8.5, 4],
  ];
  await expectCharted(page, CHART, readings(...kept.map(([lab, shop]) => `lab ${lab} W, shop ${shop} W`)));

  await page.getByRole("button", { name: "curl" }).click();
  const command = await page.getByRole("dialog").locator("pre").innerText();
  await expectAccessible(page);
  expect(command).not.toContain(orzo.password);
  const { secret } = (await post(orzo, "/trpc/tokens.create", { name: "curl" })).result.data;
  const { stdout } = await promisify(execFile)("sh", ["-c", command], {
    env: { PATH: process.env.PATH, ORZO_TOKEN: secret },
  });
  const groups = JSON.parse(stdout).map(({ group, measures }) => [
    group.project_id,
    measures.measures.aggregated.map((point) => point[2]),
  ]);
  expect(groups).toEqual([
    ["lab", kept.map(([lab]) => lab)],
    ["shop", kept.map(([, shop]) => shop)],
  ]);
});

test("the editor completes, marks errors where they are, and runs on Enter", async ({ page, orzo, expectedErrors }) => {
  expectedErrors.push(/status of 400/);
  await createServers(orzo);
  await signIn(page, orzo, `/explore/?by=expression&type=server&${RANGE}`);
  const editor = page.getByRole("textbox", { name: "Expression" });
  async function complete(typed, option) {
    await page.keyboard.type(typed);
    await page.getByRole("option", { name: option }).click();
  }
  await editor.click();
  await complete("(aggr", /^aggregate/);
  await complete("ma", /^max$/);
  await page.keyboard.press("Shift+Enter");
  await complete("(metric po", /^power/);
  await page.keyboard.type("mean))");
  await expect(editor.locator(".cm-line")).toHaveText(["(aggregate max", "(metric power mean))"]);
  await expect(page.getByText("Nothing to chart yet")).toBeVisible();
  await expect(page.getByRole("listbox")).toBeHidden();
  await page.keyboard.press("Enter");
  await expectCharted(page, CHART, readings("power 10 W", "power 20 W", "power 30 W", "power 40 W"));

  await choose(page, "Resources", "None");
  await expect(editor).toHaveAccessibleDescription(/^Line 2, column 9: 'power' is not a metric's id/);
  await expect(page.locator(".cm-lintRange-error")).toHaveText("power");
  await editor.fill("(aggregate total (metric power mean))");
  await expect(editor).toHaveAccessibleDescription(/^Line 1, column 12: aggregate expects one of/);
  await expect(page.locator(".cm-lintRange-error")).toHaveText("total");
  await expectAccessible(page);
});

test("a year of many series is capped and thinned on screen, and whole in CSV", async ({ page, orzo }) => {
  const names = Array.from({ length: 27 }, (_, at) => `m${at + 1}`);
  const metrics = Object.fromEntries(names.map((name) => [name, { archive_policy_name: "medium" }]));
  const { id } = await post(orzo, "/v1/resource/generic", { id: "rack", metrics });
  const at = (hour, value) => ({ timestamp: Date.UTC(2023, 0, 1, hour) / 1000, value });
  const measures = Object.fromEntries(names.map((name, index) => [name, [at(8000, index)]]));
  measures.m27 = Array.from({ length: 8760 }, (_, hour) => at(hour, hour === 4321 ? 987 : 50 + (hour % 5)));
  await post(orzo, "/v1/batch/resources/metrics/measures", { [id]: measures });

  await signIn(page, orzo, "/explore/?name=m*&range=2023-01-01T00:00:00Z..2024-01-01T00:00:00Z");
  await expect(page.getByText("Showing the 25 with the highest averages, of 27.")).toBeVisible();
  await expect(legendOf(page)).toHaveCount(25);
  expect(await downloadedRows(page)).toHaveLength(1 + 26 + 8760);
  await page.getByRole("button", { name: "Show all" }).click();
  await expect(legendOf(page)).toHaveCount(27);

  await legendOf(page).last().click();
  const chart = chartOf(page, CHART);
  expect(Number(await chart.getAttribute("aria-valuemax"))).toBeLessThan(2500);
  await expect(page.locator(".recharts-wrapper").getByText("1,000")).toBeVisible();
  const width = await chart.evaluate((element) => element.clientWidth);
  await chart.dragTo(chart, { sourcePosition: { x: 0.48 * width, y: 50 }, targetPosition: { x: 0.51 * width, y: 50 } });
  await expect(page).toHaveURL(/range=2023-06-2\d.*2023-07-0\d/);
  await expect(legendOf(page)).toHaveText([/^m27Lowest 50.*Highest 987/]);
});

test("a live chart says why it is empty, then shows a counter's rate as measures arrive", async ({ page, orzo }) => {
  const id = await createMetric(orzo, { name: "network.incoming.bytes", unit: "B", archive_policy_name: "high" });
  await signIn(page, orzo, `/explore/?metrics=${id}&range=15m`);
  await expect(page.getByText("No measures yet")).toBeVisible();
  const now = Math.floor(Date.now() / 1000);
  await post(orzo, `/v1/metric/${id}/measures`, [
    { timestamp: now - 20, value: 1000 },
    { timestamp: now - 10, value: 1000 + 20_480 },
  ]);
  await chartOf(page, CHART).hover();
  await expect(page.getByRole("tooltip")).toContainText("2 KiB/s");
  await page.getByLabel("Counters as rates").uncheck();
  await expect(legendOf(page)).toContainText("Last 21 KiB");
});
