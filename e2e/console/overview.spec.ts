import { readdirSync, truncateSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { startOrzo } from "../support/orzo.ts";
import { chartOf } from "./chart.ts";
import { createMetric, expect, signIn, test } from "./fixtures.ts";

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

    await expect(page.getByRole("region", { name: "Store" })).toContainText("Healthy");
    await expect(page.getByRole("row", { name: "pollster host.cpu" }).first()).toBeVisible();
    await cpu.getByRole("link", { name: "Busy" }).click();
    await expect(chartOf(page, "host.cpu.util")).toBeVisible();
  });
});

test("without polling, the overview says why it has no charts", async ({ page, orzo }) => {
  await signIn(page, orzo);
  await expect(page.getByRole("status").filter({ hasText: "No measures of this host" })).toContainText(
    "polling.enabled",
  );
});

test("a refusal is shown with its reason and an example", async ({ page, orzo }) => {
  const id = "00000000-0000-4000-8000-000000000000";
  const measures = [{ timestamp: new Date().toISOString(), value: 1 }];
  await orzo.request("POST", "/v1/batch/metrics/measures", { [id]: measures });
  await signIn(page, orzo);
  await expect(page.getByRole("table", { name: "Refusals" })).toContainText(id);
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
    await page.close();
  } finally {
    await again.dispose();
  }
});

test.describe("where names are trusted", () => {
  test.use({ settings: { "auth.mode": "basic", "polling.enabled": false } });

  test("a member is neither shown nor sent the store's health", async ({ page }) => {
    await page.goto("/");
    await page.getByLabel("User name").fill("maya");
    await page.getByRole("button", { name: "Sign in" }).click();
    await expect(page.getByText("They are for administrators")).toBeVisible();
    await expect(page.getByRole("region", { name: "Store" })).toHaveCount(0);
    expect((await page.request.get("/trpc/health.current")).status()).toBe(403);
  });
});
