import { readdirSync, truncateSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { basicAuth, startOrzo } from "../support/orzo.ts";
import { chartOf } from "./chart.ts";
import { createMetric, expect, expectAccessible, post, signIn, test } from "./fixtures.ts";

test.describe("with the default settings", () => {
  test.use({ settings: {} });

  test("a newcomer signs in and sees this host's CPU as a line", async ({ page, orzo }) => {
    await signIn(page, orzo);
    await expect(page.getByText(`This host, ${hostname()}`)).toBeVisible();
    const cpu = page.getByRole("region", { name: "CPU" });
    await expect(cpu.locator(".recharts-area-curve")).toHaveAttribute("d", /L/, { timeout: 60_000 });

    // The first bucket is closed, now that there is a second.
    await chartOf(page, "CPU").press("Home");
    const charted = Number(
      /Busy ([\d.]+)%$/.exec((await chartOf(page, "CPU").getAttribute("aria-valuetext")) ?? "")?.[1],
    );
    const [metric] = (await orzo.request("GET", "/v1/metric?name=host.cpu.util")).body;
    const [[, , stored]] = (await orzo.request("GET", `/v1/metric/${metric.id}/measures?granularity=10`)).body;
    expect(Math.abs(charted - stored)).toBeLessThan(0.051);

    await expect(page.getByRole("region", { name: "Health" })).toContainText("Healthy");
    await page.getByRole("button", { name: /^\d+ pollsters$/ }).click();
    await expect(page.getByRole("row", { name: "pollster host.cpu" }).first()).toBeVisible();
    await expectAccessible(page);
    await cpu.getByRole("link", { name: "Busy" }).click();
    await expect(chartOf(page, "host.cpu.util")).toBeVisible();

    await page.goBack();
    await cpu.getByRole("link", { name: "Create alarm on CPU" }).click();
    await page.getByLabel("Threshold").fill("101");
    await expect(page.getByText("Would not have fired")).toBeVisible();
  });
});

test("without polling, the overview says why it has no charts", async ({ page, orzo }) => {
  await signIn(page, orzo);
  await expect(page.getByRole("status").filter({ hasText: "No measures of this host" })).toContainText(
    "polling.enabled",
  );
});

test.describe("with a record every second, and a metricd that waits", () => {
  test.use({ settings: { "polling.enabled": false, "health.interval": "1s", "metricd.delay": "1h" } });

  test("the backlog and a refusal are shown, with their history", async ({ page, orzo }) => {
    await createMetric(orzo, {}, { "2026-01-01T10:00:00Z": 1, "2026-01-01T10:01:00Z": 2, "2026-01-01T10:02:00Z": 3 });
    const id = "00000000-0000-4000-8000-000000000000";
    const measures = [{ timestamp: new Date().toISOString(), value: 1 }];
    await orzo.request("POST", "/v1/batch/metrics/measures", { [id]: measures });
    await signIn(page, orzo);

    const health = page.getByRole("region", { name: "Health" });
    await expect(health).toContainText(/Needs attention.*Refused in the last 15 minutes: unknown metric/);
    await expect(health).toContainText("Backlog3 measures");
    await expect(page.getByRole("table", { name: "Refusals" })).toContainText(id);
    await expect(page.getByRole("region", { name: "Refusals per second" })).toContainText("unknown metric");
    await expect(page.getByRole("region", { name: "Backlog", exact: true }).locator("header p")).toHaveText("3");
    await expectAccessible(page);

    expect((await orzo.request("GET", "/v1/status")).body.storage.summary).toEqual({ metrics: 1, measures: 3 });
    expect((await orzo.request("GET", "/v1/resource/generic")).body).toEqual([]);
  });
});

test("a damaged object is named on its chart and on the overview", async ({ page, orzo }) => {
  const id = await createMetric(orzo, { name: "power" }, { [new Date().toISOString()]: 1 });
  await orzo.stop();
  const [block] = readdirSync(join(orzo.dataDir, "objects"), { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && entry.name.includes("raw"),
  );
  truncateSync(join(block.parentPath, block.name), 10);

  const { dataDir, password, url } = orzo;
  const again = await startOrzo({
    dataDir,
    password,
    settings: { "polling.enabled": false },
    args: ["--port", new URL(url).port],
  });
  try {
    await signIn(page, again, `/metrics/view/?id=${id}`);
    await expect(page.getByRole("main").getByRole("alert")).toContainText(block.name);
    await page.getByRole("link", { name: "Overview" }).click();
    await expect(page.getByRole("table", { name: "Damaged objects" })).toContainText(block.name);
    await expect(page.getByRole("region", { name: "Health" })).toContainText("Failing");
    await expectAccessible(page);
    await page.close();
  } finally {
    await again.dispose();
  }
});

test.describe("where names are trusted", () => {
  test.use({ settings: { "auth.mode": "basic", "polling.enabled": false } });

  test("a member gets an overview of their own resources, and nothing of the site's health", async ({ page, orzo }) => {
    const metrics = { vcpus: { archive_policy_name: "low" } };
    await post(orzo, "/v1/resource/generic", { id: "not-hers", metrics });
    await page.goto("/");
    await page.getByLabel("User name").fill("maya");
    await page.getByRole("button", { name: "Sign in" }).click();
    await expect(page.getByText("No resources yet")).toBeVisible();

    const headers = { authorization: basicAuth("maya") };
    const timestamp = new Date().toISOString();
    for (const [id, value] of Object.entries({ "<b>web": 2, db: 4 })) {
      const created = await page.request.post("/v1/resource/generic", { headers, data: { id, metrics } });
      const data = [{ timestamp, value }];
      await page.request.post(`/v1/metric/${(await created.json()).metrics.vcpus}/measures`, { headers, data });
    }
    await page.reload();
    await expect(page.getByRole("region", { name: "vCPUs" }).locator("header p")).toHaveText("6");
    await expect(page.getByRole("table", { name: "Latest changes" }).getByRole("link")).toHaveText(["db", "<b>web"]);
    await expect(page.getByRole("region", { name: /Health|Volumes/ })).toHaveCount(0);
    await expect(page.getByRole("link", { name: "Nodes" })).toHaveCount(0);
    await expectAccessible(page);
    expect((await page.request.get("/trpc/health.current")).status()).toBe(403);

    await page.getByRole("link", { name: "Create alarm on vCPUs" }).click();
    await page.getByLabel("Threshold").fill("5");
    await expect(page.getByText("Would have fired 1 time")).toBeVisible();
  });
});
